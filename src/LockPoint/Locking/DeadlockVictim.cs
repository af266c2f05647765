namespace LockPoint;

/// <summary>Which member of a deadlock is retried. Among equals it is the youngest.</summary>
public enum DeadlockVictim
{
    /// <summary>The one whose first attempt began last.</summary>
    Youngest,

    /// <summary>The one that has taken the fewest locks.</summary>
    FewestLocks,

    /// <summary>The one with the fewest writes to undo.</summary>
    LeastWork,

    /// <summary>The one with the lowest <see cref="Transaction.Priority"/>.</summary>
    LowestPriority,
}
