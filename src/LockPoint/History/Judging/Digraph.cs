namespace LockPoint.History;

/// <summary>A directed graph in flat arrays. Nothing recurses, because a path may be a million nodes long.</summary>
internal sealed class Digraph
{
    private readonly int[] _starts;
    private readonly int[] _targets;

    public Digraph(int count, List<(int From, int To)> edges)
    {
        _starts = new int[count + 1];
        _targets = new int[edges.Count];
        foreach (var (from, _) in edges)
        {
            _starts[from + 1]++;
        }

        for (int node = 0; node < count; node++)
        {
            _starts[node + 1] += _starts[node];
        }

        int[] next = _starts[..count];
        foreach (var (from, to) in edges)
        {
            _targets[next[from]++] = to;
        }
    }

    public int Count => _starts.Length - 1;

    /// <summary>A node's successors, in the order in which their edges were given.</summary>
    public ReadOnlySpan<int> this[int node] => _targets.AsSpan(_starts[node].._starts[node + 1]);

    public int[] InDegrees()
    {
        int[] degrees = new int[Count];
        foreach (int target in _targets)
        {
            degrees[target]++;
        }

        return degrees;
    }

    /// <summary>The topological order that takes the lowest rank whenever it has a choice, or null if there is a cycle.</summary>
    public List<int>? Sort(Func<int, long> rank)
    {
        int[] degrees = InDegrees();
        var ready = new PriorityQueue<int, long>(Enumerable.Range(0, Count).Where(n => degrees[n] == 0).Select(n => (n, rank(n))));
        var order = new List<int>(Count);
        while (ready.TryDequeue(out int node, out _))
        {
            order.Add(node);
            foreach (int next in this[node])
            {
                if (--degrees[next] == 0)
                {
                    ready.Enqueue(next, rank(next));
                }
            }
        }

        return order.Count == Count ? order : null;
    }

    /// <summary>The nodes that can be reached from the given ones, which are included.</summary>
    public bool[] Reach(IEnumerable<int> sources)
    {
        bool[] reached = new bool[Count];
        var pending = new Stack<int>(sources);
        while (pending.TryPop(out int node))
        {
            if (!reached[node])
            {
                reached[node] = true;
                foreach (int next in this[node])
                {
                    pending.Push(next);
                }
            }
        }

        return reached;
    }

    /// <summary>Labels each node with one member of its strongly connected component, by Tarjan's algorithm.</summary>
    public int[] Components()
    {
        int[] component = HistoryIndex.NoneYet(Count);
        int[] visit = new int[Count];
        int[] low = new int[Count];
        int[] edge = _starts[..Count];
        var path = new Stack<int>();
        var open = new Stack<int>();
        int clock = 0;
        for (int root = 0; root < Count; root++)
        {
            if (visit[root] == 0)
            {
                Enter(root);
            }

            while (path.TryPeek(out int node))
            {
                if (edge[node] == _starts[node + 1])
                {
                    path.Pop();
                    while (low[node] == visit[node] && component[node] < 0)
                    {
                        component[open.Pop()] = node;
                    }
                }
                else if (visit[_targets[edge[node]]] == 0)
                {
                    // The edge is looked at again on return, which carries the low mark up.
                    Enter(_targets[edge[node]]);
                }
                else if (_targets[edge[node]++] is var next && component[next] < 0)
                {
                    low[node] = Math.Min(low[node], low[next]);
                }
            }
        }

        return component;

        void Enter(int node)
        {
            visit[node] = low[node] = ++clock;
            path.Push(node);
            open.Push(node);
        }
    }
}
