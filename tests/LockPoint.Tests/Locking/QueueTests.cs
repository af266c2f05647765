namespace LockPoint.Tests;

public sealed class QueueTests : Stage
{
    [Fact]
    public void AWriterIsNotStarvedByLaterReaders()
    {
        var (reader, writer, late, later) = (Begin().Lock(A, Shared), Begin(), Begin(), Begin());
        var write = writer.Awaits(A, Exclusive);
        var reads = Task.WhenAll(late.Awaits(A, Shared), later.Awaits(A, Shared));
        reader.Commit();
        write.Join();
        Assert.True(late.IsWaiting && later.IsWaiting);
        writer.Commit();
        reads.Join();
    }

    [Fact]
    public void AnUpgraderGoesAheadOfWritersAndLaterReaders()
    {
        var (reader, upgrader, writer) = (Begin().Lock(A, Shared), Begin().Lock(A, Update), Begin());
        writer.Awaits(A, Exclusive);
        var upgrade = upgrader.Blocks(tx => tx.Upgrade(A));
        Assert.False(Manager.Run(tx => tx.TryLock(A, Shared)));
        reader.Commit();
        upgrade.Join();
        Assert.True(writer.IsWaiting);
    }

    [Fact]
    public void ASoleHolderUpgradesPastItsWaiters()
    {
        var (holder, writer) = (Begin().Lock(A, Shared), Begin());
        var write = writer.Awaits(A, Exclusive);
        Assert.Equal(1, holder.Do(_ => A.Value = 1).Commit());
        write.Join();
    }

    [Fact]
    public void AnAuditorIsNotStarvedByReadersWhoTurnIntoWriters()
    {
        var (writer, auditor) = (Begin().Do(_ => Alice.Balance = 1), Begin());
        var audit = auditor.Awaits(Bank, Shared);
        var write = Begin().Do(tx => _ = Bob.Balance).Blocks(_ => Bob.Balance = 1);
        writer.Commit();
        audit.Join();
        auditor.Commit();
        write.Join();
    }

    [Fact]
    public void WritersAreGrantedInOrderOfArrival()
    {
        var holder = Begin().Lock(A, Exclusive);
        var order = new List<int>();
        var writers = Enumerable.Range(0, 6).Select(i => Manager.RunAsync(async tx =>
        {
            await tx.LockAsync(A, i % 2 == 0 ? Exclusive : Update);
            order.Add(i);
        })).ToList();
        holder.Commit();
        Task.WhenAll(writers).Join();
        Assert.Equal([0, 1, 2, 3, 4, 5], order);
    }

    [Fact]
    public void ADowngradeWakesReaders()
    {
        var holder = Begin().Lock(A, Update);
        var waiter = Begin().Awaits(A, Update);
        holder.Do(tx => tx.Downgrade(A));
        waiter.Join();
        Assert.False(holder.Ended.IsCompleted);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void WaitersBehindARequestThatGivesUpMoveOn(bool cancel)
    {
        using var source = new CancellationTokenSource();
        Begin().Lock(A, Shared);
        var write = Begin(cancellation: source.Token).Awaits(A, Exclusive);
        Clock.Advance(20, timers: 1);
        var read = Begin().Awaits(A, Shared);
        if (cancel)
        {
            source.Cancel();
            Assert.Equal(source.Token, write.Fails<OperationCanceledException>().CancellationToken);
        }
        else
        {
            Clock.Advance(10, timers: 2);
            write.Fails<LockTimeoutException>();
        }

        read.Join();
    }

    [Fact]
    public void AFailedUpgradeKeepsTheLockThatWasHeld()
    {
        var (other, upgrader) = (Begin().Lock(A, Shared), Begin().Lock(A, Shared));
        var upgrade = upgrader.Blocks(tx => Assert.Throws<LockTimeoutException>(() => tx.Upgrade(A)));
        Clock.Advance(30, timers: 1);
        upgrade.Join();
        other.Commit();
        Assert.False(Manager.Run(tx => tx.TryLock(A, Exclusive)));
        upgrader.Do(tx => Assert.Equal(Shared, tx.HeldMode(A)));
    }

    [Fact]
    public void QueueingCostsTheSameBehindTenAndAHundredThousand()
    {
        // A search allocates for each owner that it visits, so bytes count its steps whatever the machine's load.
        var manager = new LockManager(new() { LockTimeout = Timeout.InfiniteTimeSpan });
        using var holder = new Actor(manager, Protocol.StrictTwoPhase, default).Lock(A, Exclusive);
        LockMode[] modes = [Exclusive, Shared, IntentionExclusive, Update];
        var waiters = new List<Task>();
        long Enqueue(int count) => Enumerable.Range(0, count).Min(_ =>
        {
            var (own, mode, bytes) = (new Cell(), modes[waiters.Count % 4], 0L);
            waiters.Add(manager.RunAsync(async tx =>
            {
                tx.Lock(own, Exclusive);
                var before = GC.GetAllocatedBytesForCurrentThread();
                var request = tx.LockAsync(A, mode);
                bytes = GC.GetAllocatedBytesForCurrentThread() - before;
                await request.ConfigureAwait(false);
            }));
            return bytes;
        });

        SynchronizationContext.SetSynchronizationContext(null);
        Enqueue(10);
        var behindFew = Enqueue(8);
        Enqueue(100_000);
        Assert.InRange(Enqueue(8), 1, behindFew * 3 / 2);
        holder.Commit();
        Task.WhenAll(waiters).Join();
    }
}
