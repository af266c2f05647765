namespace LockPoint.Tests;

public sealed class DeadlockTests : Stage
{
    [Fact]
    public void TheYoungestIsUndoneAndRetriedOnceTheLockIsFree()
    {
        var (older, younger) = (Begin().Lock(B, Exclusive), Begin().Lock(A, Shared).Do(_ => C.Value = 1));
        var read = younger.Awaits(B, Shared);
        older.Lock(A, Exclusive);
        var report = read.Fails<TransactionAbortedException>().Message;
        Assert.Contains($"LockManager.Run waits for Exclusive on {NameOf(A)}, which LockManager.Run holds in Shared", report);
        Assert.Contains($"LockManager.Run waits for Shared on {NameOf(B)}, which LockManager.Run holds in Exclusive", report);
        UntilWaiting(1);
        Assert.Equal((1, TransactionState.Aborted, 0), (younger.Handle.Attempt, younger.Handle.State, C.Value));
        Assert.Equal((1, 2), (older.Commit(), younger.Commit()));
        Assert.Single(Recorder.ToHistory().Judge().Deadlocks);
    }

    [Fact]
    public void OfSeveralReadersWhoUpgradeOneProceeds()
    {
        var readers = Enumerable.Range(0, 4).Select(_ => Begin().Lock(A, Shared)).ToList();
        var first = readers[0].Awaits(A, Exclusive);
        readers[1..].ForEach(reader => reader.IsAbortedBy(A, Exclusive));
        first.Join();
        Assert.Equal([1, 2, 2, 2], readers.Select(reader => reader.Commit()));
    }

    [Fact]
    public void ARingOfEightHasOneVictim()
    {
        var cells = Enumerable.Range(0, 8).Select(_ => new Cell()).ToList();
        var ring = cells.ConvertAll(cell => Begin().Lock(cell, Exclusive));
        for (var i = 7; i > 0; i--)
        {
            ring[i].Awaits(cells[(i + 1) % 8], Exclusive);
        }

        ring[0].Ask(tx => tx.Lock(cells[1], Exclusive));
        ring.ForEach(actor => actor.Dispose());
        Assert.Equal([1, 1, 1, 1, 1, 1, 1, 2], ring.Select(actor => actor.Commit()));
    }

    [Theory, InlineData(DeadlockPolicy.Detect), InlineData(DeadlockPolicy.WoundWait)]
    public void ACycleThroughQueueOrderIsSolvedWithNoAbort(DeadlockPolicy policy)
    {
        Options.Deadlocks = policy;
        Actor[] all = [Begin().Lock(A, Shared), Begin().Lock(B, Shared), Begin(), Begin()];
        all[2].Awaits(A, Exclusive);
        all[3].Awaits(B, Exclusive);
        all[0].Awaits(B, Shared);
        all[1].Ask(tx => tx.Lock(A, Shared));
        Array.ForEach(all, actor => actor.Dispose());
        Assert.Equal([1, 1, 1, 1], all.Select(actor => actor.Commit()));
    }

    [Fact]
    public void OneRequestThatClosesTwoCyclesBreaksBoth()
    {
        var (oldest, second, third) = (Begin().Lock(A, Exclusive), Begin().Lock(B, Shared), Begin().Lock(B, Shared));
        Task[] waits = [second.Awaits(A, Exclusive), third.Awaits(A, Exclusive)];
        oldest.Lock(B, Exclusive);
        Assert.All(waits, wait => wait.Fails<TransactionAbortedException>());
    }

    [Fact]
    public void AChainOfWaitsIsNoDeadlock()
    {
        Actor[] all = [Begin().Lock(A, Shared), Begin().Lock(B, Exclusive), Begin().Lock(A, Shared)];
        all[0].Awaits(B, Exclusive);
        all[1].Lock(A, Shared);
        all[2].Awaits(A, Exclusive);
        Assert.Equal((1, 1, 1), (all[1].Commit(), all[0].Commit(), all[2].Commit()));
    }

    [Theory]
    [InlineData(DeadlockVictim.Youngest, 3)]
    [InlineData(DeadlockVictim.FewestLocks, 0)]
    [InlineData(DeadlockVictim.LeastWork, 1)]
    [InlineData(DeadlockVictim.LowestPriority, 2)]
    public void TheVictimIsChosenAsConfigured(DeadlockVictim choice, int expected)
    {
        Options.Victim = choice;
        Cell[] cells = [A, B, C, new()];
        var ring = cells.Select((cell, i) => Begin().Do(tx =>
        {
            tx.Lock(cell, Exclusive);
            tx.Lock(i == 0 ? cell : new Cell(), Exclusive);
            tx.Priority = i == 2 ? -1 : 0;
            if (i != 1) cell.Value++;
        })).ToList();
        for (var i = 0; i < 4; i++)
        {
            var next = cells[(i + 1) % 4];
            ring[i].Ask(tx => tx.Lock(next, Exclusive));
            ring[i].Dispose();
        }

        Assert.Equal(Enumerable.Range(0, 4).Select(i => i == expected ? 2 : 1), ring.Select(actor => actor.Commit()));
    }

    [Fact]
    public void ARepeatedVictimWinsInTheEnd()
    {
        Options.Victim = DeadlockVictim.LowestPriority;
        var humble = Begin().Do(tx => tx.Priority = -1);
        for (var attempt = 1; attempt <= 9; attempt++)
        {
            humble.Lock(A, Exclusive).Do(tx => Assert.Equal((attempt, -1), (tx.Attempt, tx.Priority)));
            var rival = Begin().Lock(B, Exclusive);
            var wait = humble.Awaits(B, Exclusive);
            rival.Ask(tx => tx.Lock(A, Exclusive));
            Assert.Equal(attempt < 9, Record.Exception(wait.Join) is TransactionAbortedException);
            rival.Dispose();
            Gates.Until(() => attempt == 9 || rival.Ended.IsCompleted);
        }

        Assert.Equal(9, humble.Commit());
    }

    [Fact]
    public void ARetryKeepsItsAge()
    {
        var (oldest, retried) = (Begin().Lock(A, Exclusive), Begin().Lock(B, Exclusive));
        var youngest = Begin().Lock(C, Exclusive);
        oldest.Awaits(B, Exclusive);
        retried.IsAbortedBy(A, Exclusive);
        oldest.Commit();
        retried.Lock(B, Exclusive).Awaits(C, Exclusive);
        youngest.IsAbortedBy(B, Exclusive);
        Assert.Equal(2, retried.Commit());
    }

    [Fact]
    public void ASwallowedAbortStillRollsBack()
    {
        var (older, younger) = (Begin().Lock(A, Exclusive), Begin().Do(_ => B.Value = 5));
        var wait = older.Blocks(_ => B.Value++);
        younger.Do(tx => Assert.Throws<TransactionAbortedException>(() => tx.Lock(A, Shared))).Dispose();
        wait.Join();
        Assert.Equal((1, 2, 1), (older.Commit(), younger.Commit(), B.Value));
    }

    [Fact]
    public void TheLastAttemptReportsTheDeadlock()
    {
        Options.MaxAttempts = 1;
        var (older, younger) = (Begin().Lock(A, Exclusive), Begin().Lock(B, Exclusive));
        older.Awaits(B, Shared);
        younger.IsAbortedBy(A, Shared);
        Assert.Matches("MaxAttempts.*Deadlock", younger.Ended.Fails<TransactionAbortedException>().Message);
    }
}
