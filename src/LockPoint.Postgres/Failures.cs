using LockPoint.Locking;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres;

/// <summary>Tells PostgreSQL's errors apart, and words this package's own.</summary>
internal static class Failures
{
    public const string OtherBackend = "their connection seems to have moved to another backend, as it does behind a pooler in transaction mode. Connect directly, or pool by session.";

    public static bool Is(this Exception? error, string sqlState) => error is PostgresException reported && reported.SqlState == sqlState;

    public static LocksLostException Lost(string reason, Exception? cause) =>
        new($"The transaction's locks in PostgreSQL are lost, so it cannot commit: {reason}", cause);

    public static string ReasonForLoss(Exception cause) => cause switch
    {
        PostgresException { SqlState: PostgresErrorCodes.OutOfMemory } =>
            "the server's lock table is full. Raise max_locks_per_transaction, lower EscalationThreshold, or lock an ancestor instead.",
        PostgresException { SqlState: PostgresErrorCodes.InvalidSqlStatementName or PostgresErrorCodes.DuplicatePreparedStatement } => OtherBackend,
        InvalidCastException => $"the data source cannot send their keys. A slim one needs EnableArrays(). {cause.Message}",
        _ => $"their connection failed. {cause.Message}",
    };

    public static NpgsqlException NotReplicated(PostgresNotice warning) =>
        new($"The commit stands on the primary, but no synchronous standby has confirmed it, so a failover could lose it: {warning.MessageText}.");

    public static LockTimeoutException PoolExhausted(Exception cause) =>
        new($"No connection came free to hold the transaction's locks; each running transaction keeps one. {cause.Message}");

    public static InvalidOperationException NoServer(TransactionContext context) =>
        new($"{context.Name} runs on a LockManager that does not use PostgreSQL. Set LockManagerOptions.LockServer to a PostgresLockServer, and use that manager.");

    public static InvalidOperationException WhichServer() =>
        new("There are several servers. Pass GetConnection the resource whose server is meant.");

    public static InvalidOperationException SecondServer() =>
        new("The transaction's SQL has begun on another server, and two cannot commit as one. Keep what changes together under one root resource.");

    public static InvalidOperationException NotLocked(LockNode node) =>
        new($"A fencing token for {node.Name} means nothing until it is locked in Shared mode or stronger. Lock it first.");

    public static InvalidOperationException Standby() =>
        new("The data source leads to a standby, whose locks bind nobody on the primary. Connect to the primary; with several hosts, set Target Session Attributes=primary.");

    public static InvalidOperationException SnapshotPredatesLock() =>
        new("A lock was requested after the transaction's SQL had left READ COMMITTED, so its snapshot would miss what the last holder wrote. Take every lock first, or keep the level.");

    /// <summary>The error to report if the body's own use of the connection made the server or Npgsql refuse a statement unrun.</summary>
    public static InvalidOperationException? LeftByBody(Exception error) => error switch
    {
        NpgsqlOperationInProgressException => new("The transaction's connection is busy. Finish each command, and dispose its reader, before the next lock or the end of the body.", error),
        PostgresException { SqlState: PostgresErrorCodes.InFailedSqlTransaction } =>
            new("A statement of the transaction failed and the body went on, but PostgreSQL has discarded all its SQL. Let the error pass, or run the statement in a joined call.", error),
        PostgresException { SqlState: PostgresErrorCodes.NoActiveSqlTransaction } =>
            new("The body ended the database transaction itself, and what it committed stands. Leave COMMIT and ROLLBACK to LockPoint.", error),
        _ => null,
    };
}
