using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>An operation for a transaction to perform.</summary>
/// <param name="Event">What it is.</param>
/// <param name="Order">Its place among all operations.</param>
/// <param name="IsTyped">False if the replay supplied it: an early begin, a missing commit, or part of a retry.</param>
internal sealed record Operation(HistoryEvent Event, int Order, bool IsTyped);

internal enum StepKind
{
    Begin,
    Grant,
    Upgrade,
    Downgrade,
    Release,
    Wait,

    /// <summary>A wait that the deadlock policy ended before it began.</summary>
    Refuse,
    Timeout,
    Read,
    Write,

    /// <summary>A write that stays in the transaction's workspace until its commit.</summary>
    Buffer,

    /// <summary>A write that Thomas's rule found obsolete.</summary>
    Skip,
    Commit,
    Abort,
    Defer,
    Ignore,
}

/// <summary>One thing that happened in a replay. Members that do not apply to its kind are null.</summary>
internal sealed class Step(StepKind kind, long transaction, Operation? operation)
{
    public StepKind Kind { get; set; } = kind;

    public long Transaction { get; } = transaction;

    /// <summary>What the transaction was doing; null if it was between operations.</summary>
    public Operation? Operation { get; } = operation;

    /// <summary>Its index in the history that is judged, if it is part of that.</summary>
    public int? Event { get; init; }

    public string? Item { get; init; }

    public LockMode? Mode { get; init; }

    public long? Version { get; init; }

    public IReadOnlyList<long>? Blockers { get; init; }

    /// <summary>Whose write a read saw; null for the initial value.</summary>
    public long? Writer { get; set; }

    /// <summary>Why the transaction aborted, in a word.</summary>
    public string? Cause { get; set; }

    public string? Detail { get; set; }
}
