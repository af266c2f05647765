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
        if (context.Locks.GrantedOn(node).Includes(mode) || (!node.Is(NodeTraits.Fresh) && Protocols.Granularity.AncestorCovers(context.Locks, node, mode)))
        {
            return false;
        }

        context.Requests.AddWithAncestors(node, mode, RequestKind.Brief);
        return true;
    }

    public void Add(TransactionContext context, LockNode node, Mode before)
    {
        taken.Add((node, before));
        context.Take(Detours.Briefs);
    }

    public bool Includes(Mode mode, TransactionContext context) => taken.Count > 0 && context.Locks.GrantedOn(taken[^1].Node).Includes(mode);

    /// <summary>Ends a read. The other reads of a statement, whose locks a plan has awaited together, keep theirs.</summary>
    public void EndRead(TransactionContext context, LockNode node)
    {
        const int MostAwaited = 16;
        var locks = context.Locks;
        var (own, othersRemain) = (-1, false);
        for (var i = 0; i < taken.Count && taken.Count <= MostAwaited; i++)
        {
            own = taken[i].Node == node && own < 0 ? i : own;
            othersRemain |= taken[i].Node != node && locks.GrantedOn(taken[i].Node).Includes(Mode.S) && !locks.ModeOf(taken[i].Node).Includes(Mode.S);
        }

        if (!othersRemain)
        {
            ReleaseAll(context);
        }
        else if (own >= 0)
        {
            // It may be the parent of another.
            Restore(context, node, taken[own].Before.Join(Mode.IS));
        }
    }

    public void ReleaseAll(TransactionContext context)
    {
        for (var i = taken.Count - 1; i >= 0; i--)
        {
            Restore(context, taken[i].Node, taken[i].Before);
        }

        if (taken.Count > 0)
        {
            Forget();
            context.Locks.DropBlankTail();
            context.Drop(Detours.Briefs);
        }
    }

    public void Forget()
    {
        const int KeptCapacity = 1024;
        taken.Clear();
        taken.Capacity = taken.Capacity > KeptCapacity ? 0 : taken.Capacity;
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
