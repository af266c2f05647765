namespace LockPoint.Postgres.Tests;

/// <summary>Locks in more than one place: several servers, or a server and the process.</summary>
public class SpanningTests(Cluster cluster) : ServerTest(cluster)
{
    private static readonly Table[] Tables = [.. Enumerable.Range(0, 16).Select(i => new Table($"t{i}"))];
    private static readonly Table East = Tables.First(table => KeyMappingTests.ServerOf(table, "east", "west") == "east");
    private static readonly Table West = Tables.First(table => KeyMappingTests.ServerOf(table, "east", "west") == "west");

    // Without this the fields are set on first use, which may be inside another manager's transaction.
    static SpanningTests()
    {
    }

    [ServerFact]
    public async Task ARowIsLockedWhereItsRootIsWhateverTheOrderOfTheServers()
    {
        var holder = Begin(NewManager(TwoServers(Never)));
        await holder.Do(tx => tx.LockAll(Enumerable.Range(0, 8).Select(id => new Row(West, id)), Exclusive));

        Assert.Equal("west", Admin("select string_agg(distinct datname, ' ') from pg_locks join pg_database on oid = database where locktype = 'advisory'"));
        Assert.False(IsFree(West, manager: NewManager(new PostgresLockServer(new Dictionary<string, NpgsqlDataSource> { ["west"] = NewSource(database: "west"), ["east"] = Source }))));
        await holder.Commit();
    }

    [ServerFact]
    public async Task ADeadlockAcrossServersEndsInARetry()
    {
        Actor[] actors = [await Holding(East, manager: NewManager(TwoServers(Soon))), await Holding(West, manager: NewManager(TwoServers(Soon)))];
        _ = actors[0].Take(West);
        _ = actors[1].Take(East);
        await Task.WhenAll(actors.Select(actor => actor.Commit()));
        Assert.True(actors.Sum(actor => actor.Attempts) > 2);
    }

    [ServerFact]
    public async Task ADeadlockBetweenTheServerAndTheProcessEndsInARetry()
    {
        var (manager, cell) = (NewManager(new PostgresLockServer(Source) { SpanningWait = Soon }), new Cell());
        Actor[] actors = [await Holding(A, manager: manager), Begin(manager)];
        await actors[1].Do(tx => cell.Value++);
        _ = actors[0].Do(tx => cell.Value++);
        _ = actors[1].Take(A);
        await Task.WhenAll(actors.Select(actor => actor.Commit()));
        Assert.True(actors.Sum(actor => actor.Attempts) > 2);
        Assert.Equal(2, cell.Value);
    }

    [ServerFact]
    public async Task ADeadlockBetweenARowAndTheProcessEndsInARetry()
    {
        var (manager, cell) = (NewManager(new PostgresLockServer(Source) { SpanningWait = Soon }), new Cell());
        var (first, second) = (Begin(manager), await Holding(cell, manager: manager));
        await first.Do(tx => tx.Sql(Debit));
        _ = first.Take(cell);
        _ = second.Do(tx => tx.Sql(Debit));
        await Task.WhenAll(first.Commit(), second.Commit());
        Assert.True(first.Attempts > 1);
        Assert.Equal("80 100", Balances);
    }

    [ServerFact]
    public async Task AWaitThatIsOnlyLongStillTimesOut()
    {
        var (holder, attempts) = (await Holding(West, manager: NewManager(TwoServers(Never))), 0);
        Assert.Throws<LockTimeoutException>(() => NewManager(TwoServers(TimeSpan.FromMilliseconds(10)), timeout: TimeSpan.FromMilliseconds(70)).Run(tx =>
        {
            attempts = tx.Attempt;
            tx.Take(East);
            tx.Take(West);
        }));
        Assert.Equal(4, attempts);
        await holder.Commit();
    }

    [ServerFact]
    public async Task SqlRunsOnOneServerAndDoesNotCommitIfAnotherLostItsLocks()
    {
        var actor = await Holding(West, manager: NewManager(TwoServers(Never)));
        Assert.Contains("several servers", (await Assert.ThrowsAsync<InvalidOperationException>(() => actor.Do(tx => tx.GetConnection()))).Message, StringComparison.Ordinal);
        await actor.Do(tx => tx.GetConnection(new Row(East, 1)).Execute(Debit));
        Assert.Contains("another server", (await Assert.ThrowsAsync<InvalidOperationException>(() => actor.Do(tx => tx.GetConnection(West)))).Message, StringComparison.Ordinal);

        await TerminateHolders();

        await Assert.ThrowsAsync<LocksLostException>(actor.Commit);
        Assert.Equal(Untouched, Balances);
    }

    private PostgresLockServer TwoServers(TimeSpan spanningWait) =>
        new(new Dictionary<string, NpgsqlDataSource> { ["east"] = Source, ["west"] = NewSource(database: "west") }) { SpanningWait = spanningWait };
}
