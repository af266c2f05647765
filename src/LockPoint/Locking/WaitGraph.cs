namespace LockPoint.Locking;

/// <summary>Who waits for whom among one manager's owners. Only waits and commit dependencies take its latch.</summary>
internal sealed class WaitGraph
{
    private long clock;

    public object Latch { get; } = new();

    /// <summary>A timestamp later than every one given out so far.</summary>
    public long NextTimestamp() => Interlocked.Increment(ref clock);

    /// <summary>
    /// A timestamp that costs no write to shared memory. Owners that begin between the same two waits tie,
    /// which is enough for every victim to become the oldest in the end.
    /// </summary>
    public long CoarseTimestamp() => Volatile.Read(ref clock) + 1;

    /// <summary>The edges that leave an owner. The caller has the latch.</summary>
    public static IEnumerable<WaitEdge> EdgesFrom(LockOwner owner) => owner.Waiting switch
    {
        null => [],
        { Node: { } node } waiter => node.Queue!.Blockers(waiter),
        var waiter => owner.Dependencies!.Writers.Select(writer => new WaitEdge(waiter, writer, Mode.None, Holds: true)),
    };

    /// <summary>Marks an attempt for rollback and ends its wait. The caller has the latch.</summary>
    public static void Condemn(LockOwner owner, Doom doom)
    {
        owner.Doom ??= doom;
        if (owner.Waiting is { } waiter)
        {
            Refuse(waiter);
        }
    }

    /// <summary>Records a wait and breaks every cycle that it closes. The caller has the latch.</summary>
    public void BeginWait(Waiter waiter, bool holdsLocks)
    {
        NextTimestamp();
        waiter.Owner.Waiting = waiter;

        // Nobody waits for an owner that holds nothing and is last in its queue.
        while (holdsLocks && DeadlockDetector.FindCycle(waiter.Owner) is { } cycle)
        {
            var victim = cycle.Select(edge => edge.Waiter).Aggregate((a, b) => a.Owner.IsYoungerThan(b.Owner) ? a : b);
            Condemn(victim.Owner, new Doom(DoomCause.Deadlock, $"Deadlock: {string.Join("; ", cycle)}.", victim.Node, victim.To));
        }
    }

    /// <summary>Gives up a wait that is not finished, and says what it waited for. Null if it was finished.</summary>
    public string? Withdraw(Waiter waiter)
    {
        const int NamedBlockers = 8;
        if (waiter.IsFinished)
        {
            return null;
        }

        lock (Latch)
        {
            if (waiter.IsFinished)
            {
                return null;
            }

            var blockers = string.Join("; ", EdgesFrom(waiter.Owner).Take(NamedBlockers));
            Refuse(waiter);
            return blockers;
        }
    }

    /// <summary>Whether an unfinished wait is held up by a lock of the given owner.</summary>
    public bool IsBlockedBy(Waiter waiter, LockOwner blocker)
    {
        lock (Latch)
        {
            return EdgesFrom(waiter.Owner).Any(edge => edge.Blocker == blocker);
        }
    }

    private static void Refuse(Waiter waiter)
    {
        if (waiter.Node is not null)
        {
            LockTable.Dequeue(waiter);
        }

        waiter.Finish(granted: false);
    }
}
