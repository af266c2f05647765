namespace LockPoint.Postgres.Tests;

/// <summary>The cluster allows 40 connections, and a pool 100.</summary>
public class CrowdTests(Cluster cluster) : ServerTest(cluster)
{
    [ServerFact]
    public async Task TwoHundredWaitersNeedFewConnections()
    {
        var (manager, row, served) = (NewManager(), new Row(A, 1), 0);
        var holder = await Holding(row, manager: manager);

        var crowd = Enumerable.Range(0, 200).Select(_ => manager.RunAsync(async tx =>
        {
            await tx.LockAllAsync([row], Exclusive);
            served++;
        })).ToList();

        // It passes the same doors, behind all of them.
        await manager.RunAsync(async tx => await tx.LockAllAsync([new Row(A, 2)], Exclusive));
        await UntilWaiting(1);
        Assert.InRange((long)Admin("select count(*) from pg_stat_activity where usename = 'app'")!, 2, 12);
        await holder.Commit();
        await Task.WhenAll(crowd);
        Assert.Equal(200, served);
    }

    [ServerFact]
    public async Task AWaiterInTheProcessCanTimeOutOrBeCancelled()
    {
        var server = new PostgresLockServer(Source) { SpanningWait = Never };
        var holder = await Holding(A);
        var first = Begin(NewManager(server));
        var granted = first.Take(A);
        await UntilWaiting(1);
        using var cancellation = new CancellationTokenSource();

        var error = Assert.Throws<LockTimeoutException>(() => NewManager(server, Soon).Run(tx => tx.Take(new TableTwin("a"))));
        var cancelled = NewManager(server)
            .RunAsync(async tx => await tx.LockAsync(new TableTwin("a"), Exclusive), cancellation.Token);
        await cancellation.CancelAsync();

        Assert.Contains("Exclusive on", error.Message, StringComparison.Ordinal);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        await holder.Commit();
        await granted;
        await first.Commit();
    }

    [ServerFact]
    public async Task OverlappingSetsAllGetTheirTurn()
    {
        var (manager, counts) = (NewManager(), new int[4]);
        var rows = Enumerable.Range(0, 4).Select(id => new Row(A, id)).ToArray();

        await Task.WhenAll(Enumerable.Range(0, 120).Select(i => manager.RunAsync(async tx =>
        {
            await tx.LockAllAsync([rows[i % 4], rows[(i + 1) % 4]], Exclusive);
            counts[i % 4]++;
            counts[(i + 1) % 4]++;
        })));

        Assert.Equal([60, 60, 60, 60], counts);
    }

    [ServerTheory]
    [InlineData("Maximum Pool Size=2")]
    [InlineData("Maximum Pool Size=1;Host=127.0.0.1,127.0.0.1")]
    [InlineData("Username=few")]
    [InlineData("Username=few;Host=127.0.0.1,127.0.0.1")]
    public async Task AShortageOfConnectionsIsATimeoutAndNoLoss(string settings)
    {
        Admin("drop role if exists few; create role few login password 'app' connection limit 2");
        var source = NewSource($"Timeout=2;{settings}");
        source = (source as NpgsqlMultiHostDataSource)?.WithTargetSession(TargetSessionAttributes.Primary) ?? source;
        var manager = NewManager(new PostgresLockServer(source) { LossCheckInterval = TimeSpan.FromMilliseconds(1) });
        var (holder, other) = (await Holding(A, manager: manager), await Holding(new Table("c"), manager: manager));
        var lost = await holder.Ask(tx => tx.GetLossToken());

        // The watch has begun its own wait before these, and so has ended it before the second has.
        Assert.Throws<LockTimeoutException>(() => manager.Run(tx => tx.Take(B)));
        await Assert.ThrowsAsync<LockTimeoutException>(() => manager.RunAsync(async tx => await tx.LockAsync(B, Exclusive)));

        Assert.False(lost.IsCancellationRequested);
        await Task.WhenAll(holder.Commit(), other.Commit());
    }
}
