namespace LockPoint.Locking;

/// <summary>Whoever holds and awaits locks. An owner is reused, one attempt after another.</summary>
internal class LockOwner
{
    public readonly int Id;

    public IntentionSlots Slots;

    /// <summary>The graph of the manager that the owner now works for.</summary>
    public WaitGraph Graph = null!;

    /// <summary>What the owner runs, for messages.</summary>
    public string Name = "";

    /// <summary>Smaller is older. A retry keeps it, so a repeated victim ends up the oldest.</summary>
    public long Timestamp;

    /// <summary>Why the attempt must roll back, once it must.</summary>
    public volatile Doom? Doom;

    /// <summary>The rest is guarded by the graph's latch.</summary>
    public Waiter? Waiting;

    /// <summary>Null unless the attempt has released a write early or used such a write.</summary>
    public CommitDependencies? Dependencies;

    public LockOwner() => Id = OwnerRegistry.Add(this);

    public bool IsYoungerThan(LockOwner other) => Timestamp != other.Timestamp ? Timestamp > other.Timestamp : Id > other.Id;
}
