namespace LockPoint.Locking;

/// <summary>Why an attempt must roll back and run again.</summary>
/// <param name="Cause">The kind of reason.</param>
/// <param name="Detail">The reason, as a sentence for the user.</param>
/// <param name="Node">The lock that the retry waits to see free, if there is one.</param>
/// <param name="Mode">The mode that it must be free for.</param>
internal sealed record AbortReason(AbortCause Cause, string Detail, LockNode? Node = null, Mode Mode = Mode.None);

internal enum AbortCause
{
    Deadlock,

    /// <summary>A write that the attempt used was rolled back.</summary>
    Cascade,

    /// <summary>An older transaction wanted one of its locks.</summary>
    Wounded,

    /// <summary>The policy took a long wait for a deadlock.</summary>
    LongWait,

    /// <summary>The protocol or the policy forbids a wait.</summary>
    WouldWait,

    /// <summary>A scheme that does not lock found the attempt out of order with another.</summary>
    Conflict,

    /// <summary>A lock was needed after an early release; the retry keeps every lock.</summary>
    ReleasedTooEarly,

    /// <summary>The transaction named no manager, and has met a resource of another; the retry runs under that one.</summary>
    OtherManager,

    /// <summary>The body waits for a condition. The retry comes once what it read has changed.</summary>
    Condition,

    /// <summary>The attempt turns out to need what it read; the retry remembers that.</summary>
    ReadsForgotten,

    /// <summary>The body ended while a task still used the transaction. There is no retry.</summary>
    Abandoned,
}
