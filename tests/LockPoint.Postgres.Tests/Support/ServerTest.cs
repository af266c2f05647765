using System.Diagnostics;

namespace LockPoint.Postgres.Tests.Support;

/// <summary>Gives a test a table of two accounts with 100 each, and fails it if a lock or an open transaction outlives it.</summary>
[Collection(nameof(Cluster))]
public abstract class ServerTest(Cluster cluster) : IAsyncLifetime
{
    protected const string Debit = "update account set balance = balance - 10 where id = 1", Credit = "update account set balance = balance + 10 where id = 2";
    protected const string Untouched = "100 100", Transferred = "90 110";

    /// <summary>Long enough that no wait ends by it unless a test hangs.</summary>
    protected static readonly TimeSpan Never = TimeSpan.FromMinutes(2);
    protected static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(50);
    protected static readonly Table A = new("a"), B = new("b");

    private readonly Stack<IDisposable> owned = [];
    private NpgsqlDataSource admin = null!;

    protected Cluster Cluster => cluster;

    protected NpgsqlDataSource Source { get; private set; } = null!;

    protected string Balances => (string)Admin("select string_agg(balance::text, ' ' order by id) from account")!;

    protected long LockCount => (long)Admin("select count(*) from pg_locks where locktype = 'advisory'")!;

    public Task InitializeAsync()
    {
        admin = Own(NpgsqlDataSource.Create($"{cluster.Server.ConnectionString};Database=east"));
        Source = NewSource();
        Admin("""
            drop schema public cascade; create schema public; grant usage on schema public to app;
            create table account (id int primary key, balance int); insert into account values (1, 100), (2, 100); grant all on account to app
            """);
        return Task.CompletedTask;
    }

    public async Task DisposeAsync()
    {
        try
        {
            // The pools are still open, so a lock that went back into one shows. A killed backend takes a moment to go.
            await Until("select not exists (select from pg_locks where locktype = 'advisory') and not exists (select from pg_stat_activity where state like 'idle in%')");
        }
        finally
        {
            Admin("select count(pg_terminate_backend(pid)) from pg_stat_activity where usename = 'app'");
            while (owned.TryPop(out var thing))
            {
                thing.Dispose();
            }
        }
    }

    protected T Own<T>(T thing)
        where T : IDisposable
    {
        owned.Push(thing);
        return thing;
    }

    protected NpgsqlDataSource NewSource(string settings = "", string database = "east") => Own(NpgsqlDataSource.Create(cluster.ConnectionString(database, settings)));

    /// <summary>Managers share nothing but the server, as processes do.</summary>
    protected LockManager NewManager(NpgsqlDataSource? source = null, TimeSpan? timeout = null) => NewManager(new PostgresLockServer(source ?? Source) { SpanningWait = Never }, timeout);

    protected static LockManager NewManager(PostgresLockServer server, TimeSpan? timeout = null) => new(new LockManagerOptions { LockServer = server, LockTimeout = timeout ?? Never });

    protected Actor Begin(LockManager? manager = null, Protocol protocol = Protocol.StrictTwoPhase, CancellationToken cancellation = default) =>
        Own(new Actor(manager ?? NewManager(), protocol, cancellation));

    protected async Task<Actor> Holding(IResource resource, LockMode mode = Exclusive, LockManager? manager = null, Protocol protocol = Protocol.StrictTwoPhase)
    {
        var actor = Begin(manager, protocol);
        await actor.Take(resource, mode);
        return actor;
    }

    /// <summary>Whether another process could lock the root now.</summary>
    protected bool IsFree(IResource root, LockMode mode = Exclusive, LockManager? manager = null) => (manager ?? NewManager()).Run(tx => tx.TryLock(root, mode));

    protected object? Admin(string sql)
    {
        using var connection = admin.OpenConnection();
        return connection.Execute(sql);
    }

    /// <summary>Ends every backend that holds an advisory lock, and waits until they are gone.</summary>
    protected Task TerminateHolders()
    {
        Admin("select count(pg_terminate_backend(pid)) from (select distinct pid from pg_locks where locktype = 'advisory' and granted) as holder");
        return Until("select not exists (select from pg_locks where locktype = 'advisory')");
    }

    protected void Restart(Action? whileDown = null)
    {
        cluster.Server.Crash();
        whileDown?.Invoke();
        cluster.Server.Start();
        Sessions.Pools.Clear(admin);
    }

    protected Task UntilWaiting(int backends) => Until($"select count(*) = {backends} from pg_locks where not granted");

    protected async Task Until(string condition)
    {
        for (var watch = Stopwatch.StartNew(); Admin(condition) is not true; await Task.Delay(2))
        {
            Assert.True(watch.Elapsed < TimeSpan.FromSeconds(30), $"This never came true: {condition}");
        }
    }
}
