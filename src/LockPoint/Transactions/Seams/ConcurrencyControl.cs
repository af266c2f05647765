using LockPoint.Locking;
using LockPoint.Protocols;

namespace LockPoint.Transactions;

/// <summary>What stands in for a lock that is requested.</summary>
internal enum Cover
{
    Nothing,

    /// <summary>An ancestor's lock. The request is dropped.</summary>
    Ancestor,

    /// <summary>An escalated lock. The request counts as held, and nothing is granted for it.</summary>
    Escalation,
}

/// <summary>
/// A protocol, as the life cycle sees it. An instance belongs to one context, and keeps the protocol's state for one transaction
/// after another. The <c>Request</c> methods check a wish and add its locks to the context's requests; one that throws has added
/// nothing. While the attempt is on no slow path, the life cycle calls nothing here at its start or end.
/// </summary>
internal abstract class ConcurrencyControl
{
    public TransactionContext Context { get; init; } = null!;

    /// <summary>Those that every attempt starts on.</summary>
    public virtual SlowPaths SlowPaths => SlowPaths.None;

    /// <summary>False if it waits for older transactions only, so that no policy need prevent its deadlocks.</summary>
    public virtual bool MayDeadlock => true;

    /// <summary>Whether the attempt has used a resource in a way that no lock of its own shows.</summary>
    public virtual bool HasAccessed => false;

    /// <summary>The level at which it runs a transaction that asks for this one.</summary>
    public virtual Isolation IsolationFor(Isolation wanted) => Isolation.Serializable;

    public abstract void RequestLock(LockNode node, Mode mode);

    /// <summary>Requests locks together with the intention locks above them, in the global order.</summary>
    public abstract void RequestLocks(List<LockNode> nodes, Mode mode);

    public abstract void RequestUpgrade(LockNode node, Mode mode);

    /// <summary>Requests the next locks that an access needs. False once it is covered.</summary>
    public abstract bool RequestAccess(LockNode node, Mode mode, string member);

    /// <summary>Requests a planned lock if the protocol allows it now. The access may never happen, so this refuses nothing.</summary>
    public abstract void RequestPlanned(LockNode node, Mode mode);

    /// <summary>Downgrades a lock or, to <see cref="Mode.None"/>, releases it.</summary>
    public abstract void Release(LockNode node, Mode mode);

    /// <summary>Releases what the protocol allows of the locks that the context's requests do not name.</summary>
    public virtual void ReleaseUnneeded()
    {
    }

    /// <summary>Makes the transaction release nothing early from here on.</summary>
    public virtual void KeepAllLocks()
    {
    }

    /// <summary>A participant will commit under the locks. Throws a retry's signal if a plan has let one go.</summary>
    public virtual void RequireAllLocks()
    {
    }

    public virtual Cover CoverOf(in LockRequest request, Mode mode) => Cover.Nothing;

    /// <summary>The attempt holds a lock that it did not before.</summary>
    public virtual void OnNewLock(LockNode node)
    {
    }

    /// <summary>The request is about to wait.</summary>
    public virtual void BeforeWait(in LockRequest request)
    {
    }

    /// <summary>An attempt begins. It must not wait.</summary>
    public virtual void Start()
    {
    }

    /// <summary>Waits and validates. After it returns, only a participant can still refuse the commit.</summary>
    public virtual ValueTask PrepareAsync(bool isAsync) => default;

    /// <summary>Makes the writes final. It must not throw. The attempt's locks go afterwards.</summary>
    public abstract void Commit();

    /// <summary>Ends an attempt whose undo log has been rolled back, while it still has its locks. It must not throw.</summary>
    public abstract void RollBack();

    /// <summary>Waits, holding nothing, for whatever must happen before the next attempt. An exception ends the transaction.</summary>
    public virtual ValueTask BeforeRetryAsync(AbortReason reason, bool isAsync) => default;

    /// <summary>The context has another manager, and no attempt that has done anything.</summary>
    public virtual void OnManagerChanged()
    {
    }

    /// <summary>The transaction is over, however it ended. It must not throw.</summary>
    public virtual void Close()
    {
    }
}
