using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>One transaction in a <see cref="LockSnapshot"/>.</summary>
public sealed class TransactionSnapshot
{
    private const int NamedLocks = 8;

    private TransactionSnapshot(TransactionContext context, List<WaitEdge> edges)
    {
        (Id, Method, Attempt) = (context.Id, context.Name, context.EarlierRuns + context.Attempt);
        Held = [.. context.Locks.Glimpse().Select(hold => new LockDescription(hold.Node, hold.Mode))];
        Awaited = edges is [{ Waiter: { Node: { } node } waiter }, ..] ? new LockDescription(node, waiter.To) : null;
        BlockedBy = [.. edges.Select(edge => edge.Blocker.Id).Distinct()];
        Watched = context.Condition.Watched.ConvertAll(read => new LockDescription(read, Mode.S));
    }

    /// <summary>Identifies the transaction within its snapshot. Later transactions reuse the number.</summary>
    public int Id { get; }

    /// <summary>The name of the outermost transaction method.</summary>
    public string Method { get; }

    /// <summary>Which run of the body this is, counting from 1.</summary>
    public int Attempt { get; }

    /// <summary>The locks that it holds, in the order in which it took them.</summary>
    public IReadOnlyList<LockDescription> Held { get; }

    /// <summary>The lock that it waits for, if any.</summary>
    public LockDescription? Awaited { get; }

    /// <summary>
    /// The <see cref="Id"/> of each holder in its way, and of the first waiter of each kind ahead of it.
    /// With nothing <see cref="Awaited"/>, the writers that must commit before it can.
    /// </summary>
    public IReadOnlyList<int> BlockedBy { get; }

    /// <summary>If it is in <see cref="Transaction.WaitUntil(bool)"/>, the resources that it read. A change of one wakes it.</summary>
    public IReadOnlyList<LockDescription> Watched { get; }

    internal string? WatchedInBrief => Watched.Count == 0 ? null
        : $"waits for a change of {string.Join(", ", Watched.Take(NamedLocks).Select(read => read.Name))}"
            + (Watched.Count > NamedLocks ? $" or {Watched.Count - NamedLocks} more" : "");

    internal IEnumerable<string> HeldInBrief =>
        Held.Take(NamedLocks).Select(held => held.ToString()).Concat(Held.Count > NamedLocks ? [$"{Held.Count - NamedLocks} more"] : []);

    /// <summary>The transaction, its first few locks and its wait, on one line.</summary>
    public override string ToString() =>
        $"T{Id} {Method}, attempt {Attempt}, holds {string.Join(", ", HeldInBrief.DefaultIfEmpty("nothing"))}"
        + (WatchedInBrief is { } watched ? $"; {watched}" : "")
        + (BlockedBy.Count == 0 ? "" : $"; waits for {Awaited?.ToString() ?? "its commit"} behind T{string.Join(", T", BlockedBy)}");

    internal static TransactionSnapshot Of(TransactionContext context, List<WaitEdge> edges) => new(context, edges);
}
