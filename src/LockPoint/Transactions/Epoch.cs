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
        var state = Context.State == TransactionState.Active && Context.Doom is not null ? TransactionState.Failed : Context.State;
        return attemptVersion == version ? state
            : attemptVersion == abortedVersion ? TransactionState.Aborted
            : TransactionState.Committed;
    }

    /// <summary>Ends the running attempt, and returns the epoch of the next.</summary>
    public Epoch End(bool committed)
    {
        if (!committed)
        {
            abortedVersion = version;
        }

        return ++version < int.MaxValue && committed ? this : new Epoch(Context);
    }
}
