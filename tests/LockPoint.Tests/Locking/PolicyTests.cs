namespace LockPoint.Tests;

public sealed class PolicyTests : Stage
{
    [Theory]
    [InlineData(DeadlockPolicy.WaitDie, true, 1, 1)]
    [InlineData(DeadlockPolicy.WaitDie, false, 2, 1)]
    [InlineData(DeadlockPolicy.WoundWait, true, 1, 2)]
    [InlineData(DeadlockPolicy.WoundWait, false, 1, 1)]
    [InlineData(DeadlockPolicy.NoWait, true, 2, 1)]
    [InlineData(DeadlockPolicy.NoWait, false, 2, 1)]
    public void AgeDecidesWhoWaitsAndWhoAborts(DeadlockPolicy policy, bool askerIsOlder, int askerAttempts, int holderAttempts)
    {
        Options.Deadlocks = policy;
        var (older, younger) = (Begin(), Begin());
        var (asker, holder) = askerIsOlder ? (older, younger) : (younger, older);
        holder.Do(_ => A.Value = 1);
        asker.Ask(tx => tx.Lock(A, Shared));

        // One that has aborted waits too, before its retry.
        UntilWaiting(1);
        holder.Dispose();
        Assert.Equal((askerAttempts, holderAttempts), (asker.Commit(), holder.Commit()));
        Assert.Equal(holderAttempts == 1 ? 1 : 0, A.Value);
    }

    [Fact]
    public void UnderWaitDieTheOldestWaitsAndTheYoungestAborts()
    {
        Options.Deadlocks = DeadlockPolicy.WaitDie;
        var (first, second, third) = (Begin().Lock(A, Shared), Begin().Lock(B, Exclusive), Begin().Lock(A, Shared));
        first.Awaits(B, Exclusive);
        second.Lock(A, Shared);
        third.IsAbortedBy(A, Exclusive);
        Assert.Equal((1, 1, 2), (second.Commit(), first.Commit(), third.Commit()));
    }

    [Fact]
    public void AWoundEndsTheHoldersOwnWait()
    {
        Options.Deadlocks = DeadlockPolicy.WoundWait;
        Begin().Lock(B, Exclusive);
        var (older, younger) = (Begin(), Begin().Lock(A, Exclusive));
        var wait = younger.Awaits(B, Exclusive);
        older.Lock(A, Exclusive);
        Assert.Contains("Wounded", wait.Fails<TransactionAbortedException>().Message);
    }

    [Fact]
    public void AWoundedHolderStopsAtItsNextAccess()
    {
        Options.Deadlocks = DeadlockPolicy.WoundWait;
        var (older, younger) = (Begin(), Begin().Do(_ => A.Value = 1));
        var read = older.Blocks(_ => Assert.Equal(0, A.Value));
        Assert.Equal(TransactionState.Failed, younger.Handle.State);
        younger.Ask(_ => A.Value = 2).Fails<TransactionAbortedException>();
        read.Join();
    }

    [Fact]
    public void UnderNoWaitARepeatedVictimIsAllowedToWait()
    {
        Options.Deadlocks = DeadlockPolicy.NoWait;
        var unlucky = Begin();
        for (var attempt = 1; attempt <= 8; attempt++)
        {
            var holder = Begin().Lock(A, Exclusive);
            unlucky.IsAbortedBy(A, Exclusive);
            holder.Commit();
            unlucky.Do(_ => { });
        }

        var last = Begin().Lock(A, Exclusive);
        unlucky.Awaits(A, Exclusive);
        last.Commit();
        Assert.Equal(9, unlucky.Commit());
    }

    [Fact]
    public void UnderTimeoutADeadlockLastsUntilAWaitExpires()
    {
        Options.Deadlocks = DeadlockPolicy.Timeout;
        var (older, younger) = (Begin().Lock(A, Exclusive), Begin().Lock(B, Exclusive));
        var first = older.Awaits(B, Exclusive);
        Clock.Advance(20, timers: 1);
        var second = younger.Awaits(A, Exclusive);
        Clock.Advance(10, timers: 2);
        second.Fails<TransactionAbortedException>();
        first.Join();
        Assert.Equal((1, 2), (older.Commit(), younger.Commit()));
    }

    [Fact]
    public void UnderTimeoutALongWaitIsRetried()
    {
        Options.Deadlocks = DeadlockPolicy.Timeout;
        var (holder, waiter) = (Begin().Lock(A, Exclusive), Begin());
        var wait = waiter.Awaits(A, Shared);
        Clock.Advance(30, timers: 1);
        wait.Fails<TransactionAbortedException>();
        Assert.Equal((1, 2), (holder.Commit(), waiter.Commit()));
    }

    [Fact]
    public void BadOptionsAreRefusedByName()
    {
        static string? Refused(LockManagerOptions options) => Assert.ThrowsAny<ArgumentException>(() => new LockManager(options)).ParamName;

        Assert.Equal("options", Refused(null!));
        Assert.Equal("Deadlocks", Refused(new() { Deadlocks = (DeadlockPolicy)99 }));
        Assert.Equal("Victim", Refused(new() { Victim = (DeadlockVictim)99 }));
        Assert.Equal("MaxAttempts", Refused(new() { MaxAttempts = 0 }));
        Assert.Equal("TimeProvider", Refused(new() { TimeProvider = null! }));
        Assert.Equal("LockTimeout", Refused(new() { LockTimeout = TimeSpan.FromSeconds(-1) }));
        Assert.Equal("LockTimeout", Refused(new() { LockTimeout = TimeSpan.MaxValue }));
        Assert.Equal("LockTimeout", Refused(new() { Deadlocks = DeadlockPolicy.Timeout, LockTimeout = Timeout.InfiniteTimeSpan }));
    }
}
