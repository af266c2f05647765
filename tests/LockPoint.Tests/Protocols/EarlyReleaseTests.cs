namespace LockPoint.Tests;

public sealed class EarlyReleaseTests : Stage
{
    [Fact]
    public void AReaderOfAnEarlyReleaseCommitsAfterItsWriter()
    {
        var writer = Writes(A, 1);
        var reader = Begin().Do(_ => Assert.Equal(1, A.Value));
        reader.BlocksInCommit();
        Assert.Equal(TransactionState.PartiallyCommitted, reader.Handle.State);
        Assert.Equal((1, 1), (writer.Commit(), reader.Commit()));
    }

    [Fact]
    public void AReadLockReleasedEarlyMakesNoDependency()
    {
        var reader = Begin().Do(tx => { _ = A.Value; tx.Unlock(A); });
        Manager.Run(_ => A.Value = 1);
        reader.Throw();
        Assert.Equal(1, A.Value);
    }

    [Fact]
    public void AnAbortCascadesAndUndoesTheNewestWriteFirst()
    {
        Actor[] chain = [Writes(A, 1), Writes(A, 2), Writes(A, 3)];
        chain[1].BlocksInCommit();
        chain[2].BlocksInCommit();
        chain[0].Throw();
        chain[0].Ended.Fails<PlannedFailureException>();
        Assert.Equal((2, 2, 0), (chain[1].Commit(), chain[2].Commit(), A.Value));
    }

    [Fact]
    public void NobodyReadsAWriteThatIsBeingUndone()
    {
        var (writer, dependent) = (Writes(A, 1), Begin().Lock(A, Shared));
        writer.Throw();
        Gates.Until(() => dependent.Handle.State == TransactionState.Failed);
        var read = Begin().Blocks(_ => Assert.Equal(0, A.Value));
        Assert.Equal(2, dependent.Commit());
        read.Join();
    }

    [Theory, InlineData(true), InlineData(false)]
    public void AnExceptionCountsOnlyIfTheDataBehindItCommits(bool writerCommits)
    {
        var writer = Writes(A, 1);
        var reader = Gates.OnThread(() => Manager.Run(_ => A.Value == 1 ? throw new PlannedFailureException() : 0));
        UntilWaiting(1);
        if (writerCommits) writer.Commit();
        else writer.Throw();
        Assert.Equal(writerCommits, Record.Exception(reader.Join) is PlannedFailureException);
    }

    [Fact]
    public void ALockOnTheParentDependsOnAChildsEarlyRelease()
    {
        var writer = Begin(Protocol.TwoPhase).Do(tx => { Alice.Balance = 0; tx.Unlock(Alice); tx.Unlock(Bank); });
        var audit = Task.Run(() => Teller.Audit(Bank, [Alice, Bob]));
        UntilWaiting(1);
        writer.Throw();
        Assert.Equal(2000, audit.Join());
    }

    [Fact]
    public void ADowngradeAfterAWriteIsAnEarlyRelease()
    {
        var writer = Begin(Protocol.TwoPhase).Do(tx => { A.Value = 1; tx.Downgrade(A); });
        var reader = Task.Run(() => Manager.Run(_ => A.Value));
        UntilWaiting(1);
        writer.Throw();
        Assert.Equal(0, reader.Join());
    }

    [Fact]
    public void ACycleThroughACommitDependencyIsBroken()
    {
        // Two links lead to one node, so the writer may ask for it after its dependent has taken it.
        var shared = new Link(2);
        var (left, right) = (new Link(1) { Next = shared }, new Link(1) { Next = shared });
        var top = new Link(0) { Next = left };
        var writer = Begin(Protocol.Tree).Do(tx =>
        {
            top.Next = right;
            left.Next = shared;
            tx.Lock(right, Exclusive);
            tx.Unlock(left);
        });
        var dependent = Begin(Protocol.Tree).Lock(left, Exclusive).Lock(shared, Exclusive);
        dependent.BlocksInCommit();
        writer.Lock(shared, Exclusive);
        Assert.Equal((1, 2), (writer.Commit(), dependent.Commit()));
    }

    [Fact]
    public void ACommitThatTimesOutIsUndone()
    {
        var writer = Writes(A, 1);
        var commit = Begin().Do(_ => B.Value = A.Value).BlocksInCommit();
        Clock.Advance(30, timers: 1);
        Assert.Contains("to commit", commit.Fails<LockTimeoutException>().Message);
        Assert.Equal((1, 0), (writer.Commit(), B.Value));
    }

    [Fact]
    public void AnAsyncDependentIsRetriedWithoutBlocking()
    {
        var writer = Writes(A, 1);
        var reader = Manager.RunAsync(tx => Task.FromResult((A.Value, tx.Attempt)));
        Assert.False(reader.IsCompleted);
        writer.Throw();
        Assert.Equal((0, 2), reader.Join());
    }

    [Fact]
    public void AJoinedCallKeepsItsWriteLocksSoThatItCanUndo()
    {
        var outer = Begin(Protocol.TwoPhase).Do(_ => Assert.Throws<PlannedFailureException>(() => Manager.Run(tx =>
        {
            A.Value = 1;
            tx.Unlock(A);
            Gates.OnThread(() => Assert.False(Manager.Run(other => other.TryLock(A, Shared)))).Join();
            throw new PlannedFailureException();
        })));
        Assert.Equal((1, 0), (outer.Commit(), A.Value));
    }

    private Actor Writes(Cell cell, int value) => Begin(Protocol.TwoPhase).Do(tx =>
    {
        cell.Value = value;
        tx.Unlock(cell);
    });
}
