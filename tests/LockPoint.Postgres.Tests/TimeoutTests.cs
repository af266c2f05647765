namespace LockPoint.Postgres.Tests;

/// <summary>The server's own timeouts.</summary>
public class TimeoutTests(Cluster cluster) : ServerTest(cluster)
{
    [ServerTheory]
    [InlineData("idle_session_timeout", false)]
    [InlineData("idle_in_transaction_session_timeout", true)]
    public async Task AnIdleTimeoutSparesASlowBodyAndHoldsAgainAfterIt(string setting, bool runsSql)
    {
        var source = NewSource($"Options=-c {setting}=500;No Reset On Close=true");
        var actor = Begin(NewManager(source));
        await actor.Do(tx =>
        {
            _ = runsSql ? tx.Sql(Debit) : null;
            tx.Take(A);
        });

        // This one is idle from a later time, so the holder's turn has passed when the server ends it.
        var bystander = await NewSource().OpenConnectionAsync();
        var pid = bystander.Execute($"set {setting} = 600; {(runsSql ? "begin; " : "")}select pg_backend_pid()");
        await Until($"select not exists (select from pg_stat_activity where pid = {pid})");
        _ = await Record.ExceptionAsync(bystander.CloseAsync);

        await actor.Commit();
        Assert.Equal(runsSql ? "90 100" : Untouched, Balances);
        if (runsSql)
        {
            await using var pooled = await source.OpenConnectionAsync();
            Assert.Equal("500ms", pooled.Execute($"show {setting}"));
        }
        else
        {
            await Until("select not exists (select from pg_stat_activity where usename = 'app')");
        }
    }

    [ServerTheory, InlineData(2), InlineData(3)]
    public async Task ADeadlockIsBrokenThoughTheServersDetectorIsSlowerThanTheTimeout(int members)
    {
        Admin("drop role if exists patient; create role patient login password 'app'; alter role patient set deadlock_timeout = '1h'");
        var source = NewSource("Username=patient");
        var attempts = 0;
        using var allHold = new Barrier(members);

        var outcomes = Enumerable.Range(0, members).Select(i => Task.Factory.StartNew(
            () => NewManager(source, TimeSpan.FromSeconds(30)).Run(tx =>
            {
                Interlocked.Increment(ref attempts);
                tx.Take(new Table($"{i}"));
                if (tx.Attempt == 1)
                {
                    allHold.SignalAndWait();
                    tx.Take(new Table($"{(i + 1) % members}"));
                }
            }),
            TaskCreationOptions.LongRunning)).ToList();

        await Task.WhenAll(outcomes);
        Assert.True(attempts > members);
    }
}
