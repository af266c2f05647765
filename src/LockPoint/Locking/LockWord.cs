namespace LockPoint.Locking;

/// <summary>The values of <see cref="LockNode.Word"/>.</summary>
internal static class LockWord
{
    /// <summary>Nobody holds the lock.</summary>
    public const int Free = 0;

    /// <summary>The node's queue lists every holder. The word leaves this state under the node's latch only.</summary>
    public const int Queued = -1;

    /// <summary>Only intention locks are held, in owners' slots or in the queue, and nobody waits.</summary>
    public const int Intentions = -2;

    /// <summary>One owner holds the lock, and the word says who and how.</summary>
    public static int Thin(LockOwner owner, Mode mode) => mode == Mode.None ? Free : (owner.Id << 3) | (int)mode;

    public static int OwnerId(int thin) => thin >> 3;

    public static Mode ModeOf(int thin) => (Mode)(thin & 7);
}
