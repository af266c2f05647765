using System.Runtime.CompilerServices;

namespace LockPoint.Tests;

public sealed class WaitTests : Stage
{
    [Theory, InlineData(true), InlineData(false)]
    public void ATimeoutNamesTheHolderAndUndoesTheWrites(bool isAsync)
    {
        Begin().Lock(A, Update);
        var waiter = Request(isAsync, default);
        Clock.Advance(29, timers: 1);
        Assert.False(waiter.IsCompleted);
        Clock.Advance(1, timers: 1);
        Assert.Contains($"Exclusive on {NameOf(A)}, which LockManager.Run holds in Update", waiter.Fails<LockTimeoutException>().Message);
        Assert.Equal(0, B.Value);
    }

    [Theory, InlineData(true, 0), InlineData(false, 0), InlineData(true, 20), InlineData(false, 20)]
    public void TheSystemClockTimesOutToo(bool isAsync, int milliseconds)
    {
        (Options.TimeProvider, Options.LockTimeout) = (TimeProvider.System, TimeSpan.FromMilliseconds(milliseconds));
        Begin().Lock(A, Shared);
        Request(isAsync, default).Fails<LockTimeoutException>();
    }

    [Theory, InlineData(true), InlineData(false)]
    public void ATokenThatFiredBeforeTheRequestIsSeen(bool isAsync)
    {
        using var source = new CancellationTokenSource();
        Begin().Lock(A, Shared);
        Request(isAsync, source.Token, source.Cancel).Fails<OperationCanceledException>();
        Assert.Equal(0, B.Value);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void CancellationRacingAGrantOrphansNoLock(bool isAsync)
    {
        for (var round = 0; round < 100; round++)
        {
            using var source = new CancellationTokenSource();
            var holder = Begin().Lock(A, Exclusive);
            var before = B.Value;
            var waiter = Request(isAsync, source.Token);
            UntilWaiting(1);
            holder.Dispose();
            Thread.SpinWait(round * 20);
            source.Cancel();
            var error = Record.Exception(waiter.Join);
            holder.Commit();
            Assert.True(error is null or OperationCanceledException);
            Assert.Equal(error is null ? before + 1 : before, B.Value);
            AssertFree(A, B);
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void ALongLivedTokenKeepsNoFinishedWait(bool isAsync)
    {
        using var source = new CancellationTokenSource();
        var holder = Begin().Lock(A, Exclusive);
        var request = Request(isAsync, source.Token);
        UntilWaiting(1);
        var waiter = TheWaiter();
        holder.Commit();
        request.Join();
        Gates.Until(() =>
        {
            GC.Collect();
            return !waiter.IsAlive;
        });
        Assert.Equal(0, Clock.Pending);
    }

    [Fact]
    public void AReleaseRunsNoWaitersCode()
    {
        SynchronizationContext.SetSynchronizationContext(null);
        var releaser = 0;
        var holder = Begin().Lock(A, Exclusive).Do(_ => releaser = Environment.CurrentManagedThreadId);
        var waiter = Manager.RunAsync(async tx =>
        {
            await tx.LockAsync(A, Exclusive).ConfigureAwait(false);
            return Thread.CurrentThread.IsThreadPoolThread && Environment.CurrentManagedThreadId != releaser;
        });
        holder.Commit();
        Assert.True(waiter.Join());
    }

    [Fact]
    public void ABlockedThreadIsWokenByTheReleaserItself()
    {
        var (holder, waiter) = (Begin().Lock(A, Update), Begin());
        waiter.Awaits(A, Update);
        var wait = (Locking.Waiter)TheWaiter().Target!;
        holder.Do(tx =>
        {
            tx.Unlock(A);
            Assert.True(wait.IsGranted);
        });
        Assert.Equal(1, waiter.Commit());
    }

    [Fact]
    public void AnInterruptEndsAWaitAndLeavesNothingQueued()
    {
        Thread? thread = null;
        Begin().Lock(A, Exclusive);
        var victim = Begin().Do(_ => (thread, B.Value) = (Thread.CurrentThread, 1));
        victim.Awaits(A, Shared);
        thread!.Interrupt();
        victim.Ended.Fails<ThreadInterruptedException>();
        Assert.Equal(0, B.Value);
    }

    [Fact]
    public void AnInterruptCannotBreakOffARelease()
    {
        Thread? thread = null;
        var holder = Begin().Lock(A, Update).Do(_ => thread = Thread.CurrentThread);
        var waiter = Begin().Awaits(A, Update);
        Task release;
        lock (Manager.Core.Graph.Gate)
        {
            var entered = false;
            release = holder.Ask(tx =>
            {
                Thread.CurrentThread.Interrupt();
                Volatile.Write(ref entered, true);
                tx.Unlock(A);
                Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(Timeout.Infinite));
            });
            Gates.Until(() => Volatile.Read(ref entered) && (release.IsCompleted || thread!.ThreadState.HasFlag(ThreadState.WaitSleepJoin)));
        }

        Task.WhenAll(release, waiter).Join();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private WeakReference TheWaiter() => new(Enumerable.Range(0, Locking.Registry<Locking.LockOwner>.End)
        .Select(id => Locking.Registry<Locking.LockOwner>.Find(id)?.Waiting).Single(waiter => waiter?.Graph == Manager.Core.Graph));

    /// <summary>Increments B, and then asks for A.</summary>
    private Task Request(bool isAsync, CancellationToken token, Action? first = null) => isAsync
        ? Manager.RunAsync(async tx => { B.Value++; first?.Invoke(); await tx.LockAsync(A, Exclusive); }, token)
        : Gates.OnThread(() => Manager.Run(tx => { B.Value++; first?.Invoke(); tx.Lock(A, Exclusive); }, cancellationToken: token));
}
