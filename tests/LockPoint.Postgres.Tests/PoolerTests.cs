namespace LockPoint.Postgres.Tests;

public class PoolerTests(Cluster cluster) : ServerTest(cluster)
{
    [PoolerFact]
    public async Task ACutConnectionIsALossThoughItsBackendHoldsTheSameLockForAnother()
    {
        var pooler = Own(new Pooler(Cluster));
        var relay = Own(new Relay(pooler.Port));
        var server = new PostgresLockServer(NewSource($"Port={relay.Port}"))
        {
            LossCheckInterval = TimeSpan.FromMilliseconds(300)
        };
        var holder = await Holding(A, manager: NewManager(server));
        var lost = new TaskCompletionSource();
        (await holder.Ask(tx => tx.GetLossToken())).Register(lost.SetResult);
        var backend = Admin("select pid from pg_locks where locktype = 'advisory' limit 1");

        relay.CutOldest();
        var next = await Holding(A, manager: NewManager(NewSource($"Port={pooler.Port}")));

        await lost.Task;
        Assert.Equal(true, Admin($"select exists (select from pg_stat_activity where pid = {backend})"));
        await Assert.ThrowsAsync<LocksLostException>(holder.Commit);
        await next.Commit();
    }

    [PoolerFact]
    public async Task AHealthyHolderCommitsItsSql()
    {
        var pooler = Own(new Pooler(Cluster));
        var server = new PostgresLockServer(NewSource($"Port={pooler.Port}"))
        {
            LossCheckInterval = TimeSpan.FromMilliseconds(1)
        };
        var holder = Begin(NewManager(server));
        var lost = await holder.Ask(tx => tx.GetLossToken());
        await holder.Take(A);
        await holder.Do(tx => tx.Sql($"{Debit}; {Credit}"));

        await Until("select exists (select from pg_stat_activity where usename = 'app' and query like '%advisory_xact%')");
        await holder.Commit();

        Assert.Equal((Transferred, false), (Balances, lost.IsCancellationRequested));
    }
}
