using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// Holds the locks of <see cref="LockKeyAttribute"/> resources outside the process, so that they bind every process that uses it.
/// The package <c>LockPoint.Postgres</c> has one.
/// </summary>
public abstract class LockServer
{
    internal LockServer()
    {
    }

    /// <summary>Makes the session of one attempt. It does no I/O.</summary>
    internal abstract RemoteLocks OpenSession(TransactionContext context);

    /// <summary>How long an attempt waits for a lock in one place while it holds locks in another, where no one detector sees a cycle.</summary>
    internal abstract TimeSpan SpanningWaitLimit(int attempt);
}
