namespace LockPoint.History.Tests;

/// <summary>The definitions, followed literally and slowly.</summary>
internal sealed class BruteForce
{
    private readonly List<HistoryEvent> _events;
    private readonly int[] _live;

    public BruteForce(List<HistoryEvent> events)
    {
        _events = events;
        Survivors = [.. events.Select(e => e.Transaction).Distinct().Where(t => When(HistoryEventKind.Abort, t) == int.MaxValue).Order()];
        _live = [.. Accesses.Where(i => Survivors.Contains(events[i].Transaction))];
        Edges = [.. from i in _live from j in _live where Conflicts(i, j) select (events[i].Transaction, events[j].Transaction)];
    }

    public long[] Survivors { get; }

    public HashSet<(long From, long To)> Edges { get; }

    public bool Recoverable => ReadsFrom.All(p => When(HistoryEventKind.Commit, p.Reader) == int.MaxValue || When(HistoryEventKind.Commit, p.Writer) < When(HistoryEventKind.Commit, p.Reader));

    public bool Cascadeless => ReadsFrom.All(p => When(HistoryEventKind.Commit, p.Writer) < p.Position);

    public bool Strict => Accesses.All(j => Accesses.All(i => !Conflicts(i, j) || !IsWrite(i)
        || Math.Min(When(HistoryEventKind.Commit, _events[i].Transaction), When(HistoryEventKind.Abort, _events[i].Transaction)) < j));

    private IEnumerable<int> Accesses => Enumerable.Range(0, _events.Count).Where(i => _events[i].Resource is not null);

    private IEnumerable<(long Writer, long Reader, int Position)> ReadsFrom =>
        from j in Accesses
        where !IsWrite(j)
        let i = Accesses.LastOrDefault(i => i < j && IsWrite(i) && _events[i].Resource == _events[j].Resource && When(HistoryEventKind.Abort, _events[i].Transaction) > j, -1)
        where i >= 0 && _events[i].Transaction != _events[j].Transaction
        select (_events[i].Transaction, _events[j].Transaction, j);

    public static IEnumerable<long[]> Orders(long[] ids) =>
        ids.Length == 0 ? [[]] : ids.SelectMany(first => Orders([.. ids.Where(id => id != first)]).Select(rest => (long[])[first, .. rest]));

    public bool Conflicts(int i, int j) =>
        i < j && _events[i].Transaction != _events[j].Transaction && _events[i].Resource == _events[j].Resource && (IsWrite(i) || IsWrite(j));

    public bool ConflictEquivalent(long[] order) => Edges.All(edge => Array.IndexOf(order, edge.From) < Array.IndexOf(order, edge.To));

    public Func<long[], bool> ViewEquivalence()
    {
        int[] view = View(_live);
        var programs = _live.ToLookup(i => _events[i].Transaction);
        return order => View(order.SelectMany(t => programs[t])).AsSpan().SequenceEqual(view);
    }

    public static int ShortestCycle(HashSet<(long From, long To)> edges)
    {
        var paths = edges;
        int length = 1;
        for (; !paths.Any(path => path.From == path.To); length++)
        {
            paths = [.. from path in paths from edge in edges where path.To == edge.From select (path.From, edge.To)];
        }

        return length;
    }

    public IEnumerable<long> MustRollBack()
    {
        var doomed = new HashSet<long>();
        for (int round = 0; round < _events.Count && !Cascadeless; round++)
        {
            if (!ReadsFrom.Where(p => !Survivors.Contains(p.Writer) || doomed.Contains(p.Writer)).Any(p => doomed.Add(p.Reader)))
            {
                break;
            }
        }

        return doomed.Order();
    }

    /// <summary>For each read, one more than the write it sees; for each item's last write, -1.</summary>
    private int[] View(IEnumerable<int> run)
    {
        int[] view = new int[_events.Count];
        var values = new Dictionary<string, int>();
        foreach (int i in run)
        {
            if (IsWrite(i))
            {
                values[_events[i].Resource!] = i + 1;
            }
            else
            {
                view[i] = values.GetValueOrDefault(_events[i].Resource!);
            }
        }

        values.Values.ToList().ForEach(write => view[write - 1] = -1);
        return view;
    }

    private bool IsWrite(int i) => _events[i].Kind == HistoryEventKind.Write;

    private int When(HistoryEventKind kind, long transaction) => _events.FindIndex(e => e.Kind == kind && e.Transaction == transaction) is >= 0 and var at ? at : int.MaxValue;
}
