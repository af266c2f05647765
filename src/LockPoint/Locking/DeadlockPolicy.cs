namespace LockPoint;

/// <summary>
/// How a lock manager keeps transactions from waiting for each other for ever. An aborted transaction keeps its
/// age, and runs again once the lock that stopped it has come free.
/// </summary>
public enum DeadlockPolicy
{
    /// <summary>Searches the wait-for graph at each wait, and retries one member of each cycle.</summary>
    Detect,

    /// <summary>An older transaction waits for a younger holder. A younger one aborts itself.</summary>
    WaitDie,

    /// <summary>An older transaction aborts a younger holder. A younger one waits.</summary>
    WoundWait,

    /// <summary>A transaction aborts itself rather than wait.</summary>
    NoWait,

    /// <summary>Takes a wait of <see cref="LockManagerOptions.LockTimeout"/> for a deadlock, and retries instead of throwing.</summary>
    Timeout,
}
