// Times a root and two leaves against two DistributedLock.Postgres locks, taken and released with no contention.
// The contenders take turns in short rounds, so that whatever else the machine does falls on all of them alike.
using System.Diagnostics;
using Fleet;
using LockPoint;
using LockPoint.Postgres;
using LockPoint.Postgres.Benchmarks;
using Medallion.Threading.Postgres;
using Npgsql;

const int WarmUpRounds = 40, Rounds = 60, CallsInRound = 50;

using var server = new TemporaryServer();
var connectionString = server.ConnectionString;
await using var ownSource = NpgsqlDataSource.Create(connectionString);
await using var peerSource = NpgsqlDataSource.Create(connectionString);
var (teller, bank) = (new Teller(new LockManager(new LockManagerOptions { LockServer = new PostgresLockServer(ownSource) })), new Bank("bank"));

PostgresDistributedLock OnSource(int key) => new(new PostgresAdvisoryLockKey(key), peerSource);
PostgresDistributedLock Multiplexed(int key) => new(new PostgresAdvisoryLockKey(key), connectionString);

await CompareAsync("Blocking", i => Finished(() => teller.Transfer(new(bank, i), new(bank, i + 1))), peer => i => Finished(() =>
{
    using var first = peer(i).Acquire();
    using var second = peer(i + 1).Acquire();
}));
await CompareAsync("Async", i => teller.TransferAsync(new(bank, i), new(bank, i + 1)), peer => async i =>
{
    await using var first = await peer(i).AcquireAsync();
    await using var second = await peer(i + 1).AcquireAsync();
});

async Task CompareAsync(string style, Func<int, Task> own, Func<Func<int, PostgresDistributedLock>, Func<int, Task>> peer)
{
    (string Name, Func<int, Task> Call, List<double> Medians)[] contenders =
        [("LockPoint", own, []), ("DistributedLock, data source", peer(OnSource), []), ("DistributedLock, multiplexed", peer(Multiplexed), [])];
    for (var round = 0; round < WarmUpRounds + Rounds; round++)
    {
        for (var turn = 0; turn < contenders.Length; turn++)
        {
            var (_, call, medians) = contenders[(round + turn) % contenders.Length];
            medians.Add(await MedianMicrosecondsAsync(call));
        }
    }

    Console.WriteLine($"{style,-30} {"us",6}  LockPoint / this (quartiles of {Rounds} rounds)");
    foreach (var (name, _, medians) in contenders)
    {
        var ratios = contenders[0].Medians.Zip(medians, (ours, theirs) => ours / theirs).Skip(WarmUpRounds).ToList();
        Console.WriteLine($"{name,-30} {Quantile(medians.Skip(WarmUpRounds), 0.5),6:F0}  {Quantile(ratios, 0.5):F2} ({Quantile(ratios, 0.25):F2} to {Quantile(ratios, 0.75):F2})");
    }
}

static async Task<double> MedianMicrosecondsAsync(Func<int, Task> call)
{
    var times = new double[CallsInRound];
    for (var i = 0; i < times.Length; i++)
    {
        var start = Stopwatch.GetTimestamp();
        await call(i);
        times[i] = Stopwatch.GetElapsedTime(start).TotalMicroseconds;
    }

    return Quantile(times, 0.5);
}

static double Quantile(IEnumerable<double> values, double share)
{
    var sorted = values.Order().ToList();
    return sorted[(int)(sorted.Count * share)];
}

static Task Finished(Action call)
{
    call();
    return Task.CompletedTask;
}
