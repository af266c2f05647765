namespace LockPoint.Tests;

/// <summary>What a body does outside happens once, and its async callbacks are awaited.</summary>
public sealed partial class EffectTests : Stage
{
    private readonly TaskCompletionSource gate = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<string> done = [];

    [Fact]
    public void ALockIsUpgradedBeforeAPaymentThatAReaderWouldMakeItRepeat()
    {
        var reader = Begin().Lock(B, Shared);
        var booking = BookAsync(A, B, Pay);
        UntilWaiting(1);
        Assert.Empty(done);
        reader.Lock(A, Shared).Commit();
        gate.SetResult();
        booking.Join();
        Assert.Equal((1, 1, "paid"), (A.Value, B.Value, Assert.Single(done)));
    }

    [Fact]
    public void ATransactionThatHasPaidIsNotWounded()
    {
        Options.Deadlocks = DeadlockPolicy.WoundWait;
        var older = Begin();
        var booking = BookAsync(A, B, Pay);
        var wait = older.Awaits(A, Shared);
        gate.SetResult();
        booking.Join();
        wait.Join();
        Assert.Single(done);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AsyncActionsAreAwaitedInOrderAndTheirExceptionsReachTheCaller(bool isAsync)
    {
        var error = Assert.Throws<AggregateException>(() => Run(isAsync, tx =>
        {
            A.Value = 1;
            tx.OnCommit(async () => { await Note("first"); throw new PlannedFailureException(); });
            tx.OnCommit(() => new ValueTask(Note("second")));
            tx.OnCommit(() => done.Add("third"));
        }));
        Assert.IsType<PlannedFailureException>(error.InnerException);
        Assert.Equal((1, "first second third"), (A.Value, string.Join(' ', done)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AsyncRollbackActionsAreAwaitedNewestFirst(bool isAsync)
    {
        var error = Assert.Throws<PlannedFailureException>(() => Run(isAsync, tx =>
        {
            tx.OnRollback(() => new ValueTask(Note("first")));
            tx.OnRollback(async () => { await Note("second"); throw new IOException(); });
            throw new PlannedFailureException();
        }));
        Assert.IsType<IOException>(Assert.IsType<AggregateException>(error.Data["LockPoint.OnRollback"]).InnerException);
        Assert.Equal(["second", "first"], done);
    }

    [Fact]
    public void ASynchronousTransactionAwaitsAnActionOnABlockedContextsThread() => new MessageLoop().Start(() =>
    {
        var (thread, resumed) = (Environment.CurrentManagedThreadId, 0);
        Manager.Run(tx => tx.OnCommit(async () => { await Task.Delay(1); resumed = Environment.CurrentManagedThreadId; }));
        Assert.Equal(thread, resumed);
        Assert.IsType<MessageLoop>(SynchronizationContext.Current);
    }).Join();

    private void Run(bool isAsync, Action<Transaction> body) =>
        (isAsync ? Task.Run(() => Manager.RunAsync(async tx => { await Task.Yield(); body(tx); })) : Gates.OnThread(() => Manager.Run(body))).Join();

    private async Task Note(string text)
    {
        await Task.Delay(1);
        done.Add(text);
    }

    private Task Pay()
    {
        done.Add("paid");
        return gate.Task;
    }

    [Transaction]
    private async Task BookAsync(Transaction tx, Cell seat, Cell sold, Func<Task> pay)
    {
        seat.Value++;
        await pay().ConfigureAwait(false);
        if (seat.Value > 0) sold.Value++;
    }
}
