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
}
