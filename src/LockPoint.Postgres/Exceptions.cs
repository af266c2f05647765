namespace LockPoint.Postgres;

/// <summary>
/// The connection that held a transaction's locks ended before the commit. Its guarded writes and its SQL are rolled back, and
/// it is not run again. Anything else that the body did may have overlapped with the next holder.
/// </summary>
public sealed class LocksLostException : Exception
{
    internal LocksLostException(string message, Exception? cause)
        : base(message, cause)
    {
    }
}

/// <summary>
/// The server was told to commit and gave no answer, or its standby gave none, so the transaction's SQL stands whole or not at all.
/// Its guarded writes are undone, its rollback actions run, and it is not run again.
/// </summary>
public sealed class CommitUnknownException : Exception
{
    internal CommitUnknownException(long? transactionId, Exception cause)
        : base("PostgreSQL did not confirm the commit, so the transaction's SQL may or may not stand. Find out before running it again"
            + (transactionId is { } id ? $". Unless the server has restarted, pg_xact_status('{id}') tells." : "."), cause) => TransactionId = transactionId;

    /// <summary>
    /// What to ask <c>pg_xact_status</c> about, or <see langword="null"/> if the SQL wrote no row. After a crash or a
    /// failover the server may have given the id to another transaction; look at the data then.
    /// </summary>
    public long? TransactionId { get; }
}
