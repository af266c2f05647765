namespace LockPoint;

/// <summary>The rules that say when a transaction may take and release locks.</summary>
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
}
