namespace LockPoint;

/// <summary>
/// How a resource is protected. Protocols of different schemes are not serializable with each other,
/// so a transaction touches resources of its own scheme only.
/// </summary>
public enum Scheme
{
    /// <summary>Two-phase locks, with intention locks on the ancestors.</summary>
    TwoPhase,

    /// <summary>Exclusive locks that cover one node each and pass from parent to child.</summary>
    Tree,

    /// <summary>Read and write stamps, for <see cref="Protocol.TimestampOrdering"/>.</summary>
    Timestamp,

    /// <summary>Validation at the commit, for <see cref="Protocol.Optimistic"/>.</summary>
    Optimistic,

    /// <summary>Old versions, for <see cref="Protocol.MultiversionTimestamp"/> and <see cref="Protocol.Snapshot"/>.</summary>
    Multiversion,

    /// <summary>A committed and an uncommitted version, for <see cref="Protocol.TwoVersionLocking"/>.</summary>
    TwoVersion,
}
