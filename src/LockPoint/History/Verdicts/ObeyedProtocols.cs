namespace LockPoint.History;

/// <summary>The locking protocols that a transaction kept to. Each requires that locks covered all its reads and writes.</summary>
[Flags]
public enum ObeyedProtocols
{
    /// <summary>None of them.</summary>
    None = 0,

    /// <summary>No lock was acquired or upgraded after a release or downgrade.</summary>
    TwoPhase = 1,

    /// <summary>Two-phase, and X, SIX and IX were kept to the end; SIX may become IX.</summary>
    StrictTwoPhase = 2,

    /// <summary>Every lock was kept to the end.</summary>
    RigorousTwoPhase = 4,

    /// <summary>Rigorous, and every lock was taken before the first read or write.</summary>
    ConservativeTwoPhase = 8,

    /// <summary>Only X on tree nodes, each once, and each but the first while its parent was held.</summary>
    Tree = 16,

    /// <summary>It locked resources that have parents, always holding the parent in a sufficient mode.</summary>
    MultipleGranularity = 32,
}
