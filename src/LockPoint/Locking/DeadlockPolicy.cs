namespace LockPoint;

/// <summary>How a lock manager keeps transactions from waiting for each other for ever.</summary>
public enum DeadlockPolicy
{
    /// <summary>Searches the wait-for graph at each wait, and retries one member of each cycle.</summary>
    Detect,
}
