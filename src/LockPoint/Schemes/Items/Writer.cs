using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>
/// What others see of an attempt that they may have to wait for. The attempt holds it in X, and a waiter asks for S, so
/// timeouts, cancellation and snapshots work as for any lock. It is never reused, or a late waiter would wait for the wrong attempt.
/// </summary>
internal sealed class Writer : LockNode
{
    /// <summary>The stamp of a writer that takes its place in the order only as it commits.</summary>
    public const long Unstamped = long.MaxValue - 1;

    private readonly string method;
    private long stamp;
    private volatile bool isPrepared;

    public Writer(TransactionContext context, long stamp)
        : base(NodeTraits.Resolved | NodeTraits.Contended, order: 0)
    {
        (method, this.stamp) = (context.Name, stamp);
        Manager = context.Manager;
        Word = LockWord.Thin(context, Mode.X);
        context.Locks[context.Locks.Add(this)].Granted = Mode.X;
    }

    public override string Name => $"the end of {method}";

    public long Stamp
    {
        get => Volatile.Read(ref stamp);
        set => Volatile.Write(ref stamp, value);
    }

    /// <summary>Whether it may commit at its stamp, whatever the floor becomes. Set under the timeline's latch.</summary>
    public bool IsPrepared
    {
        get => isPrepared;
        set => isPrepared = value;
    }
}
