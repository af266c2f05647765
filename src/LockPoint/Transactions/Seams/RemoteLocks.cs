using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>A participant that must grant some locks before the lock table does.</summary>
internal abstract class RemoteLocks : Participant
{
    /// <summary>Whether an async request is under way. Any thread may ask.</summary>
    public abstract bool IsAwaited { get; }

    /// <summary>The limit of a wait in the process, if what it holds elsewhere makes that shorter than the usual one.</summary>
    public abstract TimeSpan? WaitLimit { get; }

    /// <summary>Whether it must be asked before this, the context's next request, is granted.</summary>
    public abstract bool Lacks(LockNode node, Mode mode);

    /// <summary>Takes its share of the context's coming requests. False if that would wait and may not.</summary>
    public abstract ValueTask<bool> AcquireAsync(bool mayWait, bool isAsync);

    /// <summary>Takes one lock, if it is one of its own, unless that would wait.</summary>
    public abstract bool TryAcquire(LockNode node, Mode mode);

    /// <summary>Downgrades or releases those of the locks that are its own. Children come first.</summary>
    public abstract void Weaken(IEnumerable<LockNode> nodes, Mode mode);

    /// <summary>Ends an aborting attempt's async wait, from any thread. It does not block, and runs no continuation.</summary>
    public abstract void Interrupt();
}
