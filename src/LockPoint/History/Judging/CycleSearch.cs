namespace LockPoint.History;

/// <summary>
/// Finds a shortest cycle of the full precedence graph without building it: one breadth-first search from each
/// transaction that is on a cycle. Each search is linear, and a linear budget bounds their sum.
/// </summary>
internal sealed class CycleSearch
{
    private readonly HistoryIndex _history;
    private readonly List<Access> _accesses = [];
    private readonly Digraph _accessesOf;

    // The next access to the same item within the same component, or -1.
    private readonly List<int> _next = [];

    // The last scan that passed an access while following a write, and while following either kind.
    private readonly int[] _passedByWrite;
    private readonly int[] _passed;

    private readonly int[] _reachedFrom;
    private readonly (int Earlier, int Later, int Depth)[] _arrival;
    private int _scan;
    private long _budget;

    public CycleSearch(HistoryIndex history, Digraph sparse)
    {
        _history = history;
        int[] component = sparse.Components();
        int[] size = new int[sparse.Count];
        foreach (int label in component)
        {
            size[label]++;
        }

        var latest = new Dictionary<(int, int), int>();
        var owners = new List<(int, int)>();
        foreach (var access in history.Accesses.Where(a => size[component[a.Transaction]] > 1))
        {
            var key = (component[access.Transaction], access.Item);
            if (latest.TryGetValue(key, out int previous))
            {
                _next[previous] = _accesses.Count;
            }

            latest[key] = _accesses.Count;
            owners.Add((access.Transaction, _accesses.Count));
            _accesses.Add(access);
            _next.Add(-1);
        }

        _accessesOf = new Digraph(sparse.Count, owners);
        _passedByWrite = new int[_accesses.Count];
        _passed = new int[_accesses.Count];
        _reachedFrom = HistoryIndex.NoneYet(sparse.Count);
        _arrival = new (int, int, int)[sparse.Count];
        _budget = 20_000_000 + (20L * _accesses.Count);
    }

    public (Conflict[] Cycle, bool IsShortest) Run()
    {
        Conflict[]? best = null;
        for (int start = 0; start < _accessesOf.Count && best?.Length != 2; start++)
        {
            if (_accessesOf[start].IsEmpty)
            {
                continue;
            }

            if (best is not null && _budget < 0)
            {
                return (best, false);
            }

            best = Through(start, best?.Length ?? int.MaxValue) ?? best;
        }

        return (best!, true);
    }

    private Conflict[]? Through(int start, int shorterThan)
    {
        var queue = new Queue<int>([start]);
        _reachedFrom[start] = start;
        _arrival[start].Depth = 0;
        _scan++;
        while (queue.TryDequeue(out int transaction) && _arrival[transaction].Depth + 1 < shorterThan)
        {
            foreach (int earlier in _accessesOf[transaction])
            {
                _budget--;
                if (Follow(earlier, start, queue))
                {
                    return Trace(start);
                }
            }

            // The start passed over its own later accesses, and the others must still be able to arrive at them.
            if (transaction == start)
            {
                _scan++;
            }
        }

        return null;
    }

    /// <summary>Queues whoever conflicts with an access later on. True if that closes the cycle.</summary>
    private bool Follow(int earlier, int start, Queue<int> queue)
    {
        var from = _accesses[earlier];
        int[] passed = from.IsWrite ? _passedByWrite : _passed;

        // Among versions, no edge leads past the next one.
        bool stopsAtWrite = _history.Versions.IsVersioned(from.Item);
        for (int later = _next[earlier]; later >= 0 && passed[later] != _scan; later = stopsAtWrite && _accesses[later].IsWrite ? -1 : _next[later])
        {
            _budget--;
            passed[later] = _passed[later] = _scan;
            var to = _accesses[later];

            // Cycles through a lower transaction were all seen when it was the start.
            if (to.Transaction == from.Transaction || to.Transaction < start || !(from.IsWrite || to.IsWrite))
            {
                continue;
            }

            if (to.Transaction == start || _reachedFrom[to.Transaction] != start)
            {
                _reachedFrom[to.Transaction] = start;
                _arrival[to.Transaction] = (from.Position, to.Position, _arrival[from.Transaction].Depth + 1);
                if (to.Transaction == start)
                {
                    return true;
                }

                queue.Enqueue(to.Transaction);
            }
        }

        return false;
    }

    private Conflict[] Trace(int start)
    {
        var cycle = new Conflict[_arrival[start].Depth];
        for (int i = cycle.Length - 1, transaction = start; i >= 0; i--)
        {
            var (earlier, later, _) = _arrival[transaction];
            cycle[i] = _history.Conflict(earlier, later);
            transaction = _history.TransactionOf(earlier);
        }

        return cycle;
    }
}
