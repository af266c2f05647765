namespace LockPoint.History;

/// <summary>One step of a history. Members that do not apply to its <see cref="Kind"/> keep their defaults.</summary>
/// <param name="kind">What happened.</param>
/// <param name="transaction">The transaction it happened to.</param>
public readonly struct HistoryEvent(HistoryEventKind kind, long transaction)
{
    /// <summary>What happened.</summary>
    public HistoryEventKind Kind { get; } = kind;

    /// <summary>The transaction. Each attempt of a retried method has a number of its own.</summary>
    public long Transaction { get; } = transaction;

    /// <summary>The time since the recording began. It is shown, never judged: only the order of events counts.</summary>
    public TimeSpan Time { get; init; }

    /// <summary>The resource that is accessed or locked. Equal names mean one resource.</summary>
    public string? Resource { get; init; }

    /// <summary>The property that is read or written. A data item is a resource and a property; a lock is on the resource.</summary>
    public string? Property { get; init; }

    /// <summary>The parent of <see cref="Resource"/>. Outside trees, one event of the history that names it is enough.</summary>
    public string? Parent { get; init; }

    /// <summary>The mode awaited, or the mode held after a grant, upgrade or downgrade.</summary>
    public LockMode? Mode { get; init; }

    /// <summary>Whether the resource is a node of a tree, where a lock covers no descendant.</summary>
    public bool IsTree { get; init; }

    /// <summary>Whether a grant is of a resource that the transaction constructed, which needs no lock on its parent.</summary>
    public bool IsNew { get; init; }

    /// <summary>The transactions that the lock manager named as the cause of a wait.</summary>
    public IReadOnlyList<long>? Blockers { get; init; }

    /// <summary>The method that begins.</summary>
    public string? Method { get; init; }

    /// <summary>The name of the protocol that the transaction begins under, such as <c>StrictTwoPhase</c>.</summary>
    public string? Protocol { get; init; }

    /// <summary>The isolation level that the transaction begins under, such as <c>ReadCommitted</c>; null for serializable.</summary>
    public string? Isolation { get; init; }

    /// <summary>
    /// The stamp of the version that a read saw or a write made; null where the order of events is the order of values.
    /// A larger stamp is a later version, and 0 is the initial value.
    /// </summary>
    public long? Version { get; init; }

    /// <summary>Which attempt begins, from 1; 0 if unknown.</summary>
    public int Attempt { get; init; }

    /// <summary>The savepoint that is set or rolled back to. A number that is used again means the latest one.</summary>
    public int Savepoint { get; init; }

    /// <summary>Why the transaction aborted or gave up waiting.</summary>
    public string? Cause { get; init; }

    /// <summary>The event in textbook notation, such as <c>r1(A)</c>, <c>lock-X2(B)</c> or, with a version, <c>w3(A@5)</c>.</summary>
    public override string ToString()
    {
        string item = Printable.Text(Property is null ? Resource : $"{Resource}.{Property}");
        string version = Version is { } stamp ? $"@{stamp}" : "";
        string mode = Mode is { } known ? ModeRules.Abbreviate(known) : "";
        return Kind switch
        {
            HistoryEventKind.Begin => $"b{Transaction}",
            HistoryEventKind.Read => $"r{Transaction}({item}{version})",
            HistoryEventKind.Write => $"w{Transaction}({item}{version})",
            HistoryEventKind.Wait => $"wait-{mode}{Transaction}({item})",
            HistoryEventKind.GiveUp => $"give-up{Transaction}({item})",
            HistoryEventKind.Grant => $"lock-{mode}{Transaction}({item})",
            HistoryEventKind.Upgrade => $"upgrade-{mode}{Transaction}({item})",
            HistoryEventKind.Downgrade => $"downgrade-{mode}{Transaction}({item})",
            HistoryEventKind.Release => $"unlock{Transaction}({item})",
            HistoryEventKind.Savepoint => $"savepoint{Transaction}({Savepoint})",
            HistoryEventKind.RollbackToSavepoint => $"rollback-to{Transaction}({Savepoint})",
            HistoryEventKind.Commit => $"c{Transaction}",
            HistoryEventKind.Abort => $"a{Transaction}",
            _ => $"link{Transaction}({item})",
        };
    }

    /// <summary>What the event lacks for its kind, or null if it is whole.</summary>
    internal string? Defect() => Kind switch
    {
        < HistoryEventKind.Begin or > HistoryEventKind.Link => "The event is of no known kind.",
        _ when Transaction < 0 => "A transaction number cannot be negative.",
        _ when Mode is { } mode && !Enum.IsDefined(mode) => "The event has no known lock mode.",
        _ when Version < 0 => "A version cannot be negative.",
        HistoryEventKind.Write when Version == 0 => "A write cannot make version 0, which is the initial value.",
        HistoryEventKind.Begin or HistoryEventKind.Commit or HistoryEventKind.Abort or HistoryEventKind.GiveUp
            or HistoryEventKind.Savepoint or HistoryEventKind.RollbackToSavepoint => null,
        _ when Resource is null => $"A {Kind} event needs a resource.",
        HistoryEventKind.Wait or HistoryEventKind.Grant or HistoryEventKind.Upgrade or HistoryEventKind.Downgrade
            when Mode is null => $"A {Kind} event needs a mode.",
        _ => null,
    };
}
