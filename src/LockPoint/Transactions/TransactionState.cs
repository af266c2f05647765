namespace LockPoint;

/// <summary>Where an attempt stands.</summary>
public enum TransactionState
{
    /// <summary>The body is running.</summary>
    Active,

    /// <summary>The body has returned. The commit waits for the writers whose early releases it used.</summary>
    PartiallyCommitted,

    /// <summary>The writes are final.</summary>
    Committed,

    /// <summary>The attempt cannot commit, and its writes are about to be undone.</summary>
    Failed,

    /// <summary>The writes have been undone.</summary>
    Aborted,
}
