namespace LockPoint.Schemes.Tests;

/// <summary>Between validation and the write phase a database commits, for as long as it likes.</summary>
public sealed class EnlistTests
{
    public static TheoryData<Protocol> Protocols => Scene.Protocols;

    [Theory, MemberData(nameof(Protocols))]
    public void AnUpdateDuringTheDatabasesCommitWaitsAndIsNotLost(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        using var database = new GatedDatabase();
        var first = Committing(scene, database, () => scene.A.Value++);
        var second = Gates.OnThread(() => scene.Run(_ => scene.A.Value += 10));

        scene.UntilWaiting(1);
        database.Outcome.SetResult();

        Task.WhenAll(first, second).Join();
        Assert.Equal(11, scene.A.Value);
    }

    [Theory, MemberData(nameof(Protocols))]
    public void MemoryRollsBackIfTheDatabaseFails(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        using var database = new GatedDatabase();
        var first = Committing(scene, database, () => scene.A.Value++);

        database.Outcome.SetException(new PlannedFailureException());

        first.Fails<PlannedFailureException>();
        Assert.Equal((0, true), (scene.A.Value, database.IsRolledBack));
    }

    [Fact]
    public void AFailedValidationRollsTheDatabaseBack()
    {
        using var scene = new Scene(Optimistic);
        using var database = new GatedDatabase();
        var stale = scene.Begin().Do(tx => tx.Enlist(database)).Do(_ => scene.B.Value = scene.A.Value + 1);
        scene.Commit(_ => scene.A.Value = 1);

        Assert.Equal((2, true, false), (stale.Commit(), database.IsRolledBack, database.Committing.IsCompleted));
    }

    [Fact]
    public void ValidationFailsOnAWriteThatAnEarlierOneIsStillWriting()
    {
        using var scene = new Scene(Optimistic);
        using var database = new GatedDatabase();
        var first = Committing(scene, database, () => scene.A.Value = 1);
        var second = scene.Begin().Do(_ => scene.A.Value = 2);

        second.BlocksInCommit();
        database.Outcome.SetResult();

        first.Join();
        Assert.Equal((2, 1), (second.Commit(), scene.A.Value));
    }

    [Theory]
    [InlineData(TimestampOrdering), InlineData(Optimistic), InlineData(MultiversionTimestamp)]
    public void WhoeverSeesALaterCommitAlsoSeesTheValidatedOne(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        using var database = new GatedDatabase();
        var first = Committing(scene, database, () => scene.A.Value = scene.B.Value + 1);
        scene.Commit(_ => scene.B.Value = 5);
        var seen = new List<(int, int)>();
        var report = Gates.OnThread(() => scene.RunReadOnly(_ =>
        {
            seen.Add((scene.B.Value, scene.A.Value));
            return true;
        }));

        scene.UntilWaiting(1);
        database.Outcome.SetResult();

        Task.WhenAll(first, report).Join();
        Assert.Equal([(5, 1)], seen);
    }

    [Theory]
    [InlineData(MultiversionTimestamp), InlineData(Snapshot)]
    public void ASnapshotFromBeforeTheCommitDoesNotWaitForTheDatabase(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        using var database = new GatedDatabase();
        var first = Committing(scene, database, () => scene.A.Value = 1);

        Assert.Equal((0, 0), scene.RunReadOnly(_ =>
        {
            var during = scene.A.Value;
            database.Outcome.SetResult();
            first.Join();
            return (during, scene.A.Value);
        }));
    }

    [Theory]
    [InlineData(TimestampOrdering), InlineData(MultiversionTimestamp)]
    public void MemoryKeepsTheWriteThatTheDatabaseGotLast(Protocol protocol)
    {
        using var scene = new Scene(protocol, new() { ThomasWriteRule = true });
        using var database = new GatedDatabase();
        database.Outcome.SetResult();
        var older = scene.Begin().Do(_ => scene.A.Value = 1);
        scene.Commit(_ => scene.A.Value = 2);

        Assert.Equal((1, 1), (older.Do(tx => tx.Enlist(database)).Commit(), scene.A.Value));
    }

    [Theory]
    [InlineData(TimestampOrdering), InlineData(Optimistic), InlineData(MultiversionTimestamp)]
    public void AValueThatHasBeenReplacedNeverReachesTheDatabase(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        using var database = new GatedDatabase();
        database.Outcome.SetResult();
        var older = scene.Begin().Do(tx => Assert.Equal(0, scene.A.Value));
        scene.Commit(_ => scene.A.Value = 2);

        Assert.Equal((2, true, false), (older.Do(tx => tx.Enlist(database)).Commit(), database.IsRolledBack, database.Committing.IsCompleted));
    }

    [Fact]
    public void AReadOnlyBodyThatEnlistsUnseenRunsAgainAsAWriter()
    {
        using var scene = new Scene(MultiversionTimestamp);
        var databases = new List<GatedDatabase>();

        scene.RunReadOnly(tx =>
        {
            databases.Add(new GatedDatabase());
            databases[^1].Outcome.SetResult();
            tx.Enlist(databases[^1]);
            return scene.A.Value;
        });

        Assert.Equal([false, true], databases.Select(database => database.Committing.IsCompleted));
    }

    private static Task Committing(Scene scene, GatedDatabase database, Action work)
    {
        var transaction = Task.Run(() => scene.Manager.RunAsync(tx =>
        {
            tx.Enlist(database);
            work();
            return Task.CompletedTask;
        }, scene.Protocol));
        database.Committing.Join();
        return transaction;
    }
}
