using LockPoint.Locking;

namespace LockPoint.Transactions.Protocols;

/// <summary>The rules between a two-phase lock and the locks above and below it.</summary>
internal static class Granularity
{
    public static bool AncestorCovers(HeldLocks locks, LockNode node, Mode mode) => CoveringAncestor(locks, node, mode) >= 0;

    /// <summary>The hold of the nearest ancestor that implies the mode on the node, or -1.</summary>
    public static int CoveringAncestor(HeldLocks locks, LockNode node, Mode mode)
    {
        for (var ancestor = Nodes.ParentOf(node); ancestor is not null; ancestor = ancestor.Parent)
        {
            if (locks.Find(ancestor) is >= 0 and var index && locks[index].Mode.OnDescendants().Includes(mode))
            {
                return index;
            }
        }

        return -1;
    }

    public static void CheckParent(HeldLocks locks, LockNode node, Mode mode)
    {
        if (Nodes.ParentOf(node) is { } parent && locks.ModeOf(parent) is var held && !held.Includes(mode.ParentNeeds()))
        {
            throw held == Mode.None ? Violation.ParentNotLocked(node, parent, mode) : Violation.ParentTooWeak(node, parent, mode, held);
        }
    }

    /// <summary>A held child that needs more of its parent than the mode, or -1. One with a single name is preferred.</summary>
    public static int ChildThatNeedsMore(HeldLocks locks, LockNode parent, Mode mode)
    {
        // Nothing is acquired after a release, so the lookup stays true from then on.
        var children = locks.Children ?? Enumerable.Range(0, locks.Count)
            .Where(index => !locks[index].Is(HoldTraits.Fresh))
            .ToLookup(index => locks[index].Node.Parent);
        var found = -1;
        foreach (var index in children[parent])
        {
            if (!mode.Includes(locks[index].Mode.ParentNeeds()) && (found < 0 || !locks[index].Is(HoldTraits.Shared | HoldTraits.Planned)))
            {
                found = index;
            }
        }

        locks.Children = found < 0 ? children : locks.Children;
        return found;
    }
}
