namespace LockPoint.Postgres.Sessions;

/// <summary>A connection that holds locks is idle while the body works, and the server must not end it for that.</summary>
internal static class IdleTimeouts
{
    // A server before version 14 lacks the first.
    private const string Settings =
        "(values ('idle_session_timeout'), ('idle_in_transaction_session_timeout')) as setting(name)";

    /// <summary>Keeps each value in a setting of our own.</summary>
    public static Statement Suspend { get; } = new($"""
        select set_config('lockpoint.' || name, current_setting(name), false), set_config(name, '0', false)
        from {Settings} where current_setting(name, true) <> '0'
        """);

    /// <summary>Npgsql resets a connection only when it is next used, so in the pool it would have no timeout.</summary>
    public static Statement Restore { get; } = new($"""
        select set_config(name, current_setting('lockpoint.' || name), false), set_config('lockpoint.' || name, '', false)
        from {Settings} where current_setting('lockpoint.' || name, true) <> ''
        """);
}
