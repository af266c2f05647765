using LockPoint.Postgres.Sessions;

namespace LockPoint.Postgres.Locks;

/// <summary>Statements over pg_locks. Reading it briefly stops the server's whole lock table, so only failed requests do.</summary>
internal static class LockView
{
    private const string Granted = """
        (select pid, (classid::bigint << 32) | objid::bigint as key, mode = 'ExclusiveLock' as exclusive from pg_locks
          where locktype = 'advisory' and objsubid = 1 and granted and database = (select oid from pg_database where datname = current_database())) as granted
        """;

    /// <summary>Lists the other backends that hold the key, or gives an empty text.</summary>
    public static Statement Holders(long key, bool onlySharers) => new(
        $"select coalesce(string_agg(distinct pid::text, ', '), '') from {Granted} where key = $1 and pid <> pg_backend_pid() and not (exclusive and $2)", key, onlySharers);

    /// <summary>Whether a holder of the lock waits, through any number of others, for this connection.</summary>
    public static Statement WaitsForUs(AdvisoryLock wanted) => new(
        $"""
        with recursive blocker(pid) as (
          select pid from {Granted} where key = $1 and pid <> pg_backend_pid() and (exclusive or $2)
          union select unnest(pg_blocking_pids(pid)) from blocker)
        select pg_backend_pid() in (select pid from blocker)
        """,
        wanted.Key,
        wanted.IsExclusive);

    /// <summary>Releases whichever of the locks the connection has. After an error only the server knows: a timeout can arrive with the lock granted.</summary>
    public static Statement ReleaseAnyOf(List<AdvisoryLock> locks) => new(
        $"""
        select count(case when exclusive then pg_advisory_unlock(key) else pg_advisory_unlock_shared(key) end)
        from {Granted} where pid = pg_backend_pid() and (key, exclusive) in (select * from unnest($1, $2))
        """,
        locks.Select(one => one.Key).ToArray(),
        locks.Select(one => one.IsExclusive).ToArray());
}
