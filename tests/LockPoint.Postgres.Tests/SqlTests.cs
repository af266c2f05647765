namespace LockPoint.Postgres.Tests;

public class SqlTests(Cluster cluster) : ServerTest(cluster)
{
    private const string WaitAtCommit = "perform pg_advisory_xact_lock(0, 0)";

    private readonly Cell cell = new();

    [ServerFact]
    public async Task SqlCommitsWithMemoryBeforeTheLocksGo()
    {
        AtCommit(WaitAtCommit);
        await using var gate = await Source.OpenConnectionAsync();
        gate.Execute("select pg_advisory_lock(0, 0)");
        var running = NewManager().RunAsync(async tx =>
        {
            await tx.LockAsync(A, Shared);
            (await tx.GetConnectionAsync()).Execute($"{Debit}; {Credit}");
            cell.Value++;
            tx.Unlock(A);
        });
        await UntilWaiting(1);

        Assert.False(IsFree(A));
        gate.Execute("select pg_advisory_unlock_all()");
        await running;
        Assert.Equal((Transferred, 1), (Balances, cell.Value));
    }

    [ServerFact]
    public async Task AnExceptionRollsBackBoth()
    {
        await Assert.ThrowsAsync<FormatException>(() => NewManager().RunAsync(tx =>
        {
            HalfATransfer(tx);
            throw new FormatException();
        }));
        AssertRolledBack();
    }

    [ServerFact]
    public async Task ABodyThatSwallowsASqlErrorCommitsNothing()
    {
        var actor = await HalfwayActor();
        await Assert.ThrowsAsync<PostgresException>(() => actor.Do(tx => tx.Sql("select 1 / 0")));
        await AssertRefused("discarded all its SQL", actor.Take(B));
        await AssertRefused("discarded all its SQL", actor.Commit());
        AssertRolledBack();
    }

    [ServerFact]
    public async Task ABodyThatRollsBackItsSqlCommitsNoMemory()
    {
        var actor = await HalfwayActor();
        await actor.Do(tx => tx.Sql("rollback"));
        await AssertRefused("Leave COMMIT and ROLLBACK", actor.Commit());
        AssertRolledBack();
    }

    [ServerFact]
    public async Task ABodyThatDisposesTheConnectionLeavesNoLockInThePool()
    {
        var actor = await HalfwayActor();
        await actor.Do(tx => tx.GetConnection().Dispose());
        await Until("select not exists (select from pg_locks where locktype = 'advisory')");
        Assert.Contains("disposes it", (await Assert.ThrowsAsync<LocksLostException>(actor.Commit)).Message, StringComparison.Ordinal);
        AssertRolledBack();
    }

    [ServerFact]
    public async Task AnOpenReaderStopsALockAndTheCommit()
    {
        var actor = await HalfwayActor();
        await actor.Do(tx => new NpgsqlCommand("select * from account", tx.GetConnection()).ExecuteReader());
        await AssertRefused("dispose its reader", actor.Take(B));
        await AssertRefused("dispose its reader", actor.Commit());
        AssertRolledBack();
    }

    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task AJoinedCallThatFailsUndoesOnlyItsOwnSqlAndKeepsItsLocks(bool outerBegins)
    {
        var manager = NewManager();
        var actor = Begin(manager);
        await actor.Do(tx => _ = outerBegins ? tx.Sql(Debit) : null);
        await Assert.ThrowsAsync<PostgresException>(() => actor.Do(_ => manager.Run(inner =>
        {
            HalfATransfer(inner);
            inner.Sql("select 1 / 0");
        })));

        Assert.False(IsFree(A));
        await actor.Take(B);
        await actor.Do(_ => manager.Run(inner => inner.Sql(outerBegins ? Credit : $"{Debit}; {Credit}")));
        await actor.Commit();
        Assert.Equal((Transferred, 0), (Balances, cell.Value));
    }

    [ServerFact]
    public async Task AConnectionKeptFromAFailedJoinedCallIsStillInTheTransaction()
    {
        var manager = NewManager();
        NpgsqlConnection? kept = null;
        await Assert.ThrowsAsync<FormatException>(() => manager.RunAsync(_ =>
        {
            Assert.Throws<PostgresException>(() => manager.Run(_ => manager.Run(inner => (kept = inner.GetConnection()).Execute($"{Credit}; select 1 / 0"))));
            kept!.Execute(Debit);
            throw new FormatException();
        }));
        AssertRolledBack();
    }

    [ServerFact]
    public async Task AJoinedCallThatDisposesTheConnectionEndsTheTransaction()
    {
        var manager = NewManager();
        await Assert.ThrowsAsync<LocksLostException>(() => Task.Run(() => manager.RunAsync(async tx =>
        {
            HalfATransfer(tx);
            await manager.RunAsync(async inner => await (await inner.GetConnectionAsync()).DisposeAsync());
        })).WaitAsync(Never));
        AssertRolledBack();
    }

    [ServerFact]
    public async Task AReadAfterALockSeesWhatTheLastHolderWroteWhateverTheDefaultLevel()
    {
        const string Read = "select balance from account where id = 1";
        var holder = await HalfwayActor();
        var reader = Begin(NewManager(NewSource("Options=-c default_transaction_isolation=serializable")));
        Assert.Equal(100, await reader.Ask(tx => tx.Sql(Read)));
        _ = reader.Take(A, Shared);
        await UntilWaiting(1);

        await holder.Commit();
        Assert.Equal(90, await reader.Ask(tx => tx.Sql(Read)));
        await reader.Commit();
    }

    [ServerFact]
    public async Task ALockAfterAFixedSnapshotIsRefused()
    {
        var actor = await Holding(A);
        await actor.Do(tx => tx.Sql("set transaction isolation level repeatable read"));
        await AssertRefused("READ COMMITTED", actor.Take(B));
        Assert.True(IsFree(B));
        await actor.Commit();
    }

    [ServerFact]
    public async Task ADeadlockOnRowsIsRetried()
    {
        var (first, second) = (0, 0);
        var (debited, credited) = (new TaskCompletionSource(), new TaskCompletionSource());
        await Task.WhenAll(
            Task.Run(() => NewManager().Run(tx => first = Cross(tx, Debit, debited, credited, Credit))),
            Task.Run(() => NewManager().Run(tx => second = Cross(tx, Credit, credited, debited, Debit))));
        Assert.True(first + second > 2);
        Assert.Equal("80 120", Balances);

        static int Cross(Transaction tx, string before, TaskCompletionSource own, TaskCompletionSource other, string after)
        {
            tx.Sql(before);
            own.TrySetResult();
            other.Task.Wait();
            tx.Sql(after);
            return tx.Attempt;
        }
    }

    [ServerFact]
    public async Task ACommitThatTheServerCannotSerializeIsRetried()
    {
        Admin("create sequence commits; grant all on commits to app");
        AtCommit("if nextval('commits') = 1 then raise serialization_failure; end if");
        var actor = await HalfwayActor();
        await actor.Commit();
        Assert.Equal((2, "90 100", 1), (actor.Attempts, Balances, cell.Value));
    }

    [ServerFact]
    public async Task ACommitThatTheServerRefusesRollsBackMemory()
    {
        AtCommit("raise check_violation");
        var actor = await HalfwayActor();
        Assert.Equal(PostgresErrorCodes.CheckViolation, (await Assert.ThrowsAsync<PostgresException>(actor.Commit)).SqlState);
        AssertRolledBack();
    }

    [ServerFact]
    public async Task AnUnansweredCommitIsReportedAndNotRetried()
    {
        AtCommit(WaitAtCommit);
        await using var gate = await Source.OpenConnectionAsync();
        gate.Execute("select pg_advisory_lock(0, 0)");
        var actor = await HalfwayActor();
        var commit = actor.Commit();
        await UntilWaiting(1);

        Admin("select pg_terminate_backend(pid) from pg_locks where not granted");

        var error = await Assert.ThrowsAsync<CommitUnknownException>(() => commit);
        gate.Execute("select pg_advisory_unlock_all()");
        await Until($"select pg_xact_status('{error.TransactionId}') = 'aborted'");
        Assert.Equal(1, actor.Attempts);
        AssertRolledBack();
    }

    [ServerFact]
    public async Task AnotherEnlistedDatabaseDoesNotCommitWithoutTheLocks()
    {
        await using var other = await Source.OpenConnectionAsync();
        var actor = await Holding(A);
        await actor.Do(tx => tx.Enlist(other.BeginTransaction()));
        other.Execute(Debit);
        await AssertRefused("enlisted already", actor.Do(tx => tx.GetConnection()));

        await TerminateHolders();

        await Assert.ThrowsAsync<LocksLostException>(actor.Commit);
        AssertRolledBack();
    }

    [ServerFact]
    public async Task AnAmbientTransactionScopeIsRefusedUnlessItIsSuppressed()
    {
        const System.Transactions.TransactionScopeAsyncFlowOption Flows = System.Transactions.TransactionScopeAsyncFlowOption.Enabled;
        using (new System.Transactions.TransactionScope(Flows))
        {
            await AssertRefused("TransactionScope", Task.Run(() => NewManager().Run(HalfATransfer)));
            AssertRolledBack();
            Assert.True(IsFree(A));

            using var alone = new System.Transactions.TransactionScope(System.Transactions.TransactionScopeOption.Suppress, Flows);
            NewManager().Run(HalfATransfer);
            await NewManager().RunAsync(async tx => (await tx.GetConnectionAsync()).Execute(Credit));
        }

        Assert.Equal(Transferred, Balances);
    }

    private static async Task AssertRefused(string advice, Task step) =>
        Assert.Contains(advice, (await Assert.ThrowsAsync<InvalidOperationException>(() => step)).Message, StringComparison.Ordinal);

    private void AssertRolledBack() => Assert.Equal((Untouched, 0), (Balances, cell.Value));

    private void HalfATransfer(Transaction tx)
    {
        tx.Take(A);
        tx.Sql(Debit);
        cell.Value++;
    }

    private async Task<Actor> HalfwayActor()
    {
        var actor = Begin();
        await actor.Do(HalfATransfer);
        return actor;
    }

    /// <summary>Makes the server run PL/pgSQL inside the COMMIT of any change to an account.</summary>
    private void AtCommit(string statement) => Admin($"""
        create function at_commit() returns trigger language plpgsql as $$ begin {statement}; return null; end $$;
        create constraint trigger at_commit after update on account initially deferred for each row execute function at_commit()
        """);
}
