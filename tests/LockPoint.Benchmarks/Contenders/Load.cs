using System.Diagnostics;

namespace LockPoint.Benchmarks;

internal enum Load
{
    Transfers,
    SlowTransfers,

    /// <summary>Nine operations in ten only read their two accounts.</summary>
    MostlyReads,
}

internal static class Work
{
    public static bool Reads(this Load load, int first, int second) => load == Load.MostlyReads && ((first * 7) + (second * 3) + 1) % 10 != 0;

    public static void FiveMicroseconds()
    {
        var end = Stopwatch.GetTimestamp() + (Stopwatch.Frequency / 200_000);
        while (Stopwatch.GetTimestamp() < end)
        {
            // The core stays busy, as it would with real work.
        }
    }

    /// <summary>Keeps a result from being optimised away.</summary>
    public static void Use(decimal sum) => ArgumentOutOfRangeException.ThrowIfNegative(sum);
}
