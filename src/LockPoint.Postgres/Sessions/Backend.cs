namespace LockPoint.Postgres.Sessions;

/// <summary>The server process that holds a connection's locks. A restarted server may use a process id again, hence its start.</summary>
internal sealed record Backend(int ProcessId, double ServerStart)
{
    /// <summary>What a statement ends its row with to say where it ran.</summary>
    public const string Columns = $"pg_backend_pid(), {Start}";

    private const string Start = "date_part('epoch', pg_postmaster_start_time())";

    public Statement IsAlive => new($"select exists (select from pg_stat_get_activity($1)) and {Start} = $2", ProcessId, ServerStart);

    public Statement Cancel => new($"select case when {Start} = $2 then pg_cancel_backend($1) end", ProcessId, ServerStart);

    public static Backend Of(object[] row) => new((int)row[^2], (double)row[^1]);
}
