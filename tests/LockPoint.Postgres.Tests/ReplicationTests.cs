using Fleet;

namespace LockPoint.Postgres.Tests;

public sealed class ReplicationTests
{
    [ServerFact]
    public async Task WhatNoStandbyHasConfirmedIsNotReportedAsDone()
    {
        using var primary =
            new TemporaryServer("synchronous_standby_names = '*'", "synchronous_commit = local", "client_min_messages = error");
        using var standby = primary.StartStandby();
        await using var source = NpgsqlDataSource.Create($"{primary.ConnectionString};Cancellation Timeout=0");
        await using var hasty = NpgsqlDataSource.Create($"{primary.ConnectionString};Cancellation Timeout=0;Command Timeout=3");
        var cell = new Cell();
        var issued = await Manager(source).RunAsync(FenceAsync);

        standby.Crash();
        await Assert.ThrowsAsync<NpgsqlException>(() => Manager(hasty).RunAsync(FenceAsync));
        Assert.Throws<CommitUnknownException>(() => Manager(hasty).Run(tx =>
        {
            cell.Value = 1;
            tx.Sql("set local synchronous_commit = on; create table lost ()");
        }));

        primary.Crash();
        standby.Start();
        standby.Promote();
        await using var promoted = NpgsqlDataSource.Create(standby.ConnectionString);
        Assert.True(await Manager(promoted).RunAsync(FenceAsync) > issued);
        Assert.Equal((0, DBNull.Value), (cell.Value, Manager(promoted).Run(tx => tx.Sql("select to_regclass('lost')::text"))));
    }

    private static LockManager Manager(NpgsqlDataSource source) =>
        new(new LockManagerOptions { LockServer = new PostgresLockServer(source) });

    private static async Task<long> FenceAsync(Transaction tx)
    {
        var table = new Table("a");
        await tx.LockAsync(table, Exclusive);
        return await tx.GetFencingTokenAsync(table);
    }
}
