using System.Runtime.CompilerServices;

namespace LockPoint.Locking;

/// <summary>
/// Grants and releases locks by the cheapest of three routes: the lock word or an intention slot, the node's
/// latch, and the graph's latch. The graph's latch is always taken before a node's.
/// </summary>
internal static class LockTable
{
    /// <summary>Takes or strengthens a lock if that needs no wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAcquire(LockOwner owner, LockNode node, Mode from, Mode to) =>
        ThinSwaps.TrySwap(owner, node, from, to) || TryShared(owner, node, from, to);

    /// <summary>The same for a lock that the owner does not hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAcquire(LockOwner owner, LockNode node, Mode mode) =>
        (node.Word == LockWord.Free
            && Interlocked.CompareExchange(ref node.Word, LockWord.Thin(owner, mode), LockWord.Free) == LockWord.Free)
        || TryShared(owner, node, Mode.None, mode);

    /// <summary>Grants the lock and returns null, or queues the request.</summary>
    public static Waiter? AcquireOrEnqueue(LockOwner owner, LockNode node, Mode from, Mode to, bool isAsync)
    {
        using (Latch.Enter(owner.Graph.Gate))
        {
            var waiter = new Waiter(owner, node, from, to, isAsync);
            if (owner.AbortReason is not null)
            {
                waiter.Finish(granted: false);
                return waiter;
            }

            using (Latch.Enter(node))
            {
                var queue = Inflate(owner, node);
                if (queue.TryGrant(owner, from, to))
                {
                    Deflate(node);
                    return null;
                }

                queue.Enqueue(waiter);
            }

            owner.Graph.BeginWait(waiter);
            return waiter;
        }
    }

    /// <summary>Weakens or releases a lock, and replaces the owner's mark of a write released early.</summary>
    public static void Release(LockOwner owner, LockNode node, Mode from, Mode to, Mode wasRetired = Mode.None, Mode retired = Mode.None)
    {
        if (wasRetired != Mode.None || retired != Mode.None
            || !((from.IsIntention() && owner.Slots.TryChange(owner, node, to)) || ThinSwaps.TrySwap(owner, node, from, to)))
        {
            ReleaseUnderLatch(owner, node, to, retired);
        }
    }

    /// <summary>Gives up all that the owner has of a lock, at the end of its attempt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ReleaseWhole(LockOwner owner, LockNode node, Mode held, Mode retired)
    {
        // A word is thin only while no write has been released early.
        if (node.Word <= 0 || !ThinSwaps.TrySwap(owner, node, held, Mode.None))
        {
            Release(owner, node, held, Mode.None, retired);
        }
    }

    /// <summary>Takes a waiter out of its queue and wakes those it held up. The caller has the graph's latch.</summary>
    public static void Dequeue(Waiter waiter)
    {
        var node = waiter.Node!;
        using (Latch.Enter(node))
        {
            node.Queue!.Remove(waiter);
            node.Queue.GrantWaiters();
            Deflate(node);
        }
    }

    /// <summary>Moves a waiter to the front of its queue. The caller has the graph's latch.</summary>
    public static void Promote(Waiter waiter)
    {
        var node = waiter.Node!;
        using (Latch.Enter(node))
        {
            node.Queue!.Promote(waiter);
            node.Queue.GrantWaiters();
            Deflate(node);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryShared(LockOwner owner, LockNode node, Mode from, Mode to) =>
        (to.IsIntention() && (from == Mode.None ? owner.Slots.TryAcquire(owner, node, to) : owner.Slots.TryChange(owner, node, to)))
        || TryUnderLatch(owner, node, from, to);

    private static bool TryUnderLatch(LockOwner owner, LockNode node, Mode from, Mode to)
    {
        var word = Volatile.Read(ref node.Word);
        if (word > 0 && from == Mode.None && to.ConflictsWith(LockWord.ModeOf(word)))
        {
            return false;
        }

        using (Latch.Enter(node))
        {
            if (TryBesideSlots(owner, node, to))
            {
                return true;
            }

            var queue = Inflate(owner, node);
            if (!queue.HasWaiters && !queue.ConflictsWithRetired(owner, to))
            {
                return TryGrant(owner, node, from, to);
            }

            if (!queue.Admits(from, to))
            {
                return false;
            }
        }

        using (Latch.Enter(owner.Graph.Gate))
        {
            using (Latch.Enter(node))
            {
                return TryGrant(owner, node, from, to);
            }
        }
    }

    private static bool TryGrant(LockOwner owner, LockNode node, Mode from, Mode to)
    {
        var granted = Inflate(owner, node).TryGrant(owner, from, to);
        Deflate(node);
        return granted;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ReleaseUnderLatch(LockOwner owner, LockNode node, Mode to, Mode retired)
    {
        using (Latch.Enter(node))
        {
            if (retired == Mode.None && TryBesideSlots(owner, node, to))
            {
                return;
            }

            if (!Inflate(owner, node).HasWaiters)
            {
                Weaken(owner, node, to, retired);
                return;
            }
        }

        using (Latch.Enter(owner.Graph.Gate))
        {
            using (Latch.Enter(node))
            {
                Weaken(owner, node, to, retired);
            }
        }
    }

    private static void Weaken(LockOwner owner, LockNode node, Mode to, Mode retired)
    {
        var queue = Inflate(owner, node);
        queue.SetHeld(owner, to);
        queue.SetRetired(owner, retired);
        queue.GrantWaiters();
        Deflate(node);
    }

    /// <summary>Changes an intention lock that is in no slot, and leaves the others in theirs.</summary>
    private static bool TryBesideSlots(LockOwner owner, LockNode node, Mode to)
    {
        if (!LockWord.IsIntentions(Volatile.Read(ref node.Word)) || to > Mode.IX)
        {
            return false;
        }

        var queue = node.Queue ?? LockQueue.Rent();
        queue.SetHeld(owner, to);
        Volatile.Write(ref node.Word, LockWord.Intentions(queue.IsEmpty ? null : queue));
        if (queue.IsEmpty)
        {
            queue.Return();
        }

        return true;
    }

    /// <summary>Makes the queue the whole truth about the lock.</summary>
    private static LockQueue Inflate(LockOwner caller, LockNode node)
    {
        var queue = node.Queue ?? LockQueue.Rent();
        var word = ThinSwaps.Seize(caller, node, LockWord.Queued(queue));
        if (LockWord.IsIntentions(word))
        {
            IntentionSlots.Gather(caller, node, queue);
        }
        else if (word > 0)
        {
            queue.SetHeld(Registry<LockOwner>.Find(LockWord.OwnerId(word))!, LockWord.ModeOf(word));
        }

        caller.Slots.ForgetGathered(node);
        return queue;
    }

    /// <summary>Reopens the routes that need no latch, where the queue allows.</summary>
    private static void Deflate(LockNode node)
    {
        var queue = node.Queue!;
        if (queue.IsEmpty)
        {
            Volatile.Write(ref node.Word, LockWord.Free);
            queue.Return();
        }
        else if (queue.HasOnlyIntentions)
        {
            Volatile.Write(ref node.Word, LockWord.Intentions(queue));
        }
    }
}
