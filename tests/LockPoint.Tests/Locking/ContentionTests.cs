using LockPoint.Transactions;

namespace LockPoint.Tests;

public sealed class ContentionTests : Stage
{
    /// <summary>The holder stays, but counts its turns as if it kept leaving and coming back.</summary>
    [Fact]
    public void ARequestThatStandsBackQueuesInTheEnd()
    {
        var holder = Begin().Lock(A, Exclusive);
        var (context, other) = (ContextOf(holder), Begin());
        using var stop = new CancellationTokenSource();
        var churn = Gates.OnThread(() =>
        {
            while (!stop.IsCancellationRequested)
            {
                Interlocked.Increment(ref context.Turns);
            }
        });

        var request = other.Awaits(A, Exclusive);
        stop.Cancel();
        churn.Join();
        holder.Commit();
        request.Join();
    }

    [Fact]
    public void OnlyAnOwnerThatHoldsNobodyUpStandsBack()
    {
        var actor = Begin().Lock(Bank, IntentionExclusive);
        Assert.True(ContextOf(actor).CanStandBack);
        actor.Lock(Alice, Shared);
        Assert.False(ContextOf(actor).CanStandBack);
    }

    [Theory, InlineData(DeadlockPolicy.NoWait, 30_000), InlineData(DeadlockPolicy.Detect, 5)]
    public void NorDoesOneThatMayNotWaitSoLong(DeadlockPolicy policy, int milliseconds)
    {
        (Options.Deadlocks, Options.LockTimeout) = (policy, TimeSpan.FromMilliseconds(milliseconds));
        Assert.False(ContextOf(Begin()).CanStandBack);
    }

    [Fact]
    public void APoolThreadIsWokenByAGrant()
    {
        var holder = Begin().Lock(A, Exclusive);
        var request = OnPool(default);
        UntilWaiting(1);
        holder.Commit();
        request.Join();
        Assert.Equal(1, A.Value);
    }

    [Fact]
    public void APoolThreadIsWokenByItsTimeout()
    {
        Begin().Lock(A, Exclusive);
        var request = OnPool(default);
        Clock.Advance(30, timers: 1);
        request.Fails<LockTimeoutException>();
    }

    [Fact]
    public void APoolThreadIsWokenByItsToken()
    {
        using var source = new CancellationTokenSource();
        Begin().Lock(A, Exclusive);
        var request = OnPool(source.Token);
        UntilWaiting(1);
        source.Cancel();
        request.Fails<OperationCanceledException>();
    }

    private static TransactionContext ContextOf(Actor actor)
    {
        TransactionContext? context = null;
        actor.Do(tx =>
        {
            using var use = tx.Enter();
            context = use.Context;
        });
        return context!;
    }

    private Task OnPool(CancellationToken cancellation) =>
        Task.Run(() => Manager.Run(_ => { A.Value++; }, Protocol.StrictTwoPhase, cancellation), CancellationToken.None);
}
