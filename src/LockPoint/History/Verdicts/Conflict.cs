namespace LockPoint.History;

/// <summary>Two transactions' operations on one item, at least one a write: an edge of the precedence graph.</summary>
public sealed class Conflict
{
    internal Conflict(long from, long to, int earlier, int later) => (From, To, Earlier, Later) = (from, to, earlier, later);

    /// <summary>The transaction that came first: in time, or where the item has versions, in their order.</summary>
    public long From { get; }

    /// <summary>The transaction that came second.</summary>
    public long To { get; }

    /// <summary>The index of the event of <see cref="From"/>.</summary>
    public int Earlier { get; }

    /// <summary>The index of the event of <see cref="To"/>.</summary>
    public int Later { get; }
}
