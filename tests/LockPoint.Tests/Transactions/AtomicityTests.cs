namespace LockPoint.Tests;

public sealed class AtomicityTests : Stage
{
    [Theory]
    [InlineData(Protocol.StrictTwoPhase), InlineData(Protocol.RigorousTwoPhase), InlineData(Protocol.TwoPhase), InlineData(Protocol.ConservativeTwoPhase)]
    public void AnExceptionUndoesEveryKindOfValueAndArrivesUnchanged(Protocol protocol)
    {
        (Alice.Owner, Alice.Wide) = ("Alice", (1, 2, "3"));
        var thrown = new PlannedFailureException();
        Assert.Same(thrown, Record.Exception(() => Manager.Run(
            _ =>
            {
                for (var i = 0; i < 2000; i++)
                {
                    (Alice.Balance, Alice.Owner, Alice.Wide) = (i, null, default);
                }

                throw thrown;
            },
            protocol)));
        Assert.Equal((1000, "Alice", (1L, 2L, "3")), (Alice.Balance, Alice.Owner, Alice.Wide));
    }

    [Fact]
    public void ThousandsOfLocksAreAllTakenAndAllReleased()
    {
        var rows = Enumerable.Range(0, 3000).Select(_ => new Cell(A)).ToList();
        var writer = Begin().Do(_ => rows.ForEach(row => row.Value++));
        writer.Do(tx => Assert.All(rows, row => Assert.Equal(Exclusive, tx.HeldMode(row)))).Commit();
        Assert.All(rows, row => Assert.Equal(1, row.Value));
        AssertFree(rows);
    }

    [Fact]
    public void AHandleTellsHowItsAttemptEndedAndRefusesOtherUse()
    {
        Transaction committed = default, aborted = default;
        Assert.Equal(TransactionState.Active, Manager.Run(tx => (committed = tx).State));
        Assert.Throws<PlannedFailureException>(() => Manager.Run(tx => { aborted = tx; throw new PlannedFailureException(); }));
        Manager.Run(_ =>
        {
            Assert.Equal((TransactionState.Committed, TransactionState.Aborted, 1), (committed.State, aborted.State, aborted.Attempt));
            Assert.Contains("has ended", Assert.Throws<InvalidOperationException>(() => committed.Lock(A, Shared)).Message);
            Assert.Contains("has ended", Assert.Throws<InvalidOperationException>(() => aborted.OnCommit(() => { })).Message);
        });
        Assert.Contains("default value", Assert.Throws<InvalidOperationException>(() => default(Transaction).Lock(A, Shared)).Message);
    }

    [Fact]
    public void BadArgumentsAreRefusedAndTheTransactionGoesOn()
    {
        Assert.Throws<ArgumentNullException>(() => Manager.Run(null!));
        Assert.Throws<ArgumentOutOfRangeException>(() => Manager.Run(_ => { }, (Protocol)99));
        Manager.RunAsync(async tx =>
        {
            Assert.Throws<ArgumentNullException>(() => tx.Lock(null!, Shared));
            Assert.Throws<ArgumentNullException>(() => tx.OnCommit(null!));
            await Assert.ThrowsAsync<ArgumentOutOfRangeException>(async () => await tx.LockAsync(A, (LockMode)6));
            A.Value = 1;
        }).Join();
        Assert.Equal(1, A.Value);
    }

    [Fact]
    public void AResourceBelongsToTheFirstManagerThatLocksIt()
    {
        Manager.Run(_ => Alice.Balance = 1);
        var error = Assert.Throws<InvalidOperationException>(() => new Teller(new LockManager()).Transfer(Bob, Alice, 1));
        Assert.Contains("another LockManager", error.Message);
        Assert.Contains("cannot join", Assert.Throws<InvalidOperationException>(() => Manager.Run(_ => new LockManager().Run(_ => { }))).Message);
        Assert.True(Teller.Transfer(Bob, Alice, 1000));
    }

    [Fact]
    public void AConstructedResourceIsItsTransactionsUntilTheEnd()
    {
        Account? opened = null;
        var opener = Begin().Do(tx => Assert.Equal(Exclusive, tx.HeldMode(opened = new(Bank) { Balance = 5 }))).Do(_ => opened!.Balance += 2);
        var audit = Task.Run(() => Teller.Audit(Bank, [opened!]));
        UntilWaiting(1);
        opener.Throw();
        Assert.Equal(5, audit.Join());
        AssertFree(opened!);
    }

    [Fact]
    public void ALoneWriteWaitsForTheWriter()
    {
        var writer = Begin().Do(tx => { tx.Lock(Bank, Exclusive); Alice.Balance = 0; });
        var write = Task.Run(() => Alice.Balance = 7);
        UntilWaiting(1);
        writer.Throw();
        write.Join();
        Assert.Equal(7, Alice.Balance);
    }

    [Fact]
    public void AJoinedCallThatThrowsUndoesOnlyItsOwnWrites()
    {
        Manager.Run(_ =>
        {
            A.Value = 1;
            Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
            {
                A.Value = 2;
                Teller.Transfer(Alice, Bob, 100);
                throw new PlannedFailureException();
            }));
            Teller.Transfer(Alice, Bob, 1);
        });
        Assert.Equal((1, 999, 1001), (A.Value, Alice.Balance, Bob.Balance));
    }

    [Fact]
    public void AJoinedCallFallsWithItsCaller()
    {
        var outer = Begin().Do(_ => Teller.Transfer(Alice, Bob, 100));
        Assert.False(Manager.Run(tx => tx.TryLock(Bank, Shared)));
        outer.Throw();
        Assert.Equal(1000, Bob.Balance);
    }

    [Fact]
    public void AJoinedCallsTokenCancelsOnlyThatCall()
    {
        using var source = new CancellationTokenSource();
        using var outerSource = new CancellationTokenSource();
        var holder = Begin().Lock(A, Exclusive);
        var outer = Begin(cancellation: outerSource.Token);
        var call = outer.Blocks(_ => Assert.ThrowsAny<OperationCanceledException>(() => Manager.Run(_ => A.Value, cancellationToken: source.Token)));
        source.Cancel();
        call.Join();
        outer.Blocks(_ => A.Value = 1);
        Assert.Equal((1, 1, 1), (holder.Commit(), outer.Commit(), A.Value));
    }
}
