using System.Data.Common;
using LockPoint.Postgres.Keys;
using LockPoint.Postgres.Locks;
using LockPoint.Postgres.Sessions;
using LockPoint.Resources;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres;

/// <summary>
/// Holds the locks of <see cref="LockKeyAttribute"/> resources as PostgreSQL advisory locks. Give it to
/// <see cref="LockManagerOptions.LockServer"/>. It does not own its data sources, and needs no disposal.
/// </summary>
public sealed class PostgresLockServer : LockServer
{
    private readonly string[] names;
    private readonly TimeSpan spanningWait = TimeSpan.FromSeconds(2);
    private readonly TimeSpan lossCheckInterval = TimeSpan.FromSeconds(1);
    private WaitingRoom[]? rooms;

    /// <summary>Holds every lock in one database.</summary>
    /// <param name="dataSource">The database. Each running transaction that has named a lock keeps one of its connections.</param>
    public PostgresLockServer(NpgsqlDataSource dataSource) => (names, Sources) = ([""], [Checked(dataSource, nameof(dataSource))]);

    /// <summary>Spreads root resources over several databases. A resource is locked where its root is.</summary>
    /// <param name="servers">The databases by name. The names alone place a root, so every process must use the same ones.</param>
    public PostgresLockServer(IReadOnlyDictionary<string, NpgsqlDataSource> servers)
    {
        ArgumentNullException.ThrowIfNull(servers);
        names = servers.Count > 0 ? [.. servers.Keys.Order(StringComparer.Ordinal)] : throw new ArgumentException("There must be at least one server.", nameof(servers));
        Sources = [.. names.Select(name => Checked(servers[name], nameof(servers)))];
    }

    /// <summary>
    /// How long a first attempt waits for a lock while it holds locks in another place, on another server or in the process,
    /// before it takes that for a deadlock and runs again. It doubles with each attempt. The default is 2 seconds.
    /// </summary>
    public TimeSpan SpanningWait
    {
        get => spanningWait;
        init => spanningWait = Checked(value, nameof(SpanningWait));
    }

    /// <summary>How often the locks of a transaction that asked for a loss token are checked. The default is 1 second.</summary>
    public TimeSpan LossCheckInterval
    {
        get => lossCheckInterval;
        init => lossCheckInterval = Checked(value, nameof(LossCheckInterval));
    }

    /// <summary>In the order of their names, on which every process agrees.</summary>
    internal NpgsqlDataSource[] Sources { get; }

    /// <summary>One for each source.</summary>
    internal WaitingRoom[] Rooms => LazyInitializer.EnsureInitialized(ref rooms, () => Array.ConvertAll(Sources, _ => new WaitingRoom()));

    /// <summary>The index of the source that holds the lock.</summary>
    internal int PlaceOf(KeyedNode node) => names.Length == 1 ? 0 : KeyMapping.ServerOf(node, names);

    internal override RemoteLocks OpenSession(TransactionContext context) => new PostgresSession(this, context);

    /// <summary>The jitter lets one member of a cycle give up first. The growth lets a wait that is merely long reach the real timeout.</summary>
    internal override TimeSpan SpanningWaitLimit(int attempt) =>
        TimeSpan.FromMilliseconds(Math.Min(spanningWait.TotalMilliseconds * Math.Pow(2, attempt - 1) * (1 + (Random.Shared.NextDouble() / 2)), int.MaxValue));

    private static NpgsqlDataSource Checked(NpgsqlDataSource source, string parameter)
    {
        ArgumentNullException.ThrowIfNull(source, parameter);

        // Read as text, since not every version of Npgsql has the property.
        var settings = new DbConnectionStringBuilder { ConnectionString = source.ConnectionString };
        return settings.TryGetValue("Multiplexing", out var value) && bool.TryParse(value as string, out var isOn) && isOn
            ? throw new ArgumentException("A multiplexing data source shares connections among callers, and with them their locks. Use one with Multiplexing=false.", parameter)
            : source;
    }

    private static TimeSpan Checked(TimeSpan value, string option) => value.TotalMilliseconds is >= 1 and <= int.MaxValue
        ? value
        : throw new ArgumentOutOfRangeException(option, value, $"{option} must be between a millisecond and 24 days.");
}
