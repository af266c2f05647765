using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace LockPoint.Benchmarks;

/// <summary>Fills each dictionary to two sizes, one transaction for each key, to show that time and memory stay in proportion.</summary>
internal static partial class Growth
{
    public static void Report()
    {
        Console.WriteLine("| Dictionary | Entries | ns for each | Bytes for each |\n|---|--:|--:|--:|");
        foreach (var sorted in new[] { false, true })
        {
            Measure(sorted, 100_000);
            Measure(sorted, 1_000_000);
            Measure(sorted, 10_000_000);
        }
    }

    [Transaction]
    public static void Add(Transaction tx, GuardedDictionaryBase<int, decimal> table, int key) => table.Add(key, key);

    /// <summary>A frame of its own, so that no earlier dictionary is still alive when the heap is first measured.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Measure(bool sorted, int size)
    {
        var before = GC.GetTotalMemory(forceFullCollection: true);
        var started = Stopwatch.GetTimestamp();
        var filled = Fill(sorted, size);
        var time = Stopwatch.GetElapsedTime(started).TotalNanoseconds / size;
        var bytes = (GC.GetTotalMemory(forceFullCollection: true) - before) / (double)size;
        Console.WriteLine(FormattableString.Invariant($"| {(sorted ? "sorted" : "hashed")} | {filled.Count:N0} | {time:N0} | {bytes:N0} |"));
    }

    private static GuardedDictionaryBase<int, decimal> Fill(bool sorted, int size)
    {
        GuardedDictionaryBase<int, decimal> table = sorted ? new GuardedSortedDictionary<int, decimal>() : new GuardedDictionary<int, decimal>();
        for (var key = 0; key < size; key++)
        {
            Add(table, key);
        }

        return table;
    }
}
