using System.Diagnostics;

namespace LockPoint.Benchmarks;

/// <summary>Runs a scenario's operations on one contender. Every contender gets the same seeded picks.</summary>
internal sealed class Driver(Scenario scenario, Contender contender)
{
    private readonly (int First, int Second)[][] picks = [.. Enumerable.Range(0, scenario.Threads).Select(seed => Picks(scenario, seed))];

    private int Share => scenario.Operations / scenario.Threads;

    /// <summary>Runs every operation once. With an array, it also times each, in ticks of the stopwatch.</summary>
    public void Run(long[]? latencies = null) => Task.WaitAll(Enumerable.Range(0, scenario.Threads).Select(worker => contender is AsyncContender
        ? Task.Run(() => LoopAsync(worker, latencies))
        : Task.Factory.StartNew(() => Loop(worker, latencies), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));

    public void Verify()
    {
        if (!contender.IsIntact())
        {
            throw new InvalidOperationException($"{contender.GetType().Name} damaged its data in {scenario.Name}.");
        }
    }

    private static (int, int)[] Picks(Scenario scenario, int seed)
    {
        var random = new Random(seed);
        int Pick() => (int)(Math.Pow(random.NextDouble(), scenario.IsSkewed ? 3 : 1) * scenario.Size);

        // A large table needs many picks, or all that are used would stay in the cache.
        var count = scenario.Size > 10_000 ? 1 << 19 : 1 << 13;

        // Two different accounts, because some of the peers' locks cannot be entered twice.
        return [.. Enumerable.Range(0, int.MaxValue).Select(_ => (First: Pick(), Second: Pick())).Where(pair => pair.First != pair.Second).Take(count)];
    }

    private void Loop(int worker, long[]? latencies)
    {
        var (own, share) = (picks[worker], Share);
        for (var i = 0; i < share; i++)
        {
            var (first, second) = own[i & (own.Length - 1)];
            var started = latencies is null ? 0 : Stopwatch.GetTimestamp();
            contender.Operate(first, second);
            latencies?[(worker * share) + i] = Stopwatch.GetTimestamp() - started;
        }
    }

    private async Task LoopAsync(int worker, long[]? latencies)
    {
        var (own, share) = (picks[worker], Share);
        for (var i = 0; i < share; i++)
        {
            var (first, second) = own[i & (own.Length - 1)];
            var started = latencies is null ? 0 : Stopwatch.GetTimestamp();
            await ((AsyncContender)contender).OperateAsync(first, second);
            latencies?[(worker * share) + i] = Stopwatch.GetTimestamp() - started;
        }
    }
}
