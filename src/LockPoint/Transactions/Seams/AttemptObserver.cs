using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Is told what one context's attempts do: grants and accesses while the lock is held, and releases before they happen.
/// </summary>
internal abstract class AttemptObserver
{
    public abstract void Began();

    public abstract void Granted(LockNode node, RequestKind kind);

    public abstract void Accessed(LockNode node, string property, bool isWrite, long? version = null);

    public abstract void Weakened(LockNode node, Mode mode);

    /// <summary>The caller has the graph's latch.</summary>
    public abstract void Queued(Waiter waiter);

    public abstract void GaveUp(Waiter waiter);

    public abstract void SavepointSet();

    public abstract void RolledBackToSavepoint();

    /// <summary>The attempt has committed or, with a cause, aborted. Its locks are about to go.</summary>
    public abstract void Ended(string? abortCause);
}
