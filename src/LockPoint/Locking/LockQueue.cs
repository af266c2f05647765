namespace LockPoint.Locking;

/// <summary>
/// The holders and waiters of one lock. The node's latch guards it. While it has waiters, a change needs the
/// graph's latch too, so whoever holds that latch sees every wait-for edge stand still.
/// </summary>
internal sealed class LockQueue
{
    private readonly Dictionary<LockOwner, Mode> holders = [];
    private readonly LinkedList<Waiter> waiters = [];
    private ModeCounts held;
    private ModeCounts awaited;

    /// <summary>Write locks released early by owners that have not ended.</summary>
    private Dictionary<LockOwner, Mode>? retired;

    public bool HasWaiters => waiters.Count > 0;

    public bool HasRetired => retired?.Count > 0;

    public bool IsEmpty => holders.Count == 0 && !HasWaiters && !HasRetired;

    public bool HasOnlyIntentions => (held.Set & ~(Mode.IS.Bit() | Mode.IX.Bit())) == 0 && !HasWaiters && !HasRetired;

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

    /// <summary>Grants a new request that overtakes no waiter it conflicts with. A conversion may overtake.</summary>
    public bool TryGrant(LockOwner owner, Mode from, Mode to) =>
        (from != Mode.None || !to.ConflictsWithAny(awaited.Set)) && TryGrantBesideHolders(owner, from, to);

    /// <summary>Conversions wait ahead of new requests, which could otherwise wait for them in a circle.</summary>
    public void Enqueue(Waiter waiter)
    {
        var next = waiter.From == Mode.None ? null : waiters.First;
        while (next is not null && next.Value.From != Mode.None)
        {
            next = next.Next;
        }

        waiter.Place = next is null ? waiters.AddLast(waiter) : waiters.AddBefore(next, waiter);
        awaited.Add(waiter.To);
    }

    public void Remove(Waiter waiter)
    {
        waiters.Remove(waiter.Place!);
        awaited.Remove(waiter.To);
    }

    /// <summary>Grants, in order, each waiter that conflicts with no holder and no waiter ahead of it.</summary>
    public void GrantWaiters()
    {
        var ahead = 0;
        for (var place = waiters.First; place is not null;)
        {
            var waiter = place.Value;
            place = place.Next;
            if (waiter.From == Mode.None && awaited.AllConflictWith(ahead | held.Set))
            {
                return;
            }

            if ((waiter.From != Mode.None || !waiter.To.ConflictsWithAny(ahead))
                && TryGrantBesideHolders(waiter.Owner, waiter.From, waiter.To))
            {
                Remove(waiter);
                waiter.Finish(granted: true);
            }
            else
            {
                ahead |= waiter.To.Bit();
            }
        }
    }

    /// <summary>The owners that a waiter waits for: holders, writers that are rolling back, and waiters ahead.</summary>
    public IEnumerable<WaitEdge> Blockers(Waiter waiter)
    {
        foreach (var (owner, mode) in holders)
        {
            if (owner != waiter.Owner && waiter.To.ConflictsWith(mode))
            {
                yield return new WaitEdge(waiter, owner, mode, Holds: true);
            }
        }

        foreach (var (owner, mode) in RetiredAgainst(waiter.Owner, waiter.To))
        {
            if (owner.Dependencies!.IsRollingBack)
            {
                yield return new WaitEdge(waiter, owner, mode, Holds: true);
            }
        }

        for (var place = waiter.From == Mode.None ? waiter.Place!.Previous : null; place is not null; place = place.Previous)
        {
            if (waiter.To.ConflictsWith(place.Value.To))
            {
                yield return new WaitEdge(waiter, place.Value.Owner, place.Value.To, Holds: false);
            }
        }
    }

    private bool TryGrantBesideHolders(LockOwner owner, Mode from, Mode to)
    {
        if (to.ConflictsWithAny(held.SetWithoutOne(from)) || (HasRetired && !TryDependOnRetired(owner, to)))
        {
            return false;
        }

        SetHeld(owner, to);
        return true;
    }

    private bool TryDependOnRetired(LockOwner owner, Mode mode)
    {
        // A writer that rolls back blocks as if it held its lock again, or it could never finish.
        if (RetiredAgainst(owner, mode).Any(writer => writer.Key.Dependencies!.IsRollingBack))
        {
            return false;
        }

        foreach (var (writer, _) in RetiredAgainst(owner, mode))
        {
            CommitDependencies.Add(owner, writer);
        }

        return true;
    }

    private IEnumerable<KeyValuePair<LockOwner, Mode>> RetiredAgainst(LockOwner owner, Mode mode) =>
        retired?.Where(writer => writer.Key != owner && mode.ConflictsWith(writer.Value)) ?? [];
}
