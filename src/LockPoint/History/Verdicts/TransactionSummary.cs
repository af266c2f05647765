namespace LockPoint.History;

/// <summary>How one transaction of a history behaved.</summary>
public sealed class TransactionSummary
{
    internal TransactionSummary(in HistoryEvent first, bool? committed) =>
        (Id, Method, Protocol, Isolation, Committed) = (first.Transaction, first.Method, first.Protocol, first.Isolation, committed);

    /// <summary>The transaction's number.</summary>
    public long Id { get; }

    /// <summary>The method that it ran, if that was recorded.</summary>
    public string? Method { get; }

    /// <summary>The protocol that it began under, if that was recorded.</summary>
    public string? Protocol { get; }

    /// <summary>The isolation level that it began under; null for serializable.</summary>
    public string? Isolation { get; }

    /// <summary>True if it committed, false if it aborted, null if the history ends first.</summary>
    public bool? Committed { get; }

    /// <summary>The protocols that it kept to; null if the history says nothing of locks, or its own protocol is no locking protocol.</summary>
    public ObeyedProtocols? Obeyed { get; internal set; }

    /// <summary>The index of its last grant or upgrade, new resources aside; null if it has none.</summary>
    public int? LockPoint { get; internal set; }
}
