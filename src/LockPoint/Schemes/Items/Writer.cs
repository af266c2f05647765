using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>
/// What others see of an attempt that they may have to wait for. The attempt holds it in X, and a waiter asks for S, so
/// timeouts, cancellation and snapshots work as for any lock. It serves the next attempt too, unless another transaction has got
/// hold of it: a late waiter would then wait for the wrong one.
/// </summary>
internal sealed class Writer() : LockNode(NodeTraits.Resolved | NodeTraits.Contended, order: 0)
{
    /// <summary>The stamp of a writer that takes its place in the order only as it commits.</summary>
    public const long Unstamped = long.MaxValue - 1;

    private string method = "";
    private long stamp;
    private volatile bool isPrepared;

    public bool IsShared { get; private set; }

    public override string Name => $"the end of {method}";

    public long Stamp
    {
        get => Volatile.Read(ref stamp);
        set => Volatile.Write(ref stamp, value);
    }

    /// <summary>Whether it may commit at its stamp, whatever the floor becomes.</summary>
    public bool IsPrepared
    {
        get => isPrepared;
        set => isPrepared = value;
    }

    public Writer Begin(TransactionContext context, long first)
    {
        (method, stamp, isPrepared, Manager) = (context.Name, first, false, context.Manager);
        Word = LockWord.Thin(context, Mode.X);
        context.Locks[context.Locks.Add(this)].Granted = Mode.X;
        return this;
    }

    /// <summary>Notes that another transaction has it. The caller has the latch of a list that it is in.</summary>
    public Writer Share()
    {
        IsShared = true;
        return this;
    }
}
