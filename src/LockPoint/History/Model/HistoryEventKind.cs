namespace LockPoint.History;

/// <summary>What a <see cref="HistoryEvent"/> records.</summary>
public enum HistoryEventKind
{
    /// <summary>An attempt starts. Optional: a transaction also starts with its first other event.</summary>
    Begin,

    /// <summary>A data item is read.</summary>
    Read,

    /// <summary>A data item is written.</summary>
    Write,

    /// <summary>A lock request starts to wait. A transaction waits for one lock at a time.</summary>
    Wait,

    /// <summary>A wait ends without a grant.</summary>
    GiveUp,

    /// <summary>A lock is granted.</summary>
    Grant,

    /// <summary>A held lock becomes stronger.</summary>
    Upgrade,

    /// <summary>A held lock becomes weaker.</summary>
    Downgrade,

    /// <summary>A lock is released. Locks that are held to the end are released after the commit or abort.</summary>
    Release,

    /// <summary>A savepoint is set.</summary>
    Savepoint,

    /// <summary>The transaction's writes since a savepoint are undone.</summary>
    RollbackToSavepoint,

    /// <summary>The transaction commits.</summary>
    Commit,

    /// <summary>The transaction aborts, and all its writes are undone.</summary>
    Abort,

    /// <summary>Names the parent of a resource that lies between a locked ancestor and an accessed descendant.</summary>
    Link,
}
