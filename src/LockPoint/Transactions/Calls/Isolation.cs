using System.Data;
using LockPoint.CompilerServices;

namespace LockPoint.Transactions;

/// <summary>How long inferred read locks are kept, the strongest first.</summary>
internal enum Isolation : byte
{
    Serializable,
    RepeatableRead,
    ReadCommitted,
    ReadUncommitted,
}

internal static class Isolations
{
    public const TransactionTraits Weaker = TransactionTraits.RepeatableRead | TransactionTraits.ReadCommitted | TransactionTraits.ReadUncommitted;

    public static Isolation Of(TransactionTraits traits) => (traits & Weaker) switch
    {
        TransactionTraits.RepeatableRead => Isolation.RepeatableRead,
        TransactionTraits.ReadCommitted => Isolation.ReadCommitted,
        TransactionTraits.ReadUncommitted => Isolation.ReadUncommitted,
        _ => Isolation.Serializable,
    };

    public static TransactionTraits ToTraits(IsolationLevel isolation) => isolation switch
    {
        IsolationLevel.Serializable => TransactionTraits.None,
        IsolationLevel.RepeatableRead => TransactionTraits.RepeatableRead,
        IsolationLevel.ReadCommitted => TransactionTraits.ReadCommitted,
        IsolationLevel.ReadUncommitted => TransactionTraits.ReadUncommitted,
        _ => throw new ArgumentOutOfRangeException(
            nameof(isolation), isolation, "The level must be ReadUncommitted, ReadCommitted, RepeatableRead or Serializable. For snapshots, use Protocol.Snapshot."),
    };
}
