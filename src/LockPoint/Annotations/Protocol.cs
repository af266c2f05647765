namespace LockPoint;

/// <summary>How a transaction is kept apart from the others. Each protocol belongs to one <see cref="Scheme"/>.</summary>
public enum Protocol
{
    /// <summary>No lock is taken after a release, and write locks stay until the end.</summary>
    StrictTwoPhase,

    /// <summary>Every lock stays until the end.</summary>
    RigorousTwoPhase,

    /// <summary>No lock is taken after a release. Write locks may go early.</summary>
    TwoPhase,

    /// <summary>All locks are taken together before the body and stay until the end.</summary>
    ConservativeTwoPhase,

    /// <summary>Any node may be locked first, the others only under their parent, and none twice.</summary>
    Tree,

    /// <summary>No locks: conflicting accesses must come in the order in which their transactions began, or the late one runs again.</summary>
    TimestampOrdering,

    /// <summary>No locks: the body works on a private copy, which is validated and written at the end.</summary>
    Optimistic,

    /// <summary>Timestamp ordering over old versions, so that a read is never refused.</summary>
    MultiversionTimestamp,

    /// <summary>Reads see what was committed at the start. Not serializable: write skew is possible.</summary>
    Snapshot,

    /// <summary>Readers see the committed value beside one writer, whose commit waits for them.</summary>
    TwoVersionLocking,
}
