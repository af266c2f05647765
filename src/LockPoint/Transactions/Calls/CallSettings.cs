namespace LockPoint.Transactions;

/// <summary>What the innermost call has asked for. A <see cref="Savepoint"/> puts back that of the call around it.</summary>
internal struct CallSettings
{
    /// <summary>A joined call may only strengthen it.</summary>
    public Isolation Isolation;

    public bool InfersLocks;

    public CancellationToken Cancellation;

    /// <summary>Where an async transaction was called, and so where its retries and callbacks run.</summary>
    public CallerContext Caller;
}
