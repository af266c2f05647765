namespace LockPoint.Tests;

public sealed class AmbientTests : Stage
{
    private readonly TaskCompletionSource gate = new();

    [Fact]
    public void APlannedLockIsAwaitedAndKeptAcrossAnAwait()
    {
        var holder = Begin().Do(_ => Alice.Balance = 500);
        var transfer = Teller.TransferAsync(Alice, Bob, 100, gate.Task, default).AsTask();
        Assert.False(transfer.IsCompleted);
        holder.Commit();
        Assert.False(Manager.Run(tx => tx.TryLock(Bank, Shared)));
        gate.SetResult();
        transfer.Join();
        Assert.Equal((400, 1100), (Alice.Balance, Bob.Balance));
    }

    [Fact]
    public void AnAsyncFailureUndoesWhatCameBeforeTheAwait()
    {
        var transfer = Teller.TransferAsync(Alice, Bob, 100, gate.Task, default).AsTask();
        gate.SetException(new PlannedFailureException());
        transfer.Fails<PlannedFailureException>();
        Assert.Equal(1000, Alice.Balance);
    }

    [Fact]
    public void AnAsyncCallJoinsAcrossAwaits()
    {
        Manager.RunAsync(async tx =>
        {
            await Teller.TransferAsync(Alice, Bob, 1, Task.Run(() => { }), default);
            await Task.Yield();
            await Assert.ThrowsAsync<PlannedFailureException>(async () => await Teller.TransferAsync(Alice, Bob, 50, Task.FromException(new PlannedFailureException()), default));
            Teller.Transfer(Alice, Bob, 2);
        }).Join();
        Assert.Equal((997, 1003), (Alice.Balance, Bob.Balance));
    }

    [Fact]
    public void TheCallerOfASuspendedTransactionIsNotInIt()
    {
        var suspended = Manager.RunAsync(async _ => { A.Value = 1; await gate.Task; throw new PlannedFailureException(); });
        Manager.Run(_ => B.Value = 1);
        gate.SetResult();
        suspended.Fails<PlannedFailureException>();
        Assert.Equal((0, 1), (A.Value, B.Value));
    }

    [Fact]
    public void AContinuationThatRunsInlineIsNotInTheTransaction()
    {
        var inline = AfterGate(() => Teller.Transfer(Alice, Bob, 1));
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            gate.SetResult();
            Assert.True(inline.IsCompleted);
            throw new PlannedFailureException();
        }));
        Assert.Equal(1001, Bob.Balance);
    }

    [Fact]
    public void AnInlineContinuationThatWouldWaitForItsOwnThreadIsRefused()
    {
        var inline = AfterGate(() => A.Value = 2);
        Manager.Run(_ => { A.Value = 1; gate.SetResult(); });
        Assert.Contains("would never end", inline.Fails<InvalidOperationException>().Message);
    }

    [Fact]
    public void ATaskThatOutlivesItsTransactionIsInNoOther()
    {
        Task? late = null;
        Manager.Run(_ => { late = AfterGate(() => B.Value = 1); });
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ => { gate.SetResult(); late!.Join(); throw new PlannedFailureException(); }));
        Assert.Equal(1, B.Value);
    }

    [Fact]
    public void ATaskOfASynchronousBodyMayStartATransactionButNotUseThisOne()
    {
        Assert.Throws<PlannedFailureException>(() => Manager.Run(tx =>
        {
            Assert.Contains("not running it", Task.Run(() => A.Value).Fails<InvalidOperationException>().Message);
            Task.Run(() => tx.Lock(A, Shared)).Fails<InvalidOperationException>();
            Task.Run(() => Teller.Transfer(Alice, Bob, 1)).Join();
            throw new PlannedFailureException();
        }));
        Assert.Equal(1001, Bob.Balance);
    }

    [Fact]
    public void AHandleOfAThreadBoundBodyIsUselessOnAnotherThread()
    {
        var error = Manager.Run(
            0, (tx, _) => Record.Exception(Gates.OnThread(() => tx.Lock(A, Exclusive)).Join), default, CompilerServices.TransactionTraits.SelfContained, "Bound", default);
        Assert.Contains("not running it", Assert.IsType<InvalidOperationException>(error).Message);
    }

    [Fact]
    public void TwoTasksCannotUseOneTransactionAtOnce()
    {
        var holder = Begin().Lock(A, Exclusive);
        Manager.RunAsync(async tx =>
        {
            var pending = tx.LockAsync(A, Shared);
            Assert.Contains("Two tasks", Assert.Throws<InvalidOperationException>(() => B.Value).Message);
            holder.Dispose();
            await pending;

            var joined = Teller.TransferAsync(Alice, Bob, 1, gate.Task, default);
            Assert.Contains("Two tasks", Assert.Throws<InvalidOperationException>(() => B.Value).Message);
            gate.SetResult();
            await joined;
        }).Join();
    }

    [Fact]
    public void ARequestThatWasNotAwaitedRollsBack()
    {
        Begin().Lock(A, Exclusive);
        var run = Manager.RunAsync(tx => { B.Value = 1; _ = tx.LockAsync(A, Shared).AsTask(); return Task.CompletedTask; });
        Assert.Contains("Await it", run.Fails<InvalidOperationException>().Message);
        Assert.Equal(0, B.Value);
    }

    [Fact]
    public void AJoinedCallThatWasNotAwaitedCannotWriteItsSecondHalf()
    {
        Task? forgotten = null;
        Manager.RunAsync(_ => { forgotten = Teller.TransferAsync(Alice, Bob, 100, gate.Task, default).AsTask(); return Task.CompletedTask; })
            .Fails<InvalidOperationException>();
        gate.SetResult();
        forgotten!.Fails<InvalidOperationException>();
        Assert.Equal((1000, 1000), (Alice.Balance, Bob.Balance));
    }

    [Fact]
    public void AnAsyncBodyGivenToRunIsRefused()
    {
        Assert.Contains("RunAsync", Assert.Throws<InvalidOperationException>(() => { _ = Manager.Run(async _ => { A.Value++; await gate.Task; }); }).Message);
        Assert.Throws<InvalidOperationException>(() => { _ = Manager.Run(_ => Task.FromResult(A.Value++)); });
        Assert.Throws<InvalidOperationException>(() => { _ = Manager.Run(_ => ValueTask.FromResult(A.Value++)).AsTask(); });
        Assert.Equal(0, A.Value);
    }

    private Task AfterGate(Action action)
    {
        // No continuation runs inline on a thread that has a synchronization context.
        SynchronizationContext.SetSynchronizationContext(null);
        return Continuation();

        async Task Continuation()
        {
            await gate.Task;
            action();
        }
    }
}
