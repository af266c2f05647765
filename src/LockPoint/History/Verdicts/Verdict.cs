namespace LockPoint.History;

/// <summary>
/// The judgement of a history. Conflict serializability is decided at once, and the rest when it is first asked for.
/// Serializability ignores aborted transactions and undone writes, and takes unfinished transactions to commit.
/// Accesses that have a <see cref="HistoryEvent.Version"/> conflict in the order of their versions, not of their events.
/// </summary>
public sealed class Verdict
{
    private readonly HistoryIndex _history;
    private readonly Lazy<(bool? Serializable, long[]? Order)> _view;
    private readonly Lazy<Recovery> _recovery;
    private readonly Lazy<Anomaly[]> _anomalies;
    private readonly Lazy<LockReplay> _locks;

    internal Verdict(HistoryIndex history, long viewBudget)
    {
        _history = history;
        var graph = Precedence.Sparse(history);
        long[]? serial = graph.Sort(transaction => history.Ids[transaction]) is { } order ? history.SurvivorIds(order) : null;
        SerialOrder = serial;
        (Cycle, IsCycleShortest) = serial is null ? new CycleSearch(history, graph).Run() : ([], false);
        _view = new(() => serial is null ? ViewSearch.Run(history, viewBudget) : (true, serial));
        _recovery = new(() => new Recovery(history));
        _anomalies = new(FindAnomalies);
        _locks = new(() => new LockReplay(history));
    }

    /// <summary>Whether the precedence graph has no cycle.</summary>
    public bool IsConflictSerializable => SerialOrder is not null;

    /// <summary>A conflict-equivalent serial order, lower numbers first where there is a choice; null if there is none.</summary>
    public IReadOnlyList<long>? SerialOrder { get; }

    /// <summary>The edges of a cycle of the precedence graph, in order; empty if there is none.</summary>
    public IReadOnlyList<Conflict> Cycle { get; }

    /// <summary>Whether <see cref="Cycle"/> is proved to be a shortest one. In a very large tangle the search stops early.</summary>
    public bool IsCycleShortest { get; }

    /// <summary>Whether some serial order gives each read the same write and each item the same last write; null if the budget ran out.</summary>
    public bool? IsViewSerializable => _view.Value.Serializable;

    /// <summary>A view-equivalent serial order; null if none was found.</summary>
    public IReadOnlyList<long>? ViewSerialOrder => _view.Value.Order;

    /// <summary>Whether each transaction that committed did so after all the writes that it read were committed.</summary>
    public bool IsRecoverable => _recovery.Value.UnrecoverableRead is null;

    /// <summary>Whether only committed writes were read by other transactions.</summary>
    public bool IsCascadeless => _recovery.Value.DirtyReads.Count == 0;

    /// <summary>Whether only committed writes were read or overwritten by other transactions.</summary>
    public bool IsStrict => _recovery.Value.NonStrictAccess is null;

    /// <summary>The transactions that depend, directly or through others, on a write that another transaction undid.</summary>
    public IReadOnlyList<long> MustRollBack => _recovery.Value.MustRollBack;

    /// <summary>The named anomalies, in the order in which they became complete.</summary>
    public IReadOnlyList<Anomaly> Anomalies => _anomalies.Value;

    /// <summary>Every transaction, in order of first appearance.</summary>
    public IReadOnlyList<TransactionSummary> Transactions => _locks.Value.Transactions;

    /// <summary>Incompatible grants, accesses that no lock covers, and breaches of the hierarchy or of a transaction's own protocol.</summary>
    public IReadOnlyList<LockViolation> LockViolations => _locks.Value.Violations;

    /// <summary>The deadlocks that arose, whether or not they were then broken.</summary>
    public IReadOnlyList<Deadlock> Deadlocks => _locks.Value.Deadlocks;

    /// <summary>The other transactions that must roll back if this one does, because they depend on its writes.</summary>
    /// <exception cref="ArgumentException">The history has no such transaction.</exception>
    public IReadOnlyList<long> MustRollBackWith(long transaction) => _history.TryFind(transaction, out int found)
        ? [.. _recovery.Value.Dependents([found]).Where(id => id != transaction)]
        : throw new ArgumentException($"The history has no transaction {transaction}.", nameof(transaction));

    /// <summary>Every edge of the precedence graph between the given transactions. There can be one for each ordered pair.</summary>
    public IReadOnlyList<Conflict> ConflictsAmong(IEnumerable<long> transactions)
    {
        ArgumentNullException.ThrowIfNull(transactions);
        return Precedence.Among(_history, [.. transactions]);
    }

    /// <summary>Explains the verdict in a few lines, for a person or a failed assertion. Long lists are cut short.</summary>
    public override string ToString() => new Explanation(this, _history, _recovery.Value, _locks.Value).Write();

    private Anomaly[] FindAnomalies()
    {
        var found = _recovery.Value.DirtyReads.Select(read => new Anomaly(AnomalyKind.DirtyRead, [read.Earlier, read.Later]));
        if (!IsConflictSerializable)
        {
            found = found.Concat(AnomalyFinder.StaleReads(_history)).Concat(AnomalyFinder.WriteSkews(_history));
        }

        return [.. found.OrderBy(anomaly => anomaly.Events.Max())];
    }
}
