namespace LockPoint.Locking;

/// <summary>Who waits for whom among one manager's owners. Only waits and commit dependencies take its latch.</summary>
internal sealed class WaitGraph(DeadlockPolicy policy, DeadlockVictim victims)
{
    public const int NamedBlockers = 8;

    private long clock;

    /// <summary>The monitor of the graph's latch.</summary>
    public object Gate { get; } = new();

    /// <summary>Whether any owner has been one that may need a pool thread to go on.</summary>
    public bool HasAsyncOwners { get; set; }

    /// <summary>A timestamp later than every one given out so far.</summary>
    public long NextTimestamp() => Interlocked.Increment(ref clock);

    /// <summary>
    /// Where it may, a timestamp that costs no write to shared memory. Owners that begin between the same two waits tie,
    /// which is enough for every victim to become the oldest in the end.
    /// </summary>
    public long TimestampFor(bool mayTie) => mayTie && policy == DeadlockPolicy.Detect ? Volatile.Read(ref clock) + 1 : NextTimestamp();

    /// <summary>The edges that leave an owner. The caller has the latch.</summary>
    public static IEnumerable<WaitEdge> EdgesFrom(LockOwner owner, Waiter? sought = null) => owner.Waiting switch
    {
        null => [],
        { Node: { } node } waiter => node.Queue!.Blockers(waiter, sought),
        var waiter => owner.Dependencies!.Writers.Select(writer => new WaitEdge(waiter, writer, Mode.None, Holds: true)),
    };

    /// <summary>Marks an attempt for rollback and ends its wait. The caller has the latch.</summary>
    public static void Condemn(LockOwner owner, AbortReason reason)
    {
        owner.AbortReason ??= reason;
        if (owner.Waiting is { } waiter)
        {
            Refuse(waiter);
        }
    }

    /// <summary>Records a wait, applies the policy, and breaks every cycle that is left. The caller has the latch.</summary>
    public void BeginWait(Waiter waiter)
    {
        var owner = waiter.Owner;
        NextTimestamp();
        owner.Waiting = waiter;
        owner.OnQueued(waiter);
        if (waiter.Node is not null && owner.IsActive)
        {
            DeadlockPrevention.Apply(policy, waiter);
        }

        // Prevention does not see queue order or commit dependencies, so the search runs after it too.
        // Nobody waits for an owner that holds nothing and is last in its queue.
        if (policy != DeadlockPolicy.Timeout && owner.LockCount > 0)
        {
            DeadlockDetector.BreakCycles(waiter, victims);
        }
    }

    /// <summary>Handles a wait that has lasted too long. True if it is to go on, because a cycle was broken elsewhere.</summary>
    public bool Expire(Waiter waiter)
    {
        using (Latch.Enter(Gate))
        {
            if (policy != DeadlockPolicy.Timeout || waiter.IsFinished)
            {
                return false;
            }

            // Aborting whoever waited first would let the same transaction lose every time.
            if (!DeadlockDetector.BreakCycles(waiter, victims))
            {
                Condemn(waiter.Owner, new AbortReason(
                    AbortCause.LongWait, $"A long wait was taken for a deadlock: {Describe(waiter)}.", waiter.Node, waiter.To));
            }

            return !waiter.IsFinished;
        }
    }

    /// <summary>Gives up a wait that is not finished, and says what it waited for. Null if it was finished.</summary>
    public string? Withdraw(Waiter waiter)
    {
        if (waiter.IsFinished)
        {
            return null;
        }

        using (Latch.Enter(Gate))
        {
            if (waiter.IsFinished)
            {
                return null;
            }

            var blockers = Describe(waiter);
            Refuse(waiter);
            return blockers;
        }
    }

    /// <summary>Whether an unfinished wait is held up by a lock of the given owner.</summary>
    public bool IsBlockedBy(Waiter waiter, LockOwner blocker)
    {
        using (Latch.Enter(Gate))
        {
            return EdgesFrom(waiter.Owner).Any(edge => edge.Blocker == blocker);
        }
    }

    private static string Describe(Waiter waiter) => string.Join("; ", EdgesFrom(waiter.Owner).Take(NamedBlockers));

    private static void Refuse(Waiter waiter)
    {
        if (waiter.Node is not null)
        {
            LockTable.Dequeue(waiter);
        }

        waiter.Finish(granted: false);
    }
}
