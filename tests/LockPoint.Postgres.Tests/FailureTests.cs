namespace LockPoint.Postgres.Tests;

public class FailureTests(Cluster cluster) : ServerTest(cluster)
{
    private readonly Cell cell = new();

    [ServerFact]
    public async Task AKilledHolderLeavesNeitherLocksNorHalfATransfer()
    {
        using var other = new OtherProcess(Cluster.ConnectionString());
        await other.Do("lock a");
        await other.Do($"sql {Debit}");
        var waiter = Begin();
        var waiting = waiter.Take(A);
        await UntilWaiting(1);

        other.Kill();

        await waiting;
        Assert.Equal(100, await waiter.Ask(tx => tx.Sql("select balance from account where id = 1 for update")));
        await waiter.Commit();
    }

    [ServerTheory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task AHolderWhoseBackendWasTerminatedCannotCommit(bool withSql, bool locksAgain)
    {
        var holder = await Holding(A);
        await holder.Do(tx => cell.Value++);
        await holder.Do(tx => _ = withSql ? tx.Sql(Debit) : null);

        await TerminateHolders();

        if (locksAgain)
        {
            await Assert.ThrowsAsync<LocksLostException>(() => holder.Take(B));
        }

        await Assert.ThrowsAsync<LocksLostException>(holder.Commit);
        Assert.Equal((1, Untouched, 0), (holder.Attempts, Balances, cell.Value));
    }

    [ServerFact]
    public async Task ARestartFailsTheHoldersButNotTheNextTransactionNorTheOrderOfTokens()
    {
        var idle = NewManager(NewSource("Options=-c synchronous_commit=off"));
        var holder = await Holding(A);
        await holder.Do(tx => tx.Sql(Debit));
        var before = Enumerable.Range(0, 20).Max(_ => Token(idle, B));

        Restart();

        await Assert.ThrowsAsync<LocksLostException>(holder.Commit);
        Assert.True(Token(idle, B) > before);
        Assert.Equal(Untouched, Balances);
    }

    [ServerFact]
    public async Task AStandbyIsRefused()
    {
        Restart(whileDown: () => File.WriteAllText(Path.Combine(Cluster.Server.DataFolder, "standby.signal"), ""));
        try
        {
            await Until("select pg_is_in_recovery()");
            Assert.Contains("standby", Assert.Throws<InvalidOperationException>(() => IsFree(A)).Message, StringComparison.Ordinal);
        }
        finally
        {
            Restart(whileDown: () => File.Delete(Path.Combine(Cluster.Server.DataFolder, "standby.signal")));
        }
    }

    [ServerFact]
    public async Task AnExhaustedPoolTimesOutAndRecovers()
    {
        var source = NewSource("Maximum Pool Size=1;Timeout=3");
        var (manager, holder) = (NewManager(source), await Holding(A, manager: NewManager(source)));
        var errors = await Task.WhenAll(
            Assert.ThrowsAsync<LockTimeoutException>(() => Task.Run(() => IsFree(B, manager: NewManager(source)))),
            Assert.ThrowsAsync<LockTimeoutException>(() => manager.RunAsync(async tx =>
            {
                cell.Value++;
                await tx.LockAsync(B, Exclusive);
            })));

        Assert.All(errors, error => Assert.Contains("No connection came free", error.Message, StringComparison.Ordinal));
        Assert.Equal(0, cell.Value);
        await holder.Commit();
        Assert.True(IsFree(B, manager: manager));
    }

    [ServerFact]
    public async Task AFullLockTableFailsOnlyItsCause()
    {
        var bystander = await Holding(B);
        var greedy = await Holding(A, IntentionExclusive, new LockManager(new LockManagerOptions { LockServer = new PostgresLockServer(Source), EscalationThreshold = int.MaxValue }));
        await greedy.Do(tx => tx.Sql(Debit));

        var error = await Assert.ThrowsAsync<LocksLostException>(() => greedy.Do(tx => tx.LockAll(Enumerable.Range(0, 30_000).Select(id => new Row(A, id)), Exclusive)));

        Assert.Contains("max_locks_per_transaction", error.Message, StringComparison.Ordinal);
        await Assert.ThrowsAsync<LocksLostException>(greedy.Commit);
        await bystander.Commit();
        await UntilTheTableHasRoom();
        Assert.Equal(Untouched, Balances);
    }

    [ServerFact]
    public async Task AConnectionThatCannotUnlockIsNotPooled()
    {
        var holder = await Holding(A, manager: NewManager(NewSource("No Reset On Close=true")));
        Admin("revoke execute on function pg_advisory_unlock_all from public");
        try
        {
            await Assert.ThrowsAsync<LocksLostException>(holder.Commit);
            await Until("select not exists (select from pg_locks where locktype = 'advisory')");
        }
        finally
        {
            Admin("grant execute on function pg_advisory_unlock_all to public");
        }
    }

    [ServerFact]
    public async Task ASlimDataSourceIsToldWhatItLacks()
    {
        await using var lacking = new NpgsqlSlimDataSourceBuilder(Cluster.ConnectionString()).Build();
        await using var enough = new NpgsqlSlimDataSourceBuilder(Cluster.ConnectionString()).EnableArrays().Build();
        Assert.Contains("EnableArrays", Assert.Throws<LocksLostException>(() => IsFree(A, manager: NewManager(lacking))).Message, StringComparison.Ordinal);
        Assert.True(IsFree(A, manager: NewManager(enough)));
    }

    [ServerFact]
    public async Task FencingTokensGrowFromHolderToHolderEvenInsideOlderSql()
    {
        var early = Begin();
        await early.Do(tx => tx.Sql(Debit));
        var first = Token(NewManager(), A);
        await early.Take(A);
        var second = await early.Ask(tx => tx.GetFencingToken(new Row(A, 1)));
        await early.Commit();
        var third = await NewManager().RunAsync(async tx =>
        {
            await tx.LockAsync(A, Exclusive);
            return await tx.GetFencingTokenAsync(A);
        });

        Assert.True(first < second && second < third, $"{first}, {second}, {third}");
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task OnlyAHolderGetsAFencingToken(bool inSql)
    {
        var holder = await Holding(new Row(A, 1));
        await holder.Do(tx => _ = inSql ? tx.Sql(Debit) : null);
        await Assert.ThrowsAsync<InvalidOperationException>(() => holder.Do(tx => tx.GetFencingToken(new Row(A, 2))));
        await Assert.ThrowsAsync<ArgumentException>(() => holder.Do(tx => tx.GetFencingToken(cell)));

        await TerminateHolders();

        await Assert.ThrowsAsync<LocksLostException>(() => holder.Do(tx => tx.GetFencingToken(new Row(A, 1))));
        await Assert.ThrowsAsync<LocksLostException>(holder.Commit);
    }

    [ServerFact]
    public async Task TheLossTokenFiresWhileTheBodyIsBusyElsewhere()
    {
        var (holder, token) = await Watched();
        var lost = new TaskCompletionSource();
        using var registration = token.Register(lost.SetResult);

        await TerminateHolders();

        await lost.Task;
        await Assert.ThrowsAsync<LocksLostException>(holder.Commit);
    }

    [ServerFact]
    public async Task TheLossTokenStaysQuietThroughACommit()
    {
        var (holder, token) = await Watched();
        await holder.Commit();
        Assert.False(token.IsCancellationRequested);
    }

    private static long Token(LockManager manager, Table table) => manager.Run(tx =>
    {
        tx.Take(table);
        return tx.GetFencingToken(table);
    });

    /// <summary>Returns once the holder has been checked at least once and found alive.</summary>
    private async Task<(Actor Holder, CancellationToken Token)> Watched()
    {
        var holder = Begin(NewManager(new PostgresLockServer(Source) { LossCheckInterval = TimeSpan.FromMilliseconds(5) }));
        var token = await holder.Ask(tx => tx.GetLossToken());
        await holder.Take(A);
        await Until("select exists (select from pg_stat_activity where usename = 'app' and state = 'idle' and query like '%pg_try_advisory_xact_lock%')");
        Assert.False(token.IsCancellationRequested);
        return (holder, token);
    }

    /// <summary>Even a plain query can fail until the greedy backend has gone.</summary>
    private async Task UntilTheTableHasRoom()
    {
        while (Record.Exception(() => Assert.Equal(0, LockCount)) is not null)
        {
            await Task.Delay(2);
        }
    }
}
