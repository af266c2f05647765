using System.Collections.Concurrent;
using System.Data;

namespace LockPoint.Tests;

public sealed partial class WaitUntilTests : Stage
{
    private int runs;

    [Theory, MemberData(nameof(Owners.All), MemberType = typeof(Owners))]
    public void ItIsUndoneAndHoldsNothingUntilAChange(Protocol protocol)
    {
        (Options.MaxAttempts, Options.LockTimeout) = (5, TimeSpan.FromSeconds(1));
        var owner = Owners.For(protocol);
        var waiter = Gates.OnThread(() => Manager.Run(tx => { owner.Queue.Enqueue(1); tx.WaitUntil(owner.Value == 8); }, protocol));
        for (var value = 1; value <= 8; value++)
        {
            UntilAsleep(1, attempt: value + 1);
            Clock.Advance(seconds: 60, timers: 0);
            Manager.Run(_ => owner.Value = value + owner.Queue.Count, protocol);
        }

        waiter.Join();
        Assert.Equal([1], owner.Queue);
    }

    [Theory, MemberData(nameof(Owners.All), MemberType = typeof(Owners))]
    public void ABoundedBufferLosesNothing(Protocol protocol)
    {
        var manager = new LockManager(new() { MaxAttempts = int.MaxValue });
        var (queue, taken) = (Owners.For(protocol).Queue, new ConcurrentBag<int>());
        int Take(Transaction tx)
        {
            tx.WaitUntil(() => queue.Count > 0);
            return queue.Dequeue();
        }

        Gates.OnThreads(6, thread =>
        {
            foreach (var item in Enumerable.Range(thread * 300, 300))
            {
                if (thread < 3)
                {
                    manager.Run(tx => { tx.WaitUntil(queue.Count < 2); queue.Enqueue(item); }, protocol);
                }
                else
                {
                    taken.Add(thread == 3 ? manager.RunAsync(tx => Task.FromResult(Take(tx)), protocol).Join() : manager.Run(Take, protocol));
                }
            }
        });
        Assert.Equal(Enumerable.Range(0, 900), taken.Order());
    }

    [Fact]
    public void OneItemRerunsOneOfFiveThousandWaitersTheOldestFirst()
    {
        var buffer = new Buffer(new LockManager());
        var takers = Enumerable.Range(0, 5000).Select(_ => buffer.TakeAsync(() => Interlocked.Increment(ref runs), default)).ToList();
        Assert.Equal(5000, runs);

        buffer.Put(0);
        Assert.Equal(0, takers[0].Join());
        Assert.Equal(5001, runs);

        Enumerable.Range(1, 4999).ToList().ForEach(buffer.Put);
        Assert.Equal(Enumerable.Range(0, 5000), Task.WhenAll(takers).Join().Order());
        Assert.InRange(runs, 10_000, 20_000);
    }

    [Fact]
    public void AWaiterIsSkippedIfWhatItReadIsAsItWas()
    {
        var table = new GuardedDictionary<int, int>();
        var waiter = Gates.OnThread(() => Manager.Run(tx => tx.WaitUntil(Alice.Balance > 1000 || table.ContainsKey(1))));
        UntilAsleep(1, attempt: 2);
        Manager.Run(_ => { (Alice.Owner, table[2]) = ("Alice", 0); Alice.Balance++; Alice.Balance--; });

        var asleep = Assert.Single(Manager.Snapshot().Transactions);
        Assert.Equal(2, asleep.Attempt);
        Assert.Contains($"holds nothing; waits for a change of {NameOf(Alice)}, {NameOf(table)}", asleep.ToString());
        Manager.Run(_ => table[1] = 0);
        waiter.Join();
    }

    [Fact]
    public void OneChangeWakesAllWhoseConditionHolds()
    {
        var waiters = Enumerable.Range(1, 20).Select(least => Manager.RunAsync(tx => Await(tx, least))).ToList();
        UntilAsleep(20);
        Manager.Run(_ => A.Value = 10);
        Task.WhenAll(waiters[..10]).Join();
        Assert.DoesNotContain(waiters[10..], waiter => waiter.IsCompleted);
        Manager.Run(_ => A.Value = 20);
        Task.WhenAll(waiters).Join();
    }

    [Fact]
    public void AWokenWaiterThatFailsPassesItsTurnOn()
    {
        var failing = Manager.RunAsync(async tx => { await Await(tx, 1); throw new PlannedFailureException(); });
        var next = Manager.RunAsync(tx => Await(tx, 1));
        UntilAsleep(2);
        Manager.Run(_ => A.Value = 1);
        failing.Fails<PlannedFailureException>();
        next.Join();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AJoinedCallUndoesItsCallerAndItsOwnTokenEndsTheWait(bool isAsync)
    {
        using var source = new CancellationTokenSource();
        var waiter = isAsync
            ? Manager.RunAsync(async _ => { B.Value++; await Manager.RunAsync(tx => Await(tx, 1), source.Token); })
            : Gates.OnThread(() => Manager.Run(_ => { B.Value++; Manager.Run(tx => tx.WaitUntil(A.Value > 0), cancellationToken: source.Token); }));
        UntilAsleep(1);
        Assert.Equal(0, Manager.Run(_ => B.Value));
        source.Cancel();
        waiter.Fails<OperationCanceledException>();
    }

    [Fact]
    public void AWeakLevelStillMissesNoChange()
    {
        var waiter = Gates.OnThread(() => Manager.Run(tx => tx.WaitUntil(A.Value > 0), IsolationLevel.ReadCommitted));
        UntilAsleep(1);
        A.Value = 1;
        waiter.Join();
    }

    [Fact]
    public void ASwallowedSignalStillWaits()
    {
        var waiter = Gates.OnThread(() => Manager.Run(tx => { _ = Record.Exception(() => tx.WaitUntil(A.Value > 0)); }));
        UntilAsleep(1);
        Manager.Run(_ => A.Value = 1);
        waiter.Join();
    }

    [Fact]
    public void WaitingAfterReadingNothingThrows()
    {
        var error = Assert.Throws<InvalidOperationException>(() => Manager.Run(tx => { A.Value = 1; tx.WaitUntil(new Cell().Value > 0); }));
        Assert.Contains("would wait for ever", error.Message);
        Assert.Equal(0, A.Value);
    }

    private Task Await(Transaction tx, int least)
    {
        tx.WaitUntil(A.Value >= least);
        return Task.CompletedTask;
    }

    private void UntilAsleep(int count, int attempt = 1) =>
        Gates.Until(() => Manager.Snapshot().Transactions.Count(tx => tx is { Watched.Count: > 0, Held: [] } && tx.Attempt >= attempt) == count);

    [Resource]
    internal sealed partial class Buffer(LockManager manager)
    {
        private readonly GuardedQueue<int> items = new();

        public LockManager Manager { get; } = manager;

        [Transaction]
        public void Put(Transaction tx, int item) => items.Enqueue(item);

        [Transaction]
        public async Task<int> TakeAsync(Transaction tx, Action onRun, CancellationToken cancellation)
        {
            onRun();
            tx.WaitUntil(items.Count > 0);
            return items.Dequeue();
        }
    }
}
