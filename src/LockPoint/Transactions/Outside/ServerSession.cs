using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>A change of one lock on a server.</summary>
internal readonly record struct ServerRequest(KeyedNode Node, Mode From, Mode To);

/// <summary>
/// One attempt's locks on a <see cref="LockServer"/>. One task uses it at a time. A method that is told that the caller is not
/// async blocks, and returns a finished task.
/// </summary>
internal abstract class ServerSession
{
    /// <summary>What the server has granted. The implementation keeps it true, also when a request fails half-way.</summary>
    protected Dictionary<KeyedNode, Mode> Held { get; } = [];

    public bool HoldsLocks => Held.Count > 0;

    /// <summary>Whether an async request is under way. Any thread may ask.</summary>
    public abstract bool IsAwaited { get; }

    public Mode ModeOf(KeyedNode node) => Held.GetValueOrDefault(node);

    /// <summary>Takes or strengthens locks. Each node comes once, after its parent. False if that would wait and may not.</summary>
    /// <param name="requests">The locks.</param>
    /// <param name="mayWait">Whether to wait, up to the manager's timeout and until the attempt's token is cancelled.</param>
    /// <param name="holdsOthers">Whether the attempt holds locks in the process, so that a wait spans two places.</param>
    /// <param name="isAsync">Whether to wait without blocking.</param>
    public abstract ValueTask<bool> AcquireAsync(IReadOnlyList<ServerRequest> requests, bool mayWait, bool holdsOthers, bool isAsync);

    /// <summary>Ends a doomed attempt's async wait, from any thread. It does not block, and runs no continuation.</summary>
    public abstract void Interrupt();

    /// <summary>Downgrades or releases locks, children first.</summary>
    public abstract void Weaken(IReadOnlyList<ServerRequest> requests);

    /// <summary>Throws if a lock may have been lost. It comes before the enlisted transaction's commit.</summary>
    public abstract ValueTask ConfirmAsync(bool isAsync);

    /// <summary>Why the attempt should run again, if the body's exception is the server's way of asking for that.</summary>
    public abstract Doom? DoomFor(Exception error);

    /// <summary>Releases everything, after the enlisted transaction has ended. It never throws.</summary>
    public abstract ValueTask EndAsync(bool isAsync);
}
