using LockPoint.History;

namespace LockPoint.Tests;

/// <summary>Tokens move between keys, which come and go. Each band of ten keys keeps its own total, so a phantom shows as a wrong sum.</summary>
public partial class DictionaryStressTests
{
    private const int Bands = 3;
    private const int Tokens = 4;

    [Transaction]
    internal void Move(Transaction tx, LockManager manager, GuardedDictionaryBase<int, int> table, int from, int to, bool fails)
    {
        if (!table.Remove(from, out var had)) return;
        if (had > 1) table.Add(from, had - 1);
        table[to] = table.GetValueOrDefault(to) + 1;
        if (fails) throw new PlannedFailureException();
    }

    [Transaction(Protocol.TwoPhase)]
    internal async Task MoveAsync(Transaction tx, LockManager manager, GuardedDictionaryBase<int, int> table, int from, int to, bool fails)
    {
        if (!table.TryGetValue(from, out var had) || from == to) return;
        table.Remove(from);
        await Task.Yield();
        table[to] = table.GetValueOrDefault(to) + had;
        await Task.Yield();
        if (fails) throw new PlannedFailureException();
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    internal void Swap(Transaction tx, LockManager manager, GuardedDictionaryBase<int, int> table, int from, int to)
    {
        if (table.Remove(from, out var had) && !table.TryAdd(to, had)) table[from] = had;
    }

    [Transaction]
    internal int Band(Transaction tx, LockManager manager, GuardedSortedDictionary<int, int> table, int first, int last) => table.Range(first, last).Sum(pair => pair.Value);

    [Theory]
    [InlineData(false, false, 5000)]
    [InlineData(true, false, 5000)]
    [InlineData(false, true, 5000)]
    [InlineData(true, true, 5000)]
    [InlineData(false, false, 4)]
    [InlineData(true, true, 4)]
    public void NoTokenIsLostOrSeenTwice(bool sorted, bool records, int threshold)
    {
        var recorder = new HistoryRecorder();
        var manager = new LockManager(new() { Recorder = records ? recorder : null, EscalationThreshold = threshold });
        var table = DictionaryTests.Make<int>(sorted, new Bank());
        Enumerable.Range(0, Bands * Tokens).ToList().ForEach(i => table[(i / Tokens * 10) + (i % Tokens)] = 1);
        manager.Run(_ => table.Count);
        Gates.OnThreads(4, worker =>
        {
            var random = new Random(worker);
            for (var i = 0; i < (records ? 300 : 3000); i++)
            {
                var band = random.Next(Bands) * 10;
                var (from, to, fails) = (band + random.Next(10), band + random.Next(10), random.Next(8) == 0);
                var error = Record.Exception(random.Next(10) switch
                {
                    < 4 => () => Move(manager, table, from, to, fails),
                    4 => () => MoveAsync(manager, table, from, to, fails).Join(),
                    5 => () => Swap(manager, table, from, to),
                    6 => () => Assert.Equal(Bands * Tokens, manager.Run(_ => table.Sum(pair => pair.Value))),
                    > 7 when table is GuardedSortedDictionary<int, int> ordered => () => Assert.Equal(Tokens, Band(manager, ordered, band, band + 9)),
                    _ => (Action)(() => Assert.Equal(Tokens, manager.Run(_ => Enumerable.Range(band, 10).Sum(key => table.GetValueOrDefault(key))))),
                });
                Assert.True(error is null or PlannedFailureException, error?.ToString());
            }
        });

        Assert.Equal(Bands * Tokens, table.Values.Sum());
        DictionaryTests.AssertNoAbsentEntries(table);
        var verdict = recorder.ToHistory().Judge();
        Assert.True(verdict is { IsConflictSerializable: true, IsRecoverable: true, LockViolations: [] }, verdict.ToString());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ConcurrentInsertsAllArriveWhileTheTableGrows(bool sorted)
    {
        var (manager, table) = (new LockManager(), DictionaryTests.Make<int>(sorted));
        var added = 0;
        Gates.OnThreads(4, worker =>
        {
            for (var key = 0; key < 10_000; key++)
            {
                Interlocked.Add(ref added, manager.Run(_ => table.TryAdd(key, worker)) ? 1 : 0);
            }
        });
        Assert.Equal((10_000, 10_000), (added, table.Count));
        Assert.Equal(Enumerable.Range(0, 10_000), table.Keys.Order());
    }
}
