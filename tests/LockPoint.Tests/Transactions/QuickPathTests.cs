using LockPoint.CompilerServices;

namespace LockPoint.Tests;

/// <summary>The routes that a recording manager does not take.</summary>
public sealed class QuickPathTests : Stage
{
    public QuickPathTests()
    {
        Options.Recorder = null;
        Teller.Transfer(Alice, Bob, 0);
    }

    [Fact]
    public void APlannedPairHoldsItsRootAndAdmitsReadersUntilItUpgrades()
    {
        var planner = Begin().Do(tx => new LockPlan(tx).Lock(Bob, Update).Lock(Alice, Update).Acquire());
        planner.Do(tx => Assert.Equal([IntentionExclusive, Update, Update], new IResource[] { Bank, Alice, Bob }.Select(tx.HeldMode)));
        Assert.False(Manager.Run(tx => tx.TryLock(Bank, Shared)));
        var reader = Begin().Do(tx => _ = Alice.Balance);
        var upgrade = planner.Blocks(tx => new LockPlan(tx).Lock(Bob, Exclusive).Lock(Alice, Exclusive).Acquire());
        reader.Commit();
        upgrade.Join();
    }

    [Fact]
    public void APlannedPairWaitsForALockOnItsRoot()
    {
        var auditor = Begin().Lock(Bank, Shared);
        var transfer = Gates.OnThread(() => Teller.Transfer(Alice, Bob, 1));
        UntilWaiting(1);
        auditor.Do(_ => Assert.Equal(1000, Bob.Balance)).Commit();
        transfer.Join();
    }

    [Fact]
    public void AStepThatMeetsABusyLockHoldsNoLaterOneWhileItWaits()
    {
        var holder = Begin().Do(_ => Alice.Balance = 1);
        var planner = Begin();
        var step = planner.Blocks(tx => new LockPlan(tx).Lock(Bob, Exclusive).Lock(Alice, Exclusive).Acquire());
        holder.Do(_ => Bob.Balance = 2);
        Assert.Equal(1, holder.Commit());
        step.Join();
        planner.Do(tx => Assert.Equal(
            [IntentionExclusive, Exclusive, Exclusive], new IResource[] { Bank, Alice, Bob }.Select(tx.HeldMode)));
        Assert.Equal(1, planner.Commit());
    }

    [Fact]
    public void AStepKeepsALockThatItsCollectionHasWrittenUnder()
    {
        var holder = Begin().Do(_ => Alice.Balance = 1);
        var step = Begin().Blocks(tx => new LockPlan(tx).Lock(Bob, Exclusive).LockEach([Alice], Meddle, Exclusive).Acquire());
        Assert.False(Manager.Run(tx => tx.TryLock(Bank, IntentionShared) && tx.TryLock(Bob, Shared)));
        holder.Commit();
        step.Join();

        Account Meddle(Account account)
        {
            Bob.Balance++;
            return account;
        }
    }

    /// <summary>The comparer lets the dictionary's constructor add a key and commit in the middle of a search for that key.</summary>
    [Fact]
    public void ASearchIsNotTrustedForALockThatCameAfterIt()
    {
        var (comparer, table) = (new Meddling(), (GuardedDictionary<int, int>?)null);
        Manager.Run(_ => A.Value = 0);
        var maker = Begin().Do(_ => table = new(A, comparer) { [1] = 1 });
        Assert.False(Manager.Run(tx => tx.TryLock(A, IntentionShared) && tx.TryLock(table!, Shared)));
        comparer.Next = () => comparer.Next = () => maker.Do(_ => table![2] = 2).Commit();

        var seen = new List<bool>();
        void Read(Transaction tx) => seen.AddRange([A.Value == 0, table!.ContainsKey(2), table.ContainsKey(2)]);
        var reader = Gates.OnThread(() => Manager.RunBound(Read));
        Gates.Until(() => reader.IsCompleted || Manager.Snapshot().Transactions.Any(tx => tx.BlockedBy.Count > 0));
        if (Interlocked.Exchange(ref comparer.Next, null) is not null)
        {
            maker.Do(_ => table![2] = 2).Commit();
        }

        reader.Join();
        Assert.Equal([true, true, true], seen);
    }

    [Fact]
    public void APlanIsRefusedWhileAJoinedCallRuns()
    {
        var gate = new TaskCompletionSource();
        Assert.Throws<InvalidOperationException>(() => Manager.Run(tx =>
        {
            var plan = new LockPlan(tx);
            _ = Manager.RunAsync(_ => gate.Task);
            var error = Record.Exception(() => plan.Lock(Alice, Exclusive).Acquire());
            Assert.Contains("Two tasks", error?.Message);
        }));
    }

    [Fact]
    public void AStepThatMeetsABusyLockHoldsNoLaterUpgradeWhileItWaits()
    {
        var planner = Begin().Do(tx => new LockPlan(tx).Lock(Alice, Update).Lock(Bob, Update).Acquire());
        var reader = Begin().Do(tx => _ = Alice.Balance);
        var step = planner.Blocks(tx => new LockPlan(tx).Lock(Bob, Exclusive).Lock(Alice, Exclusive).Acquire());
        reader.Do(tx => _ = Bob.Balance);
        Assert.Equal(1, reader.Commit());
        step.Join();
        planner.Do(tx => Assert.Equal((Exclusive, Exclusive), (tx.HeldMode(Alice), tx.HeldMode(Bob))));
        Assert.Equal(1, planner.Commit());
    }

    [Fact]
    public void AnyPlanAllocatesNothing()
    {
        var (manager, root, other) = (new LockManager(), new Cell(), new Cell());
        var cells = Enumerable.Range(0, 40).Select(_ => new Cell(new Cell(root))).ToList();
        Action<Transaction> body = tx =>
        {
            new LockPlan(tx).Lock(other, Shared).LockEach(cells, static cell => cell, Exclusive).Acquire();
            cells.ForEach(static cell => cell.Value++);
            _ = other.Value;
        };
        long Measure()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            manager.RunBound(body);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, Enumerable.Range(0, 5).Min(_ => Measure()));
    }

    [Fact]
    public void AWriteUnderAnUpdateLockStillUpgrades() => Begin()
        .Do(tx => new LockPlan(tx).Lock(Alice, Update).Lock(Bob, Update).Lock(A, Shared).Acquire())
        .Do(tx => Assert.Equal((5, Exclusive, Update, Shared), (Alice.Balance = 5, tx.HeldMode(Alice), tx.HeldMode(Bob), tx.HeldMode(A))));

    [Fact]
    public void ALockThatAJoinedCallReleasedCoversNoAccess()
    {
        var error = Assert.Throws<ProtocolViolationException>(() => Manager.Run(
            _ =>
            {
                Manager.Run(inner => { A.Value = 1; inner.Unlock(A); });
                A.Value = 2;
            },
            Protocol.TwoPhase));
        Assert.Equal(("LP1001", 0), (error.Rule, A.Value));
    }

    [Fact]
    public void AmongManyLocksAReleasedOneIsStillKnown()
    {
        var twigs = new List<Twig> { new() };
        Enumerable.Range(0, 40).ToList().ForEach(_ => twigs.Add(new(twigs[0])));
        var actor = Begin(Protocol.Tree).Do(tx => twigs.ForEach(twig => tx.Lock(twig, Exclusive))).Do(tx => tx.Unlock(twigs[5]));
        Assert.Equal("LP2002", actor.Ask(tx => { tx.Lock(twigs[9], Exclusive); tx.Lock(twigs[5], Exclusive); }).Fails<ProtocolViolationException>().Rule);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void AThreadBoundAsyncTransactionLeavesItsThreadWhenItWaits(bool planned)
    {
        var holder = Begin().Do(_ => Alice.Balance = 500);
        var waiting = Manager.RunBoundAsync(async tx =>
        {
            A.Value = 1;
            await (planned ? new LockPlan(tx).Lock(Alice, Exclusive).AcquireAsync() : new LockPlan(tx).RequireAsync(Alice, Exclusive, "Balance"));
            Alice.Balance = 0;
            throw new PlannedFailureException();
        });
        B.Value = 1;
        Assert.False(Manager.Run(tx => tx.TryLock(A, Shared)));
        holder.Commit();
        waiting.Fails<PlannedFailureException>();
        Assert.Equal((0, 1, 500), (A.Value, B.Value, Alice.Balance));
    }

    [Fact]
    public void AThreadBoundAsyncTransactionLeavesItsThreadToAwaitItsCommit()
    {
        var writer = Begin(Protocol.TwoPhase).Do(tx => { A.Value = 1; tx.Unlock(A); });
        var dependent = Manager.RunBoundAsync(_ => Task.FromResult(C.Value = A.Value + 1));
        Assert.Null(Transactions.ContextPool.Own);
        writer.Throw();
        dependent.Join();
        Assert.Equal(1, C.Value);
    }

    private sealed class Meddling : IEqualityComparer<int>
    {
        public Action? Next;

        public bool Equals(int x, int y)
        {
            (x == y ? null : Interlocked.Exchange(ref Next, null))?.Invoke();
            return x == y;
        }

        public int GetHashCode(int key) => 0;
    }
}
