using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Locks that last for one operation: a weak isolation level's reads, and an insertion's test of its gap. They are granted
/// but not counted as held, so no protocol sees them come or go.
/// </summary>
internal sealed class BriefLocks
{
    private readonly List<(LockNode Node, Mode Before)> taken = [];

    public int Count => taken.Count;

    /// <summary>Requests the lock, with intention locks above it, unless one that is granted implies it.</summary>
    public static bool Request(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.Locks.GrantedOn(node).Includes(mode) || (!node.Is(NodeTraits.Fresh) && context.AncestorCovers(node, mode)))
        {
            return false;
        }

        context.Requests.AddWithAncestors(node, mode, RequestKind.Brief);
        return true;
    }

    /// <summary>Waits for the shared lock of one read.</summary>
    public static void Take(TransactionContext context, LockNode node)
    {
        if (Request(context, node, Mode.S))
        {
            context.Requests.Sort();
            context.AcquireOnDemand();
        }
    }

    public void Add(TransactionContext context, LockNode node, Mode before)
    {
        taken.Add((node, before));
        context.Take(SlowPaths.Briefs);
    }

    public bool Includes(Mode mode, TransactionContext context) => taken.Count > 0 && context.Locks.GrantedOn(taken[^1].Node).Includes(mode);

    /// <summary>Ends a read. The other reads of its statement, whose locks a plan has awaited together, keep theirs.</summary>
    /// <param name="context">The transaction.</param>
    /// <param name="node">What was read.</param>
    /// <param name="planned">The number of brief locks before the read began.</param>
    public void EndRead(TransactionContext context, LockNode node, int planned)
    {
        const int MostAwaited = 16;
        var locks = context.Locks;
        var (own, isParent, othersRemain) = (-1, false, false);
        for (var i = 0; i < Math.Min(planned, taken.Count) && planned <= MostAwaited; i++)
        {
            var (other, granted) = (taken[i].Node, locks.GrantedOn(taken[i].Node));
            own = other == node && own < 0 ? i : own;
            isParent |= other.Parent == node && granted != Mode.None;
            othersRemain |= other != node && granted.Includes(Mode.S) && !locks.ModeOf(other).Includes(Mode.S);
        }

        Release(context, othersRemain ? planned : 0);
        if (othersRemain && own >= 0)
        {
            Restore(context, node, taken[own].Before.Join(isParent ? Mode.IS : Mode.None));
        }
    }

    public void ReleaseAll(TransactionContext context) => Release(context, 0);

    public void Forget()
    {
        const int KeptCapacity = 1024;
        taken.Clear();
        taken.Capacity = taken.Capacity > KeptCapacity ? 0 : taken.Capacity;
    }

    private void Release(TransactionContext context, int kept)
    {
        if (taken.Count <= kept)
        {
            return;
        }

        for (var i = taken.Count - 1; i >= kept; i--)
        {
            Restore(context, taken[i].Node, taken[i].Before);
        }

        taken.RemoveRange(kept, taken.Count - kept);
        if (kept == 0)
        {
            Forget();
            context.Locks.DropBlankTail();
            context.Drop(SlowPaths.Briefs);
        }
    }

    private static void Restore(TransactionContext context, LockNode node, Mode before)
    {
        ref var hold = ref context.Locks[context.Locks.Find(node)];
        var kept = before.Join(hold.Mode).Meet(hold.Granted);
        if (kept != hold.Granted)
        {
            context.Locks.AnyReleased = true;
            LockTable.Release(context, node, hold.Granted, kept, hold.Retired, hold.Retired);
            hold.Granted = kept;
        }
    }
}
