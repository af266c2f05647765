using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>
/// Takes two-phase locks that need no wait, with no request list. The global order matters only to those who wait, so a plan's
/// step takes its locks as it names them. If one is busy, the step gives the others back, and requests them all in order.
/// </summary>
internal static class QuickLocks
{
    private enum Outcome
    {
        Busy,
        Held,

        /// <summary>This lock, or one above it, implies the mode on every descendant.</summary>
        Covers,
    }

    /// <summary>Whether a lock that is free may just be taken, with no word to the protocol or an observer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreOpenTo(TransactionContext context) => !context.Takes(SlowPaths.NewLocks);

    /// <summary>Whether the word of the node or of an ancestor lets the body read (S) or write (X) it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Covers(TransactionContext context, LockNode node, Mode mode)
    {
        for (var level = node; level is not null; level = node.IsSettledTwoPhase ? level.Parent : null)
        {
            if (context.TryAccessThin(level, mode))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether an access is covered, or has got its lock at once. A debugger's evaluation must take none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAccess(TransactionContext context, LockNode node, Mode mode) => Covers(context, node, mode)
        || (AreOpenTo(context) && context.InfersLocks && !System.Diagnostics.Debugger.IsAttached
            && TryTakeOnDemand(context, node, mode));

    /// <summary>Makes sure of a lock and of the intention locks above it, unless an ancestor's covers it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryTake(TransactionContext context, LockNode node, Mode mode, HoldTraits traits)
    {
        if (!node.IsSettledTwoPhase)
        {
            return context.Made(node);
        }

        var held = HeldMode(context, node);
        if (held != Mode.None)
        {
            return held.Includes(mode) || TryUpgrade(context, node, held, mode, traits);
        }

        var above = node.Parent is { } parent ? Intend(context, parent, mode, traits, depth: 0) : Outcome.Held;
        return above == Outcome.Held ? TryAdd(context, node, mode, traits) : above == Outcome.Covers;
    }

    /// <summary>Turns the locks that the open step has taken into requests.</summary>
    public static void GiveBack(TransactionContext context)
    {
        // A plan that must be complete enumerates the user's collections, which could have written under them.
        var locks = context.Locks;
        while (context.Undo.Count == locks.WritesBeforeStep && locks.PopStep() is ({ } node, var taken, var before))
        {
            LockTable.Release(context, node, taken, before);
            context.Requests.AddWithAncestors(node, taken, RequestKind.Planned);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryTakeOnDemand(TransactionContext context, LockNode node, Mode mode) =>
        TryTake(context, node, mode, HoldTraits.None) && context.AbortReason is null;

    /// <summary>Readies an ancestor, and those above it first, for a descendant's mode.</summary>
    private static Outcome Intend(TransactionContext context, LockNode node, Mode mode, HoldTraits traits, int depth)
    {
        const int Deepest = 32;
        var held = HeldMode(context, node);
        if (held.OnDescendants().Includes(mode))
        {
            return Outcome.Covers;
        }

        var above = node.Parent is not { } parent ? Outcome.Held
            : depth < Deepest ? Intend(context, parent, mode, traits, depth + 1)
            : Outcome.Busy;
        var intention = mode.ParentNeeds();
        var isDone = above != Outcome.Held || held.Includes(intention)
            || (held == Mode.None ? TryAdd(context, node, intention, traits) : TryUpgrade(context, node, held, intention, traits));
        return isDone ? above : Outcome.Busy;
    }

    /// <summary>Nothing has been released, so a word that is free or thin tells all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Mode HeldMode(TransactionContext context, LockNode node) => node.Word switch
    {
        < 0 => context.Locks.ModeOf(node),
        var word => LockWord.OwnerId(word) == context.Id ? LockWord.ModeOf(word) : Mode.None,
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryAdd(TransactionContext context, LockNode node, Mode mode, HoldTraits traits)
    {
        var locks = context.Locks;
        if (node.Manager != context.Manager || locks.Count >= context.EscalationThreshold || !LockTable.TryAcquire(context, node, mode))
        {
            return false;
        }

        locks.Add(node, mode, traits);
        return true;
    }

    /// <summary>A lock that is held has its intention locks already, unless the stronger mode needs more.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryUpgrade(TransactionContext context, LockNode node, Mode held, Mode mode, HoldTraits traits)
    {
        if (held.ParentNeeds() < mode.ParentNeeds() && node.Parent is { } parent
            && Intend(context, parent, mode, traits, depth: 0) is not Outcome.Held and var above)
        {
            return above == Outcome.Covers;
        }

        var to = held.Join(mode);
        if (!LockTable.TryAcquire(context, node, held, to))
        {
            return false;
        }

        context.Locks.Convert(node, to, traits);
        return true;
    }
}
