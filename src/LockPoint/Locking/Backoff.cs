namespace LockPoint.Locking;

/// <summary>
/// What a request does before it joins a queue. A release hands the lock to the next waiter, who has to be woken first, so a
/// queue that everyone joins at once never drains. Running threads get a busy lock instead, for a bounded time.
/// </summary>
internal static class Backoff
{
    /// <summary>The sleeps double up to this many milliseconds.</summary>
    private const int LongestSleep = 8;

    public static readonly TimeSpan Longest = TimeSpan.FromMilliseconds((2 * LongestSleep) - 1);

    /// <summary>Spins and then, for as long as the lock keeps changing hands, sleeps. False if the request must queue.</summary>
    /// <param name="owner">Who asks.</param>
    /// <param name="node">The lock.</param>
    /// <param name="from">The mode that the owner has.</param>
    /// <param name="to">The mode that it wants.</param>
    /// <param name="mayYield">Whether the thread is the owner's to block.</param>
    public static bool TryAcquire(LockOwner owner, LockNode node, Mode from, Mode to, bool mayYield)
    {
        for (var sleep = 1; ; sleep *= 2)
        {
            var before = HolderOf(node);
            if (TryAcquireSpinning(owner, node, from, to, mayYield))
            {
                return true;
            }

            // A holder who stays may be part of a deadlock, which only the queue shows.
            if (!mayYield || sleep > LongestSleep || HolderOf(node) == before || !owner.CanStandBack)
            {
                return false;
            }

            Thread.Sleep(sleep);
        }
    }

    private static bool TryAcquireSpinning(LockOwner owner, LockNode node, Mode from, Mode to, bool mayYield)
    {
        const int Spins = 30;
        for (SpinWait spinner = default; spinner.Count < Spins && (mayYield || !spinner.NextSpinWillYield);)
        {
            spinner.SpinOnce(sleep1Threshold: -1);
            if (LockTable.TryAcquire(owner, node, from, to))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Differs between two calls if the lock has changed hands. It takes no latch, as a wrong answer only costs time.</summary>
    private static (int Owner, int Turn) HolderOf(LockNode node) => Volatile.Read(ref node.Word) is > 0 and var thin
        ? (LockWord.OwnerId(thin), Registry<LockOwner>.Find(LockWord.OwnerId(thin))?.Turns ?? 0)
        : (0, node.Queue?.HandOvers ?? 0);
}
