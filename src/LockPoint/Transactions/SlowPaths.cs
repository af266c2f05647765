namespace LockPoint.Transactions;

/// <summary>Why an attempt needs more than lock words. With none, one test of these spares it all the others.</summary>
[Flags]
internal enum SlowPaths
{
    None = 0,
    Recording = 1,
    Server = 2,

    /// <summary>The protocol reads and writes versions, or the isolation level is a weaker one.</summary>
    Protocol = 4,
    Escalated = 8,

    /// <summary>A lock stays granted though the protocol counts it as released.</summary>
    ReleasePutOff = 16,

    /// <summary>See <see cref="Transactions.SetUp"/>.</summary>
    SetUp = 32,

    /// <summary>See <see cref="BriefLocks"/>.</summary>
    Briefs = 64,

    /// <summary>A resource is locked that no access has bound to the manager yet. See <see cref="Binding"/>.</summary>
    Reserved = 128,

    /// <summary>The protocol must know whether the body has touched guarded state, and it has not.</summary>
    BeforeFirstAccess = 256,

    /// <summary>Under these, a lock word that allows an access is not enough.</summary>
    Accesses = ((BeforeFirstAccess * 2) - 1) | Remembering | Committing,

    /// <summary>The protocol has rules of its own for each new lock.</summary>
    Restricted = 512,

    /// <summary>A lock has been released or downgraded.</summary>
    Shrinking = 1024,

    /// <summary>There are requests that have not been granted yet.</summary>
    Listing = 2048,

    /// <summary>Under these, a lock that is free may not just be taken.</summary>
    NewLocks = ((Listing * 2) - 1) | Committing,

    /// <summary>The protocol or a participant has something to do at the attempt's end.</summary>
    CleanUp = 4096,

    /// <summary>Every read goes into the <see cref="ReadLog"/>, and no lock goes before the end.</summary>
    Remembering = 8192,

    /// <summary>A <c>BeforeCommit</c> action is running. It may read again what was read, and do nothing else.</summary>
    Committing = 16384,
}
