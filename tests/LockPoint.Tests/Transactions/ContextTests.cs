namespace LockPoint.Tests;

/// <summary>Transactions among synchronization contexts and execution contexts.</summary>
public sealed partial class ContextTests : Stage
{
    private readonly TaskCompletionSource gate = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<SynchronizationContext?> seen = [];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ABodyThatHasLeftABlockedContextEndsWithoutIt(bool fails) => new MessageLoop().Start(() =>
    {
        var (planned, lambda) = (AddAsync(A, fails), Manager.RunAsync(_ => Leave(B, fails)));
        gate.SetResult();
        Assert.Equal((fails, fails), (Record.Exception(planned.Join) is PlannedFailureException, Record.Exception(lambda.Join) is PlannedFailureException));
        Assert.Equal(fails ? 0 : 2, Manager.Run(_ => A.Value + B.Value));
    }).Join();

    [Fact]
    public void RetriesAndCallbacksRunOnTheCallersContext()
    {
        var (loop, rival) = (new MessageLoop(), Begin().Lock(B, Exclusive));
        gate.SetResult();
        var run = loop.Start(() => loop.PumpUntil(LockBothAsync(A, B)));
        UntilWaiting(1);
        rival.Lock(A, Exclusive).Commit();
        run.Join();
        Assert.Equal(Enumerable.Repeat<SynchronizationContext?>(loop, 5), seen);
    }

    [Fact]
    public void ATransactionThatBeginsWhileFlowIsSuppressedStaysWhole()
    {
        Task work;
        using (ExecutionContext.SuppressFlow())
        {
            work = AddAsync(A, fails: true);
            Assert.True(ExecutionContext.IsFlowSuppressed());
        }

        gate.SetResult();
        work.Fails<PlannedFailureException>();
        Assert.Equal(0, A.Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AMessageThatIsHandledDuringAWaitIsInNoTransaction(bool isLambda)
    {
        var (loop, holder) = (new MessageLoop(pumpsWhileWaiting: true), Begin().Lock(B, Exclusive));
        var handled = new TaskCompletionSource<Exception?>(TaskCreationOptions.RunContinuationsAsynchronously);
        loop.Post(_ => Teller.Transfer(Alice, Bob, 1), null);
        loop.Post(_ => handled.SetResult(Record.Exception(() => A.Value = 5)), null);
        var run = loop.Start(isLambda ? () => Manager.Run(tx => WriteBothAndFail(tx, A, B)) : () => WriteBothAndFail(A, B));
        Assert.Contains("would never end", handled.Task.Join()?.Message);
        holder.Commit();
        run.Fails<PlannedFailureException>();
        Assert.Equal((0, 0, 1001), (A.Value, B.Value, Bob.Balance));
    }

    private async Task Leave(Cell cell, bool fails)
    {
        await gate.Task.ConfigureAwait(false);
        cell.Value++;
        _ = fails ? throw new PlannedFailureException() : 0;
    }

    [Transaction]
    private async Task AddAsync(Transaction tx, Cell cell, bool fails) => await Leave(cell, fails).ConfigureAwait(false);

    [Transaction]
    private async Task LockBothAsync(Transaction tx, Cell first, Cell second)
    {
        void Note() => seen.Add(SynchronizationContext.Current);
        Note();
        tx.OnRollback(Note);
        tx.OnCommit(async () => { Note(); await Task.Delay(1).ConfigureAwait(false); });
        tx.OnCommit(Note);
        await tx.LockAsync(first, Exclusive).ConfigureAwait(false);
        await tx.LockAsync(second, Exclusive).ConfigureAwait(false);
    }

    [Transaction]
    private void WriteBothAndFail(Transaction tx, Cell first, Cell second)
    {
        first.Value++;
        second.Value++;
        throw new PlannedFailureException();
    }
}
