namespace LockPoint.History;

/// <summary>
/// Turns the lock requests of a typed schedule into waits and grants. The operations keep their typed order: a
/// transaction that acts again has got its lock, even one it should not have, which the judge then reports.
/// </summary>
internal sealed class TypedLocks(ParsedEvents typed, TypedHierarchy hierarchy, ParsedEvents output)
{
    private readonly LockBook _book = new();
    private readonly Dictionary<long, Stack<string>> _taken = [];
    private readonly Dictionary<long, int> _waiting = [];
    private readonly Dictionary<(long, string), int> _lastUnlock = [];

    // For each operation, the next one of its transaction that shows it was not left waiting.
    private readonly int[] _actsAgain = new int[typed.Events.Count];

    public void Resolve()
    {
        LookAhead();
        output.Events.EnsureCapacity(typed.Events.Count);
        for (int position = 0; position < typed.Events.Count; position++)
        {
            var e = typed.Events[position];
            if (_waiting.Remove(e.Transaction, out int request) && e.Kind != HistoryEventKind.Abort)
            {
                Grant(request);
            }

            if (e.Kind is HistoryEventKind.Grant or HistoryEventKind.Upgrade)
            {
                Request(position);
                continue;
            }

            Emit(e, position);
            if (e.Kind == HistoryEventKind.Release || (e.Kind == HistoryEventKind.Downgrade && _book.Holds(e.Transaction, e.Resource!, e.Mode!.Value)))
            {
                _book.Set(e.Transaction, e.Resource!, e.Mode);
            }
            else if (e.Kind is HistoryEventKind.Commit or HistoryEventKind.Abort)
            {
                ReleaseAll(e.Transaction, position);
            }
        }

        GrantWaiters(_ => true);
    }

    private void LookAhead()
    {
        var next = new Dictionary<long, int>();
        for (int position = typed.Events.Count - 1; position >= 0; position--)
        {
            var e = typed.Events[position];
            _actsAgain[position] = next.GetValueOrDefault(e.Transaction, int.MaxValue);
            next[e.Transaction] = e.Kind == HistoryEventKind.Abort ? int.MaxValue : position;
            if (e.Kind == HistoryEventKind.Release)
            {
                _lastUnlock.TryAdd((e.Transaction, e.Resource!), position);
            }
        }
    }

    private void Request(int position)
    {
        // A schedule does not say which waiter was woken, so the one that acts first is taken to be it.
        var e = typed.Events[position];
        if (_waiting.Count > 0)
        {
            GrantWaiters(earlier => typed.Events[earlier].Resource == typed.Events[position].Resource && _actsAgain[earlier] <= _actsAgain[position]);
        }

        if (!IsBlocked(position))
        {
            Grant(position);
            return;
        }

        if (_waiting.Count == InputLimits.TypedWaiters)
        {
            throw typed.ErrorAt(position, $"More than {InputLimits.TypedWaiters} transactions wait at once, which is the limit in a typed schedule.");
        }

        _waiting[e.Transaction] = position;
        Emit(new HistoryEvent(HistoryEventKind.Wait, e.Transaction) { Resource = e.Resource, Mode = Target(e) }, position);
    }

    private void GrantWaiters(Func<int, bool> eligible)
    {
        foreach (int request in _waiting.Values.Where(eligible).OrderBy(request => (_actsAgain[request], request)).ToList())
        {
            if (!IsBlocked(request))
            {
                _waiting.Remove(typed.Events[request].Transaction);
                Grant(request);
            }
        }
    }

    private void Grant(int request)
    {
        var e = typed.Events[request];
        var mode = Target(e);
        var held = _book.ModeOf(e.Transaction, e.Resource!);
        Emit(new HistoryEvent(held is not null && held != mode ? HistoryEventKind.Upgrade : e.Kind, e.Transaction) { Resource = e.Resource, Mode = mode }, request);
        _book.Set(e.Transaction, e.Resource!, mode);
        if (held is null)
        {
            _taken.TryAdd(e.Transaction, []);
            _taken[e.Transaction].Push(e.Resource!);
        }
    }

    /// <summary>The end of a transaction frees its locks, except those that the schedule unlocks later.</summary>
    private void ReleaseAll(long transaction, int position)
    {
        _taken.Remove(transaction, out var taken);
        while (taken is not null && taken.TryPop(out string? resource))
        {
            if (_book.ModeOf(transaction, resource) is not null && _lastUnlock.GetValueOrDefault((transaction, resource)) < position)
            {
                _book.Set(transaction, resource, null);
                Emit(new HistoryEvent(HistoryEventKind.Release, transaction) { Resource = resource }, position);
            }
        }
    }

    private LockMode Target(in HistoryEvent e) => ModeRules.Join(_book.ModeOf(e.Transaction, e.Resource!) ?? e.Mode!.Value, e.Mode!.Value);

    private bool IsBlocked(int request) => typed.Events[request] is var e && _book.Blockers(e.Transaction, e.Resource!, Target(e)).Any();

    private void Emit(in HistoryEvent e, int position) => hierarchy.Emit(e, typed.PlaceOf(position), output);
}
