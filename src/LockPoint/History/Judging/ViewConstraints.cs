namespace LockPoint.History;

/// <summary>What a serial order must satisfy to give every read the same write, and every item the same last write.</summary>
internal sealed class ViewConstraints
{
    private ViewConstraints(List<ItemUse> uses, int nodes, List<(int From, int To)> forced, int items)
    {
        Uses = uses;
        UsesOf = new Digraph(nodes, [.. uses.Select((use, i) => (use.Transaction, i))]);
        Forced = new Digraph(nodes, forced);
        Groups = new Digraph(nodes, [.. forced, .. forced.Select(edge => (edge.To, edge.From))]).Components();
        ItemCount = items;
    }

    public List<ItemUse> Uses { get; }

    /// <summary>For each node, its indexes in <see cref="Uses"/>.</summary>
    public Digraph UsesOf { get; }

    /// <summary>Edges that every such order obeys. Nodes beyond the transactions only stand between two sets of them.</summary>
    public Digraph Forced { get; }

    /// <summary>A label for each node. Nodes with different labels share no written item, so they are ordered apart.</summary>
    public int[] Groups { get; }

    public int ItemCount { get; }

    /// <summary>Null if some read could not see its write in any serial order.</summary>
    public static ViewConstraints? Of(HistoryIndex history)
    {
        var uses = new List<ItemUse>();
        var byKey = new Dictionary<(int, int), ItemUse>();
        var initial = new ItemUse?[history.ItemCount];
        var last = new ItemUse?[history.ItemCount];
        foreach (var (position, transaction, item, isWrite) in history.Accesses)
        {
            if (!byKey.TryGetValue((transaction, item), out var use))
            {
                uses.Add(use = byKey[(transaction, item)] = new ItemUse(transaction, item));
            }

            var current = last[item] ??= initial[item] = new ItemUse(-1, item);
            if (isWrite)
            {
                // Another transaction saw an intermediate value, or two transactions replace the value that both read.
                if (use.Readers > 0 || (use.Source is { } read && (read.Successor ??= use) != use))
                {
                    return null;
                }

                use.Writes = true;
                last[item] = use;
            }
            else if (current != use)
            {
                // Alone, a transaction sees its own write, and until then one value. A read of another's version
                // came before that write, even if its stamp is the larger.
                if ((use.Writes && history.Events[position].Version is null)
                    || (use.Source ?? current) != current
                    || (use.Writes && (current.Successor ??= use) != use))
                {
                    return null;
                }

                current.Readers += use.Source is null ? 1 : 0;
                use.Source = current;
            }
        }

        int nodes = history.Ids.Count;
        var forced = new List<(int, int)>();

        // For each item, the node that stands after the readers of its initial value and before its other writers.
        int[] gates = [.. initial.Select(value => value is not { Readers: > 0 } ? -1 : value.Successor?.Transaction ?? nodes++)];
        foreach (var use in uses)
        {
            int final = last[use.Item]!.Transaction;
            if (use.Writes)
            {
                Add(gates[use.Item], use.Transaction);
                Add(use.Transaction, final);
            }

            if (use.Source is { } source)
            {
                Add(source.Transaction, use.Transaction);
                Add(use.Transaction, source.Transaction < 0 ? gates[use.Item] : source.Successor?.Transaction ?? -1);
                Add(use.Transaction, source.Transaction == final ? -1 : final);
            }
        }

        return new ViewConstraints(uses, nodes, forced, history.ItemCount);

        void Add(int from, int to)
        {
            if (Math.Min(from, to) >= 0 && from != to)
            {
                forced.Add((from, to));
            }
        }
    }

    /// <summary>All that one transaction does to one item. Transaction -1 stands for the initial value.</summary>
    internal sealed class ItemUse(int transaction, int item)
    {
        public int Transaction { get; } = transaction;

        public int Item { get; } = item;

        public bool Writes { get; set; }

        /// <summary>The value that it reads before any write of its own.</summary>
        public ItemUse? Source { get; set; }

        /// <summary>How many other transactions read its value.</summary>
        public int Readers { get; set; }

        /// <summary>The reader of its value that also writes the item, and so must be the next writer.</summary>
        public ItemUse? Successor { get; set; }
    }
}
