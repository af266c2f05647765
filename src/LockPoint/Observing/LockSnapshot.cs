using System.Diagnostics;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// Who held and who awaited what, in one manager. The waits are those of one instant. A transaction that is not
/// waiting runs on meanwhile, so its locks may be a moment older or newer.
/// </summary>
[DebuggerDisplay("{Transactions.Count} transaction(s)")]
public sealed class LockSnapshot
{
    private LockSnapshot(IReadOnlyList<TransactionSnapshot> transactions) => Transactions = transactions;

    /// <summary>The running transactions, oldest first.</summary>
    public IReadOnlyList<TransactionSnapshot> Transactions { get; }

    /// <summary>The wait-for graph in Graphviz's DOT language: a box for each transaction, an arrow to each blocker.</summary>
    public string ToDot()
    {
        static string Label(params IEnumerable<object?> lines) =>
            string.Join("\\n", lines.Select(line => $"{line}".Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)));

        static string Box(TransactionSnapshot tx) =>
            Label(tx.HeldInBrief.Prepend($"T{tx.Id} {tx.Method}").Append(tx.WatchedInBrief).OfType<string>());

        var boxes = Transactions.Select(tx => $"  T{tx.Id} [shape=box, label=\"{Box(tx)}\"];\n");
        var arrows = Transactions.SelectMany(tx => tx.BlockedBy.Select(blocker => $"  T{tx.Id} -> T{blocker} [label=\"{Label(tx.Awaited?.ToString() ?? "commit")}\"];\n"));
        return $"digraph locks {{\n{string.Concat(boxes.Concat(arrows))}}}\n";
    }

    /// <summary>A line for each transaction.</summary>
    public override string ToString() => Transactions.Count == 0 ? "No transaction is running." : string.Join('\n', Transactions);

    internal static LockSnapshot Take(TransactionManager manager)
    {
        using (Latch.Enter(manager.Graph.Gate))
        {
            return new([.. Enumerable.Range(0, Registry<LockOwner>.End).Select(Registry<LockOwner>.Find).OfType<TransactionContext>()
                .Where(context => context.Presence.IsInUse && context.Manager == manager)
                .OrderBy(context => context.Timestamp)
                .Select(context => TransactionSnapshot.Of(context, EdgesIn(manager.Graph, context)))]);
        }
    }

    /// <summary>A running context may have moved on to a manager whose latch is not held here.</summary>
    private static List<WaitEdge> EdgesIn(WaitGraph graph, TransactionContext context) =>
        Volatile.Read(ref context.Waiting)?.Graph == graph ? [.. WaitGraph.EdgesFrom(context)] : [];
}
