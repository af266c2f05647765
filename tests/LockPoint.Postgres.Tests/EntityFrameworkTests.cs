using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace LockPoint.Postgres.Tests;

public enum Arrangement
{
    Sqlite,
    Postgres,
    LocksConnection,
}

public class EntityFrameworkTests(Cluster cluster) : ServerTest(cluster)
{
    private const string Seeded = "first 0 here 0 [1] 1";

    private readonly Cell cell = new();
    private DbContextOptions options = null!;
    private LockManager manager = null!;

    public static TheoryData<Arrangement> All => [.. Enum.GetValues<Arrangement>()];

    public static TheoryData<Arrangement> WithOwnConnection => [Arrangement.Sqlite, Arrangement.Postgres];

    private string Stored
    {
        get
        {
            using var db = new Store(options);
            return string.Join("; ", Load(db).OrderBy(order => order.Name).AsEnumerable().Select(Describe));
        }
    }

    [ServerTheory, MemberData(nameof(All))]
    public async Task RowsCommitWithMemoryAndARetryAddsThemOnce(Arrangement arrangement)
    {
        await using var own = Start(arrangement);

        await manager.RunAsync(async tx =>
        {
            await using var shared = arrangement == Arrangement.LocksConnection ? On(await tx.GetConnectionAsync()) : null;
            var db = shared ?? own;
            await tx.EnlistAsync(db);
            cell.Value++;
            db.AddRange(new Order { Name = "second" }, new Order { Name = "third" });
            await db.SaveChangesAsync();
            RetryOnce(tx);
        });

        Assert.Equal((1, 3), (cell.Value, await own.Orders.CountAsync()));
    }

    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task ARetryStartsFromWhatTheCallerHadLoaded(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);
        var order = Load(db).Single();

        manager.Run(tx =>
        {
            tx.Enlist(db);
            Assert.Equal(Seeded, Describe(order));
            Change(order);
            db.SaveChanges();
            order.Total += 10;
            RetryOnce(tx);
        });

        Assert.Equal("first 11 here! 5 [2] 2", Stored);
        order.Total++;
        Assert.Equal(1, db.SaveChanges());
        Assert.Null(db.Database.CurrentTransaction);
    });

    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task ANewEntityOfTheCallersLosesTheKeyThatARolledBackSaveGaveIt(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);
        var order = new Order { Name = "second", Lines = { new() { Units = 7 } } };

        manager.Run(tx =>
        {
            tx.Enlist(db);
            db.Update(order);
            db.SaveChanges();
            RetryOnce(tx);
        });

        Assert.Equal($"{Seeded}; second 0 here 0 [7] 0", Stored);
    });

    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task AFailedSaveRollsMemoryBackAndLeavesTheContextAsItWas(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);
        var order = Load(db).Single();
        var tracked = db.ChangeTracker.Entries().Count();

        Assert.Throws<DbUpdateException>(() => manager.Run(tx =>
        {
            tx.Enlist(db);
            cell.Value++;
            db.Remove(order);
            db.SaveChanges();
            db.AddRange(new Order { Name = "twice" }, new Order { Name = "twice" });
        }));

        Assert.Equal((0, Seeded, Seeded), (cell.Value, Stored, Describe(order)));
        Assert.Equal((false, tracked), (db.ChangeTracker.HasChanges(), db.ChangeTracker.Entries().Count()));
        Change(order);
        db.SaveChanges();
        Assert.Equal("first 1 here! 5 [2] 2", Stored);
    });

    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task AJoinedCallThatThrowsLeavesItsCallersUnsavedChanges(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);

        manager.Run(tx =>
        {
            tx.Enlist(db);
            var order = Load(db).Single();
            Change(order);
            db.Add(new Order { Name = "second", Lines = { new() { Units = 7 } } });
            Assert.Throws<TimeoutException>(() => manager.Run(inner =>
            {
                inner.Enlist(db);
                Change(order);
                db.Add(new Order { Name = "undone" });
                db.SaveChanges();
                throw new TimeoutException();
            }));
        });

        Assert.Equal("first 1 here! 5 [2] 2; second 0 here 0 [7] 0", Stored);
    });

    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task WhatTheCallerMadeIsPutBackAsItWasWhenItWasAttached(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);
        var (detached, made, note) = (db.Orders.AsNoTracking().Single(), new Order { Name = "second" }, new Note());

        manager.Run(tx =>
        {
            tx.Enlist(db);
            db.Attach(detached);
            db.Add(made);
            detached.Total = 5;
            detached.Notes.Add(note);
            made.Lines.Add(new() { Units = 7 });
            made.Tags.Add(db.Set<Tag>().Single());
            db.SaveChanges();
            RetryOnce(tx);
        });

        Assert.Equal(("first 5 here 0 [1] 1; second 0 here 0 [7] 1", 1), (Stored, db.Set<Note>().Count()));
    });

    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task AChangeThatNobodyHasLookedForSurvivesAJoinedCallThatClearsTheTracker(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);

        manager.Run(tx =>
        {
            tx.Enlist(db);
            db.ChangeTracker.AutoDetectChangesEnabled = false;
            Change(Load(db).Single());
            Assert.Throws<TimeoutException>(() => manager.Run(_ =>
            {
                db.SaveChanges();
                db.ChangeTracker.Clear();
                throw new TimeoutException();
            }));
            db.ChangeTracker.AutoDetectChangesEnabled = true;
        });

        Assert.Equal("first 1 here! 5 [2] 2", Stored);
    });

    [ServerTheory, InlineData(false), InlineData(true)]
    public Task AnEntityThatAnUndoneCallLoadedMustBeLoadedAgainToBeChanged(bool loadsAgain) => Task.Run(() =>
    {
        using var db = Start(Arrangement.Sqlite);

        var error = Record.Exception(() => manager.Run(tx =>
        {
            tx.Enlist(db);
            Order order = null!;
            Assert.Throws<TimeoutException>(() => manager.Run(_ =>
            {
                order = Load(db).Single();
                throw new TimeoutException();
            }));
            (loadsAgain ? Load(db).Single() : order).Total = ++cell.Value;
        }));

        Assert.Equal(loadsAgain ? null : typeof(InvalidOperationException), error?.GetType());
        Assert.Equal(loadsAgain ? (1, "first 1 here 0 [1] 1") : (0, Seeded), (cell.Value, Stored));
    });

#if NEWEST
    [ServerTheory, MemberData(nameof(WithOwnConnection))]
    public Task AComplexCollectionChangesOnce(Arrangement arrangement) => Task.Run(() =>
    {
        using var db = Start(arrangement);
        var order = db.Orders.Single();

        manager.Run(tx =>
        {
            tx.Enlist(db);
            order.Total++;
            order.Steps[0].Tries++;
            Assert.Throws<TimeoutException>(() => manager.Run(_ =>
            {
                order.Steps.Add(new());
                throw new TimeoutException();
            }));
            RetryOnce(tx);
        });

        Assert.Equal([1], db.Orders.AsNoTracking().Single().Steps.Select(step => step.Tries));
    });
#endif

    [ServerTheory, InlineData(false), InlineData(true)]
    public Task AContextThatIsDisposedUnsavedStopsTheCommit(bool adds) => Task.Run(() =>
    {
        Start(Arrangement.LocksConnection).Dispose();

        var error = Assert.Throws<InvalidOperationException>(() => manager.Run(tx =>
        {
            using var db = On(tx.GetConnection());
            tx.Enlist(db);
            cell.Value++;
            var order = db.Orders.Single();
            order.Lines.AddRange(adds ? [new()] : []);
            order.Total += adds ? 0 : 1;
        }));

        Assert.Contains("unsaved changes", error.Message, StringComparison.Ordinal);
        Assert.Equal(0, cell.Value);
    });

    [ServerFact]
    public Task AContextOnTheLocksConnectionIsSavedForItsBodyAndItsActions() => Task.Run(() =>
    {
        Start(Arrangement.LocksConnection).Dispose();

        manager.Run(tx =>
        {
            Assert.Throws<TimeoutException>(() => manager.Run(inner =>
            {
                using var undone = On(inner.GetConnection());
                inner.Enlist(undone);
                undone.Add(new Order { Name = "undone" });
                throw new TimeoutException();
            }));
            var db = On(tx.GetConnection());
            tx.OnCommit(db.Dispose);
            tx.Enlist(db);
            var order = Load(db).Single();
            Change(order);
            tx.BeforeCommit(() => order.Total += 10);
        });

        Assert.Equal("first 11 here! 5 [2] 2", Stored);
    });

    [ServerFact]
    public async Task SerializableWritersAreRetriedAlsoUnderARetryingStrategy()
    {
        Start(Arrangement.Postgres).Dispose();
        var retrying = new DbContextOptionsBuilder().UseNpgsql(Source, provider => provider.EnableRetryOnFailure()).Options;

        await Task.WhenAll(Enumerable.Range(0, 8).Select(async i =>
        {
            await using var db = new Store(i % 2 == 0 ? options : retrying);
            await db.Database.CreateExecutionStrategy().ExecuteAsync(() => new LockManager().RunAsync(async tx =>
            {
                await tx.EnlistAsync(db, System.Data.IsolationLevel.Serializable);
                (await db.Orders.SingleAsync()).Total++;
            }));
        }));

        Assert.StartsWith("first 8 ", Stored, StringComparison.Ordinal);
    }

    [ServerTheory]
    [InlineData("unsaved changes"), InlineData("already"), InlineData("has ended"), InlineData("TransactionScope")]
    public Task WhatCannotBeMadeAtomicIsRefused(string reason) => Task.Run(() =>
    {
        using var db = Start(Arrangement.Postgres);
        _ = reason == "unsaved changes" ? db.Add(new Order { Name = "early" }) : null;
        using var earlier = reason == "already" ? db.Database.BeginTransaction() : null;
        using var scope = reason == "TransactionScope" ? new System.Transactions.TransactionScope() : null;

        var error = Assert.Throws<InvalidOperationException>(() => manager.Run(tx =>
        {
            cell.Value++;
            tx.Enlist(db);
            db.Dispose();
        }));

        Assert.Contains(reason, error.Message, StringComparison.Ordinal);
        Assert.Equal(0, cell.Value);
    });

    private static Store On(NpgsqlConnection connection) => new(new DbContextOptionsBuilder().UseNpgsql(connection).Options);

    private static IQueryable<Order> Load(Store db) =>
        db.Orders.Include(order => order.Lines).Include(order => order.Tags).AsSingleQuery();

    private static string Describe(Order order) =>
        $"{order.Name} {order.Total} {order.Address.Town} {order.Price.Cents} [{string.Join(',', order.Lines.Select(line => line.Units))}] {order.Tags.Count}";

    private static void Change(Order order)
    {
        order.Total++;
        order.Address = new() { Town = order.Address.Town + "!" };
        order.Price.Cents += 5;
        order.Lines.Add(new() { Units = order.Lines[0].Units + 1 });
        order.Lines.RemoveAt(0);
        order.Tags.Add(new());
    }

    private static void RetryOnce(Transaction tx)
    {
        if (tx.Attempt == 1)
        {
            throw new PostgresException("Once more.", "ERROR", "ERROR", PostgresErrorCodes.SerializationFailure);
        }
    }

    private Store Start(Arrangement arrangement)
    {
        Admin("grant create on schema public to app");
        var builder = new DbContextOptionsBuilder();
        if (arrangement == Arrangement.Sqlite)
        {
            // The database lasts while one connection to it is open.
            var name = $"Data Source={Guid.NewGuid()};Mode=Memory;Cache=Shared";
            Own(new SqliteConnection(name)).Open();
            builder.UseSqlite(name);
        }
        else
        {
            builder.UseNpgsql(Cluster.ConnectionString(settings: "Pooling=false"));
        }

        (options, manager) = (builder.Options, NewManager());
        using var seeder = new Store(options);
        seeder.GetService<IRelationalDatabaseCreator>().CreateTables();
        seeder.Add(new Order { Name = "first", Lines = { new() { Units = 1 } }, Tags = { new() }, Steps = [new()] });
        seeder.SaveChanges();
        return new Store(options);
    }
}
