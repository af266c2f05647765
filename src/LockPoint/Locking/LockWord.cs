namespace LockPoint.Locking;

/// <summary>The values of <see cref="LockNode.Word"/>. A negative one changes under the node's latch only, and names the queue.</summary>
internal static class LockWord
{
    /// <summary>Nobody holds the lock.</summary>
    public const int Free = 0;

    /// <summary>One owner holds the lock, and the word says who and how.</summary>
    public static int Thin(LockOwner owner, Mode mode) => mode == Mode.None ? Free : (owner.Id << 3) | (int)mode;

    /// <summary>The queue lists every holder.</summary>
    public static int Queued(LockQueue queue) => ~(queue.Id << 1);

    /// <summary>Only intention locks are held, in owners' slots or in the queue if there is one, and nobody waits.</summary>
    public static int Intentions(LockQueue? queue) => ~(((queue?.Id ?? 0) << 1) | 1);

    public static bool IsIntentions(int word) => (word & (int.MinValue | 1)) == int.MinValue;

    /// <summary>The owner of a thin word. No other word gives an owner's id.</summary>
    public static int OwnerId(int word) => word >> 3;

    public static Mode ModeOf(int thin) => (Mode)(thin & 7);

    public static LockQueue? QueueOf(int word) => word < 0 ? Registry<LockQueue>.Find(~word >> 1) : null;
}
