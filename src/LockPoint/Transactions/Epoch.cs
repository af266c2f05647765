namespace LockPoint.Transactions;

/// <summary>
/// A run of attempts on one reused context, all committed but the last. It lets an old handle tell how its
/// attempt ended, though a commit allocates nothing.
/// </summary>
internal sealed class Epoch(TransactionContext context)
{
    private volatile int version;
    private volatile int abortedVersion = -1;

    public TransactionContext Context { get; } = context;

    /// <summary>Identifies the running attempt, or the next.</summary>
    public int Version => version;

    public TransactionState StateOf(int attemptVersion)
    {
        var state = Context.State == TransactionState.Active && Context.AbortReason is not null ? TransactionState.Failed : Context.State;
        return attemptVersion == version ? state
            : attemptVersion == abortedVersion ? TransactionState.Aborted
            : TransactionState.Committed;
    }

    /// <summary>Claims the context for an attempt that is still running. Using its handle shows that no factory is.</summary>
    public ContextUse Enter(int attemptVersion)
    {
        var use = version == attemptVersion ? Ambient.Enter(Context) : throw Misuse.Ended();
        SetUp.HandOver(Context);
        return use;
    }

    /// <summary>Ends the running attempt, and returns the epoch of the next unless it is this one.</summary>
    public Epoch? End(bool committed)
    {
        if (!committed)
        {
            abortedVersion = version;
        }

        return ++version < int.MaxValue && committed ? null : new Epoch(Context);
    }
}
