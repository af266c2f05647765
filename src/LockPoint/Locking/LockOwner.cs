namespace LockPoint.Locking;

/// <summary>Whoever holds and awaits locks. An owner is reused, one attempt after another.</summary>
internal abstract class LockOwner
{
    /// <summary>The attempts after which only age can count against an owner, so that none starves.</summary>
    public const int Patience = 8;

    public readonly int Id;

    public IntentionSlots Slots;

    /// <summary>See <see cref="ThinSwaps"/>.</summary>
    public bool IsStoring;

    /// <summary>The graph of the manager that the owner now works for.</summary>
    public WaitGraph Graph = null!;

    /// <summary>What the owner runs, for messages.</summary>
    public string Name = "";

    /// <summary>Smaller is older. A retry keeps it, so a repeated victim ends up the oldest.</summary>
    public long Timestamp;

    public int Attempt;

    public int Priority;

    /// <summary>Counts the attempts of all its transactions, so that others can tell one from the next.</summary>
    public int Turns;

    /// <summary>Why the attempt must roll back, once it must.</summary>
    public volatile AbortReason? AbortReason;

    /// <summary>The rest is guarded by the graph's latch.</summary>
    public Waiter? Waiting;

    /// <summary>Null unless the attempt has released a write early or used such a write.</summary>
    public CommitDependencies? Dependencies;

    protected LockOwner() => Id = Registry<LockOwner>.Add(this);

    public bool IsVeteran => Attempt > Patience;

    /// <summary>The locks taken so far, those released early included.</summary>
    public abstract int LockCount { get; }

    public abstract int WriteCount { get; }

    /// <summary>False once the attempt is on its way to its end, when a wound would free nothing sooner.</summary>
    public abstract bool IsActive { get; }

    /// <summary>Whether it may sleep outside a queue: it holds intention locks at most, and is free to wait.</summary>
    public abstract bool CanStandBack { get; }

    public bool IsYoungerThan(LockOwner other) => Timestamp != other.Timestamp ? Timestamp > other.Timestamp : Id > other.Id;

    /// <summary>Called on the owner's thread, under the graph's latch, before the wait can end.</summary>
    public abstract void OnQueued(Waiter waiter);
}
