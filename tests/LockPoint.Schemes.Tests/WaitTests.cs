namespace LockPoint.Schemes.Tests;

public sealed class WaitTests
{
    /// <summary>The protocols under which an update waits for an older one to end: in its body, or before its retry.</summary>
    public static TheoryData<Protocol> Waiting => [TimestampOrdering, MultiversionTimestamp, Snapshot, TwoVersionLocking];

    public static TheoryData<Protocol> Protocols => Scene.Protocols;

    [Theory, MemberData(nameof(Waiting))]
    public void CancellationEndsAWait(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        using var cancellation = new CancellationTokenSource();
        scene.Begin().Do(_ => scene.A.Value = 1);
        var update = Gates.OnThread(() => scene.Manager.Run(_ => scene.A.Value += ++scene.B.Value, protocol, cancellation.Token));

        scene.UntilWaiting(1);
        cancellation.Cancel();

        update.Fails<OperationCanceledException>();
        Assert.Equal(0, scene.B.Value);
    }

    [Theory, MemberData(nameof(Waiting))]
    public void LockTimeoutEndsAWaitAndNamesTheBlocker(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        scene.Begin().Do(_ => scene.A.Value = 1);
        var update = Gates.OnThread(() => scene.Run(_ => scene.A.Value++));

        scene.Clock.Advance(seconds: 30, timers: 1);

        Assert.Contains("which LockManager.Run holds", update.Fails<LockTimeoutException>().Message);
    }

    [Theory]
    [InlineData(DeadlockPolicy.WaitDie), InlineData(DeadlockPolicy.WoundWait), InlineData(DeadlockPolicy.NoWait)]
    public void NoPolicyAbortsAReadThatWaitsForAnOlderWrite(DeadlockPolicy policy)
    {
        Assert.Equal("ok waits:1 ok ok / 1 0 0", Script.Play(MultiversionTimestamp, "w1(A) r2(A) c1 c2", new() { Deadlocks = policy }));
        Assert.Equal("waits:1 ok ok ok / 1 0 0", Script.Play(TimestampOrdering, "r2(A) w1(A) c1 c2", new() { Deadlocks = policy, ConservativeTimestamps = true }));
    }

    [Theory]
    [InlineData(TimestampOrdering, false), InlineData(TimestampOrdering, true), InlineData(MultiversionTimestamp, false)]
    [InlineData(Snapshot, false), InlineData(TwoVersionLocking, false)]
    public void AnAsyncMethodWaitsWithoutBlockingItsThread(Protocol protocol, bool conservative)
    {
        using var scene = new Scene(protocol, new() { ConservativeTimestamps = conservative });
        var older = scene.Begin().Do(_ => scene.A.Value = 10);
        Task<int>? move = null;

        Gates.OnThread(() => move = new Tellers(scene.Manager).MoveAsync(protocol, scene.A, scene.B, () => Task.CompletedTask)).Join();
        scene.UntilWaiting(1);
        older.Commit();

        Assert.Equal((10, 9, 1), (move!.Join(), scene.A.Value, scene.B.Value));
    }

    [Theory]
    [InlineData(TimestampOrdering), InlineData(MultiversionTimestamp)]
    public void AWriteThatArrivesAfterThePlanBlocksNoThreadEither(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        var older = scene.Begin();
        Task<int>? move = null;
        var pauses = 0;

        Gates.OnThread(() => move = new Tellers(scene.Manager).MoveAsync(protocol, scene.A, scene.B, () =>
        {
            _ = ++pauses == 1 ? older.Do(_ => scene.B.Value = 10) : null;
            return Task.CompletedTask;
        })).Join();
        scene.UntilWaiting(1);
        older.Commit();

        Assert.Equal((10, -1, 11), (move!.Join(), scene.A.Value, scene.B.Value));
    }

    [Fact]
    public void AWriteThatArrivesBetweenStatementsIsAwaitedWithNoRetry()
    {
        using var scene = new Scene(TimestampOrdering);
        var pause = new TaskCompletionSource();
        var older = scene.Begin();
        var copy = new Tellers(scene.Manager).CopyLater((StampedSlot)scene.A, (StampedSlot)scene.B, pause.Task);
        older.Do(_ => scene.A.Value = 10);

        Gates.OnThread(pause.SetResult).Join();
        scene.UntilWaiting(1);
        older.Commit();

        Assert.Equal((1, 10), (copy.Join(), scene.B.Value));
    }

    [Fact]
    public void ABranchThatIsNotTakenWaitsForNobody()
    {
        using var scene = new Scene(TimestampOrdering);
        scene.Begin().Do(_ => scene.B.Value = 10);

        Assert.Equal(0, Task.Run(() => new Tellers(scene.Manager).FirstOrSecond((StampedSlot)scene.A, (StampedSlot)scene.B)).Join());
    }

    [Fact]
    public void AJoinedCallsPlanDoesNotGetAReadingLambdaRefused()
    {
        using var scene = new Scene(MultiversionTimestamp);
        var older = scene.Begin().Do(_ => scene.A.Value = 10);
        var read = Task.Run(() => scene.Manager.RunAsync(async tx =>
        {
            await scene.Manager.RunAsync(inner => new CompilerServices.LockPlan(inner).Lock(scene.B, LockMode.Shared).AcquireAsync().AsTask());
            return (scene.A.Value, tx.Attempt);
        }, MultiversionTimestamp));

        scene.UntilWaiting(1);
        older.Commit();

        Assert.Equal((10, 1), read.Join());
    }

    [Theory, MemberData(nameof(Protocols))]
    public void GeneratedMethodsRunTogetherSyncAndAsync(Protocol protocol)
    {
        const int Moves = 60;
        using var scene = new Scene(protocol);
        var tellers = new Tellers(scene.Manager);

        var awaited = Task.WhenAll(Enumerable.Range(0, Moves).Select(_ => Task.Run(() => tellers.MoveAsync(protocol, scene.A, scene.B, async () => await Task.Yield()))));
        var sums = Enumerable.Range(0, Moves / 2).Select(_ => tellers.Move(protocol, scene.B, scene.A)).ToList();

        Assert.All(sums.Concat(awaited.Join()), sum => Assert.Equal(0, sum));
        Assert.Equal((-Moves / 2, Moves / 2), (scene.A.Value, scene.B.Value));
    }
}
