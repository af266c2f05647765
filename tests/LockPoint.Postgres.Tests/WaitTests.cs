namespace LockPoint.Postgres.Tests;

public partial class WaitTests(Cluster cluster) : ServerTest(cluster)
{
    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ATimeoutNamesTheHolderAndLeavesTheLocksAndTheSqlAsTheyWere(bool inSql)
    {
        var holder = await Holding(new Row(A, 2));
        var backend = await holder.Ask(tx => tx.GetConnection().ProcessID);
        var waiter = await Holding(B, manager: NewManager(timeout: Soon));
        await waiter.Do(tx => _ = inSql ? tx.Sql(Debit) : null);
        var before = LockCount;

        var error = await Assert.ThrowsAsync<LockTimeoutException>(() => waiter.Do(tx => tx.LockAll([new Row(A, 1), new Row(A, 2), new Row(A, 3)], Update)));

        Assert.Contains($"Update on Table(a)/Row(2) in PostgreSQL, held by backend {backend}", error.Message, StringComparison.Ordinal);
        Assert.Equal(before, LockCount);
        await waiter.Do(tx => tx.Sql(inSql ? Credit : $"{Debit}; {Credit}"));
        await Task.WhenAll(waiter.Commit(), holder.Commit());
        Assert.Equal(Transferred, Balances);
    }

    [ServerFact]
    public async Task ATimeoutOfZeroDoesNotMeanForEver()
    {
        var holder = await Holding(A);
        Assert.Throws<LockTimeoutException>(() => NewManager(timeout: TimeSpan.Zero).Run(tx => tx.Take(A)));
        await holder.Commit();
    }

    [ServerTheory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task ATokenCancelsAWait(bool isAsync, bool inSql)
    {
        var holder = await Holding(A);
        using var cancellation = new CancellationTokenSource();
        var manager = NewManager(timeout: Timeout.InfiniteTimeSpan);
        var waiter = isAsync
            ? manager.RunAsync(async tx => { Prelude(tx); await tx.LockAsync(A, Shared); }, cancellation.Token)
            : Task.Run(() => manager.Run(tx => { Prelude(tx); tx.Lock(A, Shared); }, cancellationToken: cancellation.Token));
        await UntilWaiting(1);

        await cancellation.CancelAsync();

        Assert.Equal(cancellation.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiter)).CancellationToken);
        await Until("select count(*) = 1 from pg_locks where locktype = 'advisory'");
        Assert.Equal(Untouched, Balances);
        await holder.Commit();

        void Prelude(Transaction tx)
        {
            tx.Take(B);
            _ = inSql ? tx.Sql(Debit) : null;
        }
    }

    [ServerFact]
    public async Task TheSettingsOfAWaitReachNeitherTheBodyNorThePool()
    {
        const string Settings = "select current_setting('lock_timeout') || ' ' || current_setting('statement_timeout')";
        var source = NewSource("Maximum Pool Size=1;No Reset On Close=true;Options=-c lock_timeout=7min -c statement_timeout=8min");
        var (first, second, waiter) = (await Holding(A), await Holding(B), Begin(NewManager(source)));
        foreach (var (holder, table) in new[] { (first, A), (second, B) })
        {
            var waiting = waiter.Take(table);
            await UntilWaiting(1);
            await Task.WhenAll(holder.Commit(), waiting);
            Assert.Equal("7min 8min", await waiter.Ask(tx => tx.Sql(Settings)));
        }

        await waiter.Commit();
        await using var pooled = await source.OpenConnectionAsync();
        Assert.Equal("7min 8min", pooled.Execute(Settings));
    }

    [ServerFact]
    public async Task AWaitOutlastsTheCommandAndStatementTimeouts()
    {
        var holder = await Holding(A);
        var waiter = NewManager(NewSource("Command Timeout=2;Options=-c statement_timeout=2s")).RunAsync(async tx => await tx.LockAsync(A, Exclusive));
        await Until("select exists (select from pg_stat_activity where wait_event = 'advisory' and query_start < now() - interval '2.5 s')");
        await Task.WhenAll(holder.Commit(), waiter);
    }

    [ServerFact]
    public async Task ADeadlockBetweenProcessesRetriesOneOfThem()
    {
        using var other = new OtherProcess(Cluster.ConnectionString());
        await other.Do("lock a");
        await other.Do($"sql {Debit}");
        var own = await Holding(B);
        await own.Do(tx => tx.Sql(Credit));

        _ = own.Take(A);
        var ownCommit = own.Commit();
        await UntilWaiting(1);
        await other.Do("lock b");
        var attempts = await other.Commit();
        await ownCommit;

        Assert.True(attempts + own.Attempts > 2);
        Assert.Equal(Transferred, Balances);
    }

    [ServerTheory]
    [InlineData(Shared, Exclusive)]
    [InlineData(Shared, SharedIntentionExclusive)]
    [InlineData(IntentionExclusive, SharedIntentionExclusive)]
    public async Task TwoHoldersThatBothUpgradeBothCommit(LockMode held, LockMode wanted)
    {
        Actor[] actors = [await Holding(A, held), await Holding(A, held)];
        Array.ForEach(actors, actor => actor.Do(tx => tx.Upgrade(A, wanted)));
        await Task.WhenAll(actors.Select(actor => actor.Commit()));
        Assert.True(actors.Sum(actor => actor.Attempts) > 2);
    }

    [ServerFact]
    public async Task TheLocksKnownOnEntryTakeOneStatementAndTheirReleaseAnother()
    {
        var statements = 0;
        var mover = new Mover(NewManager());
        using var listener = new System.Diagnostics.ActivityListener
        {
            ShouldListenTo = source => source.Name == "Npgsql",
            Sample = (ref _) => System.Diagnostics.ActivitySamplingResult.AllData,

            // Npgsql 8 gives a batch no text, but traces nothing else.
            ActivityStopped = activity => statements += (activity.GetTagItem("db.query.text") ?? activity.GetTagItem("db.user")) is null ? 0 : 1,
        };
        mover.Move(new Row(A, 1), new Row(A, 2));
        System.Diagnostics.ActivitySource.AddActivityListener(listener);

        mover.Move(new Row(A, 1), new Row(B, 2));
        await mover.MoveAsync(new Row(A, 1), new Row(B, 2));

        Assert.Equal(4, statements);
    }

    [ServerFact]
    public async Task ABatchIsTakenInTheOrderOfItsKeysOnTheServer()
    {
        // The order in the process follows randomized string hashes, so it would match for all of these only by chance.
        var tables = Enumerable.Range(0, 12).Select(i => new Table($"t{i}")).OrderBy(KeyMappingTests.FirstKeyOf).ToList();
        var holder = await Holding(tables[6]);
        var waiter = Begin();
        _ = waiter.Do(tx => tx.LockAll(Enumerable.Reverse(tables), Exclusive));
        await UntilWaiting(1);

        Assert.Equal(tables[7..], tables.Where(table => IsFree(table)));
        await Task.WhenAll(holder.Commit(), waiter.Commit());
    }

    [ServerFact]
    public async Task ABatchTakesItsNamedLocksBeforeThoseInTheProcess()
    {
        var (manager, cell) = (NewManager(), new Cell());
        var holder = await Holding(A, manager: manager);
        var waiter = Begin(manager);
        _ = waiter.Do(tx => tx.LockAll([cell, new Row(A, 1)], Exclusive));
        await UntilWaiting(1);

        Assert.True(await holder.Ask(tx => tx.TryLock(cell, Exclusive)));
        await Task.WhenAll(holder.Commit(), waiter.Commit());
    }

    [ServerFact]
    public async Task NoTwoConflictingModesAreEverHeldAtOnce()
    {
        var (holders, overlaps) = (new List<LockMode>(), 0);
        await Task.WhenAll(Enumerable.Range(0, 6).Select(seed => Task.Run(async () =>
        {
            var (random, manager) = (new Random(seed), NewManager());
            for (var i = 0; i < 100; i++)
            {
                var (first, second) = ((LockMode)random.Next(6), (LockMode)random.Next(6));
                await manager.RunAsync(async tx =>
                {
                    await tx.LockAsync(A, first);
                    await tx.LockAsync(A, i % 4 == 0 ? second : first);
                    await HoldAsync(tx.HeldMode(A)!.Value);
                });
            }
        })));

        Assert.Equal(0, overlaps);

        async Task HoldAsync(LockMode mode)
        {
            lock (holders)
            {
                overlaps += holders.Count(other => Locking.ModeTable.ConflictsWith(Transaction.ToMode(mode), Transaction.ToMode(other)));
                holders.Add(mode);
            }

            await Task.Delay(1);
            lock (holders)
            {
                holders.Remove(mode);
            }
        }
    }

    [ServerFact]
    public async Task TryLockIsNotRefusedForOthersOfItsOwnGroup()
    {
        // Stands where a compatible request does between its probe and the end of its statement.
        var readersKey = KeyMappingTests.FirstKeyOf(A) + 1;
        await using var prober = await Source.OpenConnectionAsync();
        var tries = 0;
        for (var isGranted = false; !isGranted; tries++)
        {
            Assert.True(tries < 20);
            prober.Execute($"select pg_advisory_lock({readersKey})");
            var trying = Task.Run(() => IsFree(A, IntentionExclusive));
            while (!trying.IsCompleted && Admin("select exists (select from pg_locks where not granted)") is false)
            {
                await Task.Yield();
            }

            // On a stalled machine the grace may run out first, and the try is repeated.
            prober.Execute("select pg_advisory_unlock_all()");
            isGranted = await trying;
        }
    }

    private sealed partial class Mover(LockManager manager)
    {
        [Transaction]
        public void Move(Transaction tx, Row from, Row to)
        {
            from.Touch();
            to.Touch();
        }

        [Transaction]
        public async Task MoveAsync(Transaction tx, Row from, Row to)
        {
            from.Touch();
            to.Touch();
        }
    }
}
