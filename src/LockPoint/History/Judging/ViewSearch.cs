namespace LockPoint.History;

/// <summary>
/// Searches for a view-equivalent serial order, front to back. A transaction may come next if its forced predecessors
/// are placed and it overwrites no value that still has a reader to come. What may follow depends only on the set
/// placed so far, so no set is explored twice.
/// </summary>
internal sealed class ViewSearch
{
    private readonly ViewConstraints _constraints;
    private readonly int[] _predecessorsLeft;
    private readonly int[] _readersLeft;
    private readonly int[] _writersLeft;
    private readonly int[] _bitOf;
    private readonly SortedSet<int> _ready = [];
    private readonly List<int> _order = [];
    private char[] _placed = [];
    private long _budget;

    private ViewSearch(ViewConstraints constraints, long budget)
    {
        _constraints = constraints;
        _budget = budget;
        _predecessorsLeft = constraints.Forced.InDegrees();
        _readersLeft = new int[constraints.ItemCount];
        _writersLeft = new int[constraints.ItemCount];
        _bitOf = new int[constraints.Forced.Count];
        foreach (var use in constraints.Uses)
        {
            _readersLeft[use.Item] += use.Source is { Transaction: < 0 } ? 1 : 0;
            _writersLeft[use.Item] += use.Writes ? 1 : 0;
        }
    }

    public static (bool? Serializable, long[]? Order) Run(HistoryIndex history, long budget)
    {
        if (ViewConstraints.Of(history) is not { } constraints || constraints.Forced.Sort(node => node) is null)
        {
            return (false, null);
        }

        var search = new ViewSearch(constraints, budget);
        foreach (var group in Enumerable.Range(0, constraints.Forced.Count).GroupBy(node => constraints.Groups[node]))
        {
            if (search.Order([.. group]) is var found and not true)
            {
                return (found, null);
            }
        }

        return (true, history.SurvivorIds(search._order));
    }

    private bool? Order(int[] group)
    {
        int goal = _order.Count + group.Length;
        _placed = new char[(group.Length + 15) / 16];
        for (int i = 0; i < group.Length; i++)
        {
            _bitOf[group[i]] = i;
        }

        _ready.UnionWith(group.Where(node => _predecessorsLeft[node] == 0));
        var explored = new HashSet<string>();
        var untried = new Stack<(int Placed, int Node)>();
        var choices = new List<int>();
        while (_order.Count < goal)
        {
            if (_budget <= 0)
            {
                return null;
            }

            if (FindHarmless(choices) is { } harmless)
            {
                Move(harmless, +1);
                continue;
            }

            // Remembering a set is charged by its size, so the budget bounds memory too.
            _budget -= 8 + (_placed.Length / 4);
            if (explored.Add(new string(_placed)))
            {
                choices.Reverse();
                choices.ForEach(node => untried.Push((_order.Count, node)));
            }

            if (!untried.TryPop(out var next))
            {
                return false;
            }

            while (_order.Count > next.Placed)
            {
                Move(_order[^1], -1);
            }

            Move(next.Node, +1);
        }

        return true;
    }

    /// <summary>
    /// A node that can come next without shutting any other out, so that no alternative need be tried; failing that,
    /// all that can come next are left in <paramref name="choices"/>. Only a blind write that is read shuts others out.
    /// </summary>
    private int? FindHarmless(List<int> choices)
    {
        choices.Clear();
        foreach (int node in _ready)
        {
            bool allowed = true;
            bool harmless = true;
            _budget -= 1 + _constraints.UsesOf[node].Length;
            foreach (int index in _constraints.UsesOf[node])
            {
                if (_constraints.Uses[index] is { Writes: true } use)
                {
                    allowed &= _readersLeft[use.Item] == (use.Source is null ? 0 : 1);
                    harmless &= use.Source is not null || use.Readers == 0 || _writersLeft[use.Item] == 1;
                }
            }

            if (allowed && harmless)
            {
                return node;
            }

            if (allowed)
            {
                choices.Add(node);
            }
        }

        return null;
    }

    /// <summary>Places a node (+1), or takes the last one back (-1).</summary>
    private void Move(int node, int direction)
    {
        _budget -= 1 + _constraints.Forced[node].Length + _constraints.UsesOf[node].Length;
        _placed[_bitOf[node] / 16] ^= (char)(1 << (_bitOf[node] % 16));
        foreach (int index in _constraints.UsesOf[node])
        {
            var use = _constraints.Uses[index];
            _readersLeft[use.Item] += direction * (use.Readers - (use.Source is null ? 0 : 1));
            _writersLeft[use.Item] -= use.Writes ? direction : 0;
        }

        foreach (int next in _constraints.Forced[node])
        {
            _ = (_predecessorsLeft[next] -= direction) == 0 ? _ready.Add(next) : _ready.Remove(next);
        }

        if (direction > 0)
        {
            _ready.Remove(node);
            _order.Add(node);
        }
        else
        {
            _ready.Add(node);
            _order.RemoveAt(_order.Count - 1);
        }
    }
}
