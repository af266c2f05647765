using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>
/// Notices a commit whose wait for a synchronous standby was cancelled, as the command timeout does. The server then only
/// warns, and reports success.
/// </summary>
internal sealed class ReplicationWatch : IDisposable
{
    /// <summary>A column for the transaction that is to commit. A stricter setting would hide the warning.</summary>
    public const string ShowWarnings =
        "case current_setting('client_min_messages') when 'error' then set_config('client_min_messages', 'warning', true) end";

    private readonly NpgsqlConnection connection;
    private PostgresNotice? warning;

    public ReplicationWatch(NpgsqlConnection connection)
    {
        this.connection = connection;
        connection.Notice += OnNotice;
    }

    public void ThrowIfCutShort()
    {
        if (warning is not null)
        {
            throw Failures.NotReplicated(warning);
        }
    }

    public void Dispose() => connection.Notice -= OnNotice;

    /// <summary>Its code is that of any warning, and its text is translated.</summary>
    private void OnNotice(object sender, NpgsqlNoticeEventArgs told) =>
        warning ??= told.Notice is { InvariantSeverity: "WARNING", Routine: "SyncRepWaitForLSN" } ? told.Notice : null;
}
