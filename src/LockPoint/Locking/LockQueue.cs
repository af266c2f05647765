namespace LockPoint.Locking;

/// <summary>
/// The holders and waiters of one lock. The node's latch guards it. While it has waiters, a change needs the
/// graph's latch too, so whoever holds that latch sees every wait-for edge stand still.
/// </summary>
internal sealed class LockQueue
{
    /// <summary>A queue that has had more holders than this is too large to keep for reuse.</summary>
    private const int KeptHolders = 64;

    private const int KeptSpares = 16;

    [ThreadStatic]
    private static Spares? spares;

    private readonly Dictionary<LockOwner, Mode> holders = [];
    private readonly WaitLanes waiters = new();
    private ModeCounts held;

    /// <summary>Write locks released early by owners that have not ended.</summary>
    private Dictionary<LockOwner, Mode>? retired;

    public int Id { get; private set; }

    /// <summary>How often a waiter has been granted the lock.</summary>
    public int HandOvers { get; private set; }

    public bool HasWaiters => waiters.Count > 0;

    public bool HasRetired => retired?.Count > 0;

    public bool IsEmpty => holders.Count == 0 && !HasWaiters && !HasRetired;

    public bool HasOnlyIntentions => (held.Set & ~(Mode.IS.Bit() | Mode.IX.Bit())) == 0 && !HasWaiters && !HasRetired;

    public static LockQueue Rent()
    {
        if (spares is null || !spares.TryPop(out var queue))
        {
            queue = new LockQueue();
            queue.Id = Registry<LockQueue>.Add(queue);
        }

        return queue;
    }

    /// <summary>The queue is empty, and no word names it.</summary>
    public void Return()
    {
        if ((spares ??= new()).Count < KeptSpares && holders.EnsureCapacity(0) <= KeptHolders)
        {
            spares.Push(this);
        }
        else
        {
            Registry<LockQueue>.Remove(Id);
        }
    }

    public void SetHeld(LockOwner owner, Mode mode)
    {
        if (holders.Remove(owner, out var before))
        {
            held.Remove(before);
        }

        if (mode != Mode.None)
        {
            holders.Add(owner, mode);
            held.Add(mode);
        }
    }

    public void SetRetired(LockOwner owner, Mode mode)
    {
        if (mode == Mode.None)
        {
            retired?.Remove(owner);
        }
        else
        {
            (retired ??= [])[owner] = mode;
        }
    }

    /// <summary>Whether a grant of this mode would use a write that is not committed.</summary>
    public bool ConflictsWithRetired(LockOwner owner, Mode mode) => HasRetired && RetiredAgainst(owner, mode).Any();

    /// <summary>Whether a new request conflicts with no holder, and with no waiter that it may not pass.</summary>
    public bool Admits(Mode from, Mode to) => FitsHolders(from, to) && (MayPass(from) || !to.ConflictsWithAny(waiters.Modes));

    public bool TryGrant(LockOwner owner, Mode from, Mode to)
    {
        if (!Admits(from, to) || IsBarredByRollback(owner, to))
        {
            return false;
        }

        Grant(owner, to);
        return true;
    }

    public void Enqueue(Waiter waiter)
    {
        waiter.Passes = MayPass(waiter.From);
        waiters.Add(waiter);
    }

    public void Remove(Waiter waiter) => waiters.Remove(waiter);

    /// <summary>Lets a waiter pass the others, so that it waits for holders only.</summary>
    public void Promote(Waiter waiter)
    {
        waiters.Remove(waiter);
        waiter.Passes = true;
        waiters.Add(waiter);
    }

    public bool FitsHolders(Mode from, Mode to) => !to.ConflictsWithAny(held.SetWithoutOne(from));

    /// <summary>Grants, in order, each waiter that conflicts with no holder and no waiter ahead of it.</summary>
    public void GrantWaiters()
    {
        while (NextToGrant() is { } waiter)
        {
            waiters.Remove(waiter);
            Grant(waiter.Owner, waiter.To);
            HandOvers++;
            waiter.Finish(granted: true);
        }
    }

    /// <summary>
    /// Whom a waiter waits for: holders, writers that are rolling back, and the head of each lane ahead. The rest of
    /// a lane leads to no other holder, so of those only <paramref name="sought"/> is named.
    /// </summary>
    public IEnumerable<WaitEdge> Blockers(Waiter waiter, Waiter? sought)
    {
        if (!FitsHolders(waiter.From, waiter.To))
        {
            foreach (var (owner, mode) in holders)
            {
                if (owner != waiter.Owner && waiter.To.ConflictsWith(mode))
                {
                    yield return new WaitEdge(waiter, owner, mode, Holds: true);
                }
            }
        }

        foreach (var (owner, mode) in HasRetired ? RetiredAgainst(waiter.Owner, waiter.To) : [])
        {
            if (owner.Dependencies!.IsRollingBack)
            {
                yield return new WaitEdge(waiter, owner, mode, Holds: true);
            }
        }

        for (var lane = 0; lane <= waiters.Count; lane++)
        {
            if ((lane < waiters.Count ? waiters.Head(lane) : sought) is { } ahead && ahead.Node == waiter.Node && waiter.YieldsTo(ahead))
            {
                yield return new WaitEdge(waiter, ahead.Owner, ahead.To, Holds: false);
            }
        }
    }

    /// <summary>
    /// A holder that someone waits for converts ahead of the queue, or the two would wait for each other. Any other
    /// takes its turn: a stream of IS holders converting to IX would starve a waiting S.
    /// </summary>
    private bool MayPass(Mode from) => from.ConflictsWithAny(waiters.Modes);

    private Waiter? NextToGrant()
    {
        Waiter? next = null;
        for (var lane = 0; lane < waiters.Count; lane++)
        {
            var head = waiters.Head(lane);
            if ((next is null || head.IsAheadOf(next))
                && FitsHolders(head.From, head.To) && waiters.IsTurnOf(head) && !IsBarredByRollback(head.Owner, head.To))
            {
                next = head;
            }
        }

        return next;
    }

    private void Grant(LockOwner owner, Mode mode)
    {
        if (HasRetired)
        {
            foreach (var (writer, _) in RetiredAgainst(owner, mode))
            {
                CommitDependencies.Add(owner, writer);
            }
        }

        SetHeld(owner, mode);
    }

    /// <summary>A writer that rolls back blocks as if it held its lock again, or it could never finish.</summary>
    private bool IsBarredByRollback(LockOwner owner, Mode mode) =>
        HasRetired && RetiredAgainst(owner, mode).Any(writer => writer.Key.Dependencies!.IsRollingBack);

    private IEnumerable<KeyValuePair<LockOwner, Mode>> RetiredAgainst(LockOwner owner, Mode mode) =>
        retired!.Where(writer => writer.Key != owner && mode.ConflictsWith(writer.Value));

    /// <summary>
    /// A thread's empty queues, so that sharing a lock seldom needs the registry's latch. They go when the thread ends.
    /// </summary>
    private sealed class Spares : Stack<LockQueue>
    {
        ~Spares()
        {
            foreach (var queue in this)
            {
                Registry<LockQueue>.Remove(queue.Id);
            }
        }
    }
}
