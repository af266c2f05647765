using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>The rules between a two-phase lock and the locks above and below it.</summary>
internal sealed class Granularity
{
    /// <summary>The holds of each parent's children, from the first hand-written release on.</summary>
    private ILookup<LockNode?, int>? known;

    public static void CheckParent(TransactionContext context, LockNode node, Mode mode)
    {
        if (Nodes.ParentOf(context, node) is { } parent && context.Locks.ModeOf(parent) is var held && !held.Includes(mode.ParentNeeds()))
        {
            throw held == Mode.None ? Violation.ParentNotLocked(node, parent, mode) : Violation.ParentTooWeak(node, parent, mode, held);
        }
    }

    /// <summary>A held child that needs more of its parent than the mode, or -1. One with a single name is preferred.</summary>
    public int ChildThatNeedsMore(HeldLocks locks, LockNode parent, Mode mode)
    {
        // Nothing is acquired after a release, so the lookup stays true from then on.
        var children = known ?? Enumerable.Range(0, locks.Count).ToLookup(index => locks[index].Node.Parent);
        var found = -1;
        foreach (var index in children[parent].Where(index => !locks[index].Is(HoldTraits.Fresh)))
        {
            if (!mode.Includes(locks[index].Mode.ParentNeeds())
                && (found < 0 || !locks[index].Is(HoldTraits.Shared | HoldTraits.Planned)))
            {
                found = index;
            }
        }

        known = found < 0 ? children : known;
        return found;
    }

    public void Forget() => known = null;
}
