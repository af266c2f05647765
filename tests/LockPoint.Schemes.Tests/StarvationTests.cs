using LockPoint.CompilerServices;

namespace LockPoint.Schemes.Tests;

public sealed class StarvationTests
{
    public static TheoryData<Protocol> Refusing => [TimestampOrdering, Optimistic, MultiversionTimestamp, Snapshot];

    [Theory]
    [InlineData(TimestampOrdering, 1000, 5), InlineData(Optimistic, 1000, 5), InlineData(MultiversionTimestamp, 1000, 5), InlineData(Snapshot, 1000, 5)]
    [InlineData(Optimistic, 3, 3)]
    public void AWriterThatIsOvertakenInEveryAttemptPassesInTheEnd(Protocol protocol, int maxAttempts, int passing)
    {
        using var scene = new Scene(protocol, new() { MaxAttempts = maxAttempts });
        var rivals = new List<Task>();

        scene.Run(tx =>
        {
            var before = scene.A.Value;

            // A step of a plan gives up brief locks, and must not give up the turn.
            new LockPlan(tx).Lock(scene.A, LockMode.Exclusive).Acquire();
            rivals.Add(Gates.OnThread(() => scene.Run(_ => scene.A.Value++)));
            Gates.Until(() => rivals[^1].IsCompleted || scene.Manager.Snapshot().Transactions.Any(other => other.BlockedBy.Count > 0));
            scene.A.Value = before + 100;
        });

        Task.WhenAll(rivals).Join();
        Assert.Equal((passing, 100 + passing), (rivals.Count, scene.A.Value));
    }

    [Theory, MemberData(nameof(Refusing))]
    public void BesideAnAttemptThatRunsAloneReadersGoOnAndWritersWaitOnlyToCommit(Protocol protocol)
    {
        using var scene = new Scene(protocol, new() { MaxAttempts = 2 });
        var alone = Refused(scene).Do(_ => scene.A.Value = 1);
        var writer = scene.Begin().Do(_ => scene.B.Value++);

        Assert.Equal(0, scene.RunReadOnly(_ => scene.A.Value));
        writer.BlocksInCommit();
        Assert.Equal((2, 1), (alone.Commit(), writer.Commit()));
        Assert.Equal((1, 1), (scene.A.Value, scene.B.Value));
    }

    [Theory]
    [InlineData(TimestampOrdering), InlineData(Optimistic), InlineData(MultiversionTimestamp)]
    public void AnAttemptThatRunsAloneTakesNoPartInWriteSkew(Protocol protocol)
    {
        using var scene = new Scene(protocol, new() { MaxAttempts = 2 });
        var other = scene.Begin().Do(_ => scene.B.Value = scene.A.Value + 1);

        Refused(scene).Do(_ => scene.A.Value = scene.B.Value + 1).Commit();

        Assert.Equal((2, 1, 0), (other.Commit(), scene.A.Value, scene.B.Value));
    }

    [Theory, MemberData(nameof(Refusing))]
    public void ACancelledWaitForTheTurnLeavesItFree(Protocol protocol)
    {
        using var scene = new Scene(protocol, new() { MaxAttempts = 2 });
        using var cancellation = new CancellationTokenSource();
        var (alone, next) = (Refused(scene), scene.Begin(cancellation: cancellation.Token));
        next.Ask(Refuse).Fails<TransactionAbortedException>();

        scene.UntilWaiting(1);
        cancellation.Cancel();

        next.Ended.Fails<OperationCanceledException>();
        Assert.Equal((2, 1), (alone.Commit(), scene.Commit(_ => scene.A.Value++)));
    }

    /// <summary>A transaction in its second attempt.</summary>
    private static Actor Refused(Scene scene)
    {
        var actor = scene.Begin();
        actor.Ask(Refuse).Fails<TransactionAbortedException>();
        return actor.Do(_ => { });
    }

    private static void Refuse(Transaction tx)
    {
        using var use = tx.Enter();
        throw use.Context.Abort(new(Locking.AbortCause.Conflict, "The test refuses it."));
    }
}
