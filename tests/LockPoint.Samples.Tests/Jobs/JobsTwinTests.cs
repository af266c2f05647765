using System.Collections.Concurrent;
using Scheduling;

namespace LockPoint.Samples.Tests.Jobs;

public sealed class JobsTwinTests
{
    private const int Capacity = 4, Slots = 4;

    private readonly JobQueue queue = new(Capacity);
    private readonly Machine machine = new(Slots);
    private readonly LockedScheduler twin = new(Capacity, Slots);

    public static TheoryData<int> Seeds => [1, 2, 3];

    [Theory, MemberData(nameof(Seeds))]
    public async Task OnOneThreadItAnswersAndWaitsAsItsTwinDoes(int seed)
    {
        var random = new Random(seed);
        var running = new Queue<Job>();
        for (var step = 0; step < 1_000; step++)
        {
            if (step == 950)
            {
                queue.Close();
                twin.Close();
            }

            switch (random.Next(3))
            {
                case 0:
                    var job = Draw(step, random);
                    await AssertSame(twin.TryAdd(job, out var added), added, token => queue.AddAsync(job, token));
                    break;
                case 1:
                    var starts = twin.TryStart(out var next);
                    await AssertSame(starts, next, token => machine.StartAsync(queue, token));
                    if (starts && next is not null) running.Enqueue(next);
                    break;
                case 2 when running.TryDequeue(out var done):
                    machine.Finish(done);
                    twin.Finish(done);
                    break;
            }

            Assert.Equal(twin.Busy, machine.Busy);
        }
    }

    [Theory, MemberData(nameof(Seeds))]
    public async Task OnSeveralThreadsItAnswersAsItsTwinDoesInCommitOrder(int seed)
    {
        const int Producers = 2, JobsEach = 300, Workers = 4;
        var manager = new LockManager();
        var replay = new ConcurrentQueue<Action>();
        var started = new ConcurrentQueue<int>();

        var workers = Task.WhenAll(Enumerable.Range(0, Workers).Select(_ => Task.Run(Work)));
        await Task.WhenAll(Enumerable.Range(0, Producers).Select(i => Task.Run(() => Produce(i))))
            .WaitAsync(Command.Limit);
        manager.Run(tx =>
        {
            queue.Close();
            tx.BeforeCommit(() => replay.Enqueue(twin.Close));
        });
        await workers.WaitAsync(Command.Limit);

        foreach (var step in replay)
        {
            step();
        }

        Assert.Equal(Enumerable.Range(0, Producers * JobsEach), started.Order());
        Assert.Equal((0, 0), (twin.Busy, machine.Busy));

        // Each call joins a transaction that notes, under the call's locks, what the twin must do and answer.
        async Task Produce(int producer)
        {
            var random = new Random((seed * Producers) + producer);
            foreach (var job in Enumerable.Range(producer * JobsEach, JobsEach).Select(id => Draw(id, random)))
            {
                await manager.RunAsync(async tx =>
                {
                    var added = await queue.AddAsync(job, CancellationToken.None);
                    tx.BeforeCommit(() => replay.Enqueue(
                        () => Assert.Equal((true, added), (twin.TryAdd(job, out var same), same))));
                });
            }
        }

        async Task Work()
        {
            while (await Start() is { } job)
            {
                started.Enqueue(job.Id);
                await Task.Yield();
                manager.Run(tx =>
                {
                    machine.Finish(job);
                    tx.BeforeCommit(() => replay.Enqueue(() => twin.Finish(job)));
                });
            }
        }

        Task<Job?> Start() => manager.RunAsync(async tx =>
        {
            var job = await machine.StartAsync(queue, CancellationToken.None);
            tx.BeforeCommit(() => replay.Enqueue(() => Assert.Equal((true, job), (twin.TryStart(out var same), same))));
            return job;
        });
    }

    private static Job Draw(int id, Random random) => new(id, random.Next(3), random.Next(1, Slots + 1));

    /// <summary>A token ends only waits, so cancelling it tells a call that waits from one that does not.</summary>
    private static async Task AssertSame<T>(bool proceeds, T expected, Func<CancellationToken, Task<T>> call)
    {
        using var cancellation = new CancellationTokenSource();
        var answer = call(cancellation.Token).WaitAsync(Command.Limit);
        await cancellation.CancelAsync();
        if (proceeds) Assert.Equal(expected, await answer);
        else await Assert.ThrowsAnyAsync<OperationCanceledException>(() => answer);
    }
}
