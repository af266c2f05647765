namespace LockPoint.History;

/// <summary>Replays the lock events of a history against the judge's own mode table.</summary>
internal sealed class LockReplay
{
    private readonly HistoryIndex _history;
    private readonly LockBook _book = new();
    private readonly Dictionary<long, Conduct> _running = [];
    private readonly Dictionary<long, int> _waits = [];

    public LockReplay(HistoryIndex history)
    {
        _history = history;
        Transactions = new TransactionSummary[history.Ids.Count];
        HasLocks = history.Events.Exists(e =>
            e.Kind is >= HistoryEventKind.Wait and <= HistoryEventKind.Release || Conduct.Named(e.Protocol) != ObeyedProtocols.None);
        for (int position = 0; position < history.Events.Count; position++)
        {
            var e = history.Events[position];
            int transaction = history.TransactionOf(position);
            int end = history.EndOf(transaction);
            var summary = Transactions[transaction] ??= new TransactionSummary(e, end == HistoryIndex.Never ? null : !history.Aborted(transaction));
            if (!HasLocks)
            {
                continue;
            }

            if (!_running.TryGetValue(e.Transaction, out var conduct) && position <= end)
            {
                _running[e.Transaction] = conduct = new Conduct(e.Transaction, summary.Protocol, summary.Isolation, _book, history.Hierarchy);
            }

            // Other protocols use locks in ways of their own. Those are followed, to find deadlocks, but not judged.
            string? fault = Apply(e, position, conduct);
            if (!Conduct.AppliesTo(summary.Protocol))
            {
                continue;
            }

            if (fault is not null)
            {
                Violations.Add(new LockViolation(position, $"{e} {fault}"));
            }

            if (conduct is not null)
            {
                summary.Obeyed = conduct.Obeyed;
                summary.LockPoint = conduct.LockPoint;
            }
        }
    }

    public bool HasLocks { get; }

    public TransactionSummary[] Transactions { get; }

    public List<LockViolation> Violations { get; } = [];

    public List<Deadlock> Deadlocks { get; } = [];

    /// <summary>The waits that have not ended when the history does.</summary>
    public IEnumerable<int> OpenWaits => _waits.Values.Order();

    public IEnumerable<long> BlockersOf(int wait)
    {
        var e = _history.Events[wait];
        var held = _book.ModeOf(e.Transaction, e.Resource!) ?? e.Mode!.Value;
        return _book.Blockers(e.Transaction, e.Resource!, ModeRules.Join(held, e.Mode!.Value));
    }

    /// <summary>Returns what is wrong with the event. <paramref name="conduct"/> is null after the transaction's end.</summary>
    private string? Apply(in HistoryEvent e, int position, Conduct? conduct)
    {
        switch (e.Kind)
        {
            case HistoryEventKind.Read or HistoryEventKind.Write:
                // A protocol that waits without locking records no grant.
                _waits.Remove(e.Transaction);
                return conduct!.Access(e) ? null : "is covered by no lock";
            case HistoryEventKind.Wait when conduct is null:
                return "comes after the transaction's end";
            case HistoryEventKind.Wait:
                _waits[e.Transaction] = position;
                FindDeadlock(e.Transaction);
                return null;
            case HistoryEventKind.GiveUp:
                _waits.Remove(e.Transaction);
                return null;
            case HistoryEventKind.Commit or HistoryEventKind.Abort:
                _waits.Remove(e.Transaction);
                _running.Remove(e.Transaction);
                return null;
            case HistoryEventKind.Grant or HistoryEventKind.Upgrade:
                _waits.Remove(e.Transaction);
                return Strengthen(e, position, conduct);
            case HistoryEventKind.Downgrade or HistoryEventKind.Release:
                return Weaken(e, conduct);
            default:
                return null;
        }
    }

    private string? Strengthen(in HistoryEvent e, int position, Conduct? conduct)
    {
        string resource = e.Resource!;
        var old = _book.ModeOf(e.Transaction, resource);
        var mode = old is { } held ? ModeRules.Join(held, e.Mode!.Value) : e.Mode!.Value;
        if (mode == old)
        {
            return e.Kind == HistoryEventKind.Upgrade && e.Mode != old ? "is to a weaker mode" : null;
        }

        string? fault = conduct is null ? "comes after the transaction's end" : conduct.Strengthen(e, position, old, mode);
        _book.Set(e.Transaction, resource, mode);
        foreach (long holder in _book.Blockers(e.Transaction, resource, mode))
        {
            return $"is granted while T{holder} holds {ModeRules.Abbreviate(_book.ModeOf(holder, resource)!.Value)}";
        }

        return e.Kind == HistoryEventKind.Upgrade && old is null ? "is of a lock that is not held" : fault;
    }

    private string? Weaken(in HistoryEvent e, Conduct? conduct)
    {
        var mode = e.Kind == HistoryEventKind.Release ? null : e.Mode;
        if (_book.ModeOf(e.Transaction, e.Resource!) is not { } old)
        {
            return "is of a lock that is not held";
        }

        if (mode is { } kept && !ModeRules.Includes(old, kept))
        {
            return $"is to a mode that {ModeRules.Abbreviate(old)} does not include";
        }

        _book.Set(e.Transaction, e.Resource!, mode);
        return mode == old ? null : conduct?.Weaken(e.Resource!, old, mode);
    }

    /// <summary>
    /// Only a new wait can close a cycle. Edges lead to holders alone: a cycle that runs through a place in a queue
    /// is dissolved by reordering the queue, and so is no deadlock.
    /// </summary>
    private void FindDeadlock(long start)
    {
        var awaitedBy = new Dictionary<long, long>();
        var pending = new Queue<long>([start]);
        while (pending.TryDequeue(out long waiter))
        {
            foreach (long holder in BlockersOf(_waits[waiter]))
            {
                if (holder == start)
                {
                    var waits = new Stack<int>([_waits[waiter]]);
                    while (waiter != start)
                    {
                        waiter = awaitedBy[waiter];
                        waits.Push(_waits[waiter]);
                    }

                    Deadlocks.Add(new Deadlock([.. waits]));
                    return;
                }

                if (_waits.ContainsKey(holder) && awaitedBy.TryAdd(holder, waiter))
                {
                    pending.Enqueue(holder);
                }
            }
        }
    }
}
