namespace LockPoint.Tests;

public sealed class CallbackTests : Stage
{
    private readonly List<string> ran = [];

    [Theory, InlineData(true, "c1 c2"), InlineData(false, "r2 r1")]
    public void CallbacksRunOnceAfterTheLocksAreGone(bool commits, string expected)
    {
        var error = Record.Exception(() => Manager.Run(tx =>
        {
            A.Value = 1;
            Register(tx, "1");
            Register(tx, "2");
            return commits ? 0 : throw new PlannedFailureException();
        }));
        Assert.Equal((commits, expected), (error is null, string.Join(' ', ran)));
    }

    [Fact]
    public void EachAttemptHasItsOwnCallbacks()
    {
        Options.Deadlocks = DeadlockPolicy.NoWait;
        var holder = Begin().Lock(B, Exclusive);
        var retried = Begin().Do(tx => Register(tx, "1"));
        retried.IsAbortedBy(B, Shared);
        holder.Commit();
        retried.Do(tx => Register(tx, "2")).Commit();
        Assert.Equal(["r1", "c2"], ran);
    }

    [Fact]
    public void AJoinedCallThatFailsRunsItsRollbackActionsAtTheEnd()
    {
        Manager.Run(tx =>
        {
            Register(tx, "outer");
            Assert.Throws<PlannedFailureException>(() => Manager.Run(inner => { Register(inner, "inner"); throw new PlannedFailureException(); }));
            Assert.Empty(ran);
        });
        Assert.Equal(["rinner", "couter"], ran);
    }

    [Fact]
    public void ACommitActionThatThrowsStopsNothing()
    {
        var error = Assert.Throws<AggregateException>(() => Manager.Run(tx =>
        {
            A.Value = 1;
            tx.OnCommit(() => throw new PlannedFailureException());
            Register(tx, "1");
        }));
        Assert.IsType<PlannedFailureException>(error.InnerException);
        Assert.Equal(("c1", 1), (Assert.Single(ran), A.Value));
    }

    [Fact]
    public void ARollbackActionThatThrowsDoesNotHideTheFirstException()
    {
        var error = Assert.Throws<PlannedFailureException>(() => Manager.Run(tx =>
        {
            tx.OnRollback(() => throw new FormatException());
            throw new PlannedFailureException();
        }));
        Assert.IsType<FormatException>(Assert.IsType<AggregateException>(error.Data["LockPoint.OnRollback"]).InnerException);
    }

    [Fact]
    public void ACallbackMayRunATransactionOfItsOwn()
    {
        Manager.Run(tx => tx.OnCommit(() => Teller.Transfer(Alice, Bob, 1)));
        Manager.RunAsync(async tx => { await Task.Yield(); tx.OnCommit(() => Teller.Transfer(Alice, Bob, 2)); }).Join();
        Assert.Equal(1003, Bob.Balance);
    }

    private void Register(Transaction tx, string name)
    {
        void Note(string kind)
        {
            AssertFree(A);
            ran.Add(kind + name);
        }

        tx.OnCommit(() => Note("c"));
        tx.OnRollback(() => Note("r"));
    }
}
