using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Takes a plan's one or two locks when nobody else has them, with no request list and no latch. When it fails it
/// keeps at most a prefix of the global order, so the general path can carry on from there.
/// </summary>
internal static class QuickLocks
{
    /// <summary>The work is not inlined: a woven body has several steps, and would use up the compiler's budget for its accessors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryTake(TransactionContext context, LockNode? first, Mode firstMode, LockNode? second, Mode secondMode)
    {
        if (first is null || !context.PlansQuickly || !context.Requests.IsEmpty)
        {
            return false;
        }

        var isPair = second is not null && second != first && firstMode == secondMode && firstMode >= Mode.S;
        return (isPair && (context.Locks.Count == 0 ? TryOpenWithPair(context, first, second!, firstMode) : firstMode == Mode.X && TryUpgradePair(context, first, second!)))
            || TryInOrder(context, first, firstMode, second ?? first, second is null ? firstMode : secondMode);
    }

    /// <summary>Against this order stands only a reader who arrives between the two, which costs a retry at worst.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryUpgradePair(TransactionContext context, LockNode first, LockNode second) =>
        first.Word == LockWord.Thin(context, Mode.U) && second.Word == first.Word && TryConvert(context, first, Mode.U, Mode.X) && TryConvert(context, second, Mode.U, Mode.X);

    /// <summary>
    /// The commonest first step: two siblings under a root. It takes both or neither, so their order does not matter,
    /// and their swaps are the fence that the root's slot needs.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryOpenWithPair(TransactionContext context, LockNode first, LockNode second, Mode mode)
    {
        var (intention, thin) = (mode.ParentNeeds(), LockWord.Thin(context, mode));
        if ((first.Word | second.Word) != LockWord.Free || !IsPlain(context, first) || !IsPlain(context, second) || first.Parent is not { Parent: null } root || second.Parent != root
            || root.Manager != context.Manager || !context.Slots.TryPublish(context.Id, root, intention))
        {
            return false;
        }

        var hasFirst = Interlocked.CompareExchange(ref first.Word, thin, LockWord.Free) == LockWord.Free;
        var hasBoth = hasFirst && Interlocked.CompareExchange(ref second.Word, thin, LockWord.Free) == LockWord.Free;
        if (!hasBoth || Volatile.Read(ref root.Word) != LockWord.Intentions)
        {
            GiveBack(context, root, hasFirst ? first : null, hasBoth ? second : null, mode);
            return false;
        }

        context.Locks.Open(root, intention, first, second, mode);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void GiveBack(TransactionContext context, LockNode root, LockNode? first, LockNode? second, Mode mode)
    {
        foreach (var node in (ReadOnlySpan<LockNode?>)[second, first])
        {
            if (node is not null)
            {
                LockTable.Release(context, node, mode, Mode.None);
            }
        }

        // A slot that cannot be withdrawn was gathered, and so granted.
        if (!context.Slots.TryChange(context, root, Mode.None))
        {
            context.Locks.AddPlanned(root, mode.ParentNeeds());
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryInOrder(TransactionContext context, LockNode first, Mode firstMode, LockNode second, Mode secondMode)
    {
        if (context.Locks.Count + 2 > context.EscalationThreshold)
        {
            return false;
        }

        if (second.Order < first.Order)
        {
            (first, firstMode, second, secondMode) = (second, secondMode, first, firstMode);
        }

        var both = firstMode.Join(secondMode);
        return IsPlain(context, first) && IsPlain(context, second) && first.Parent == second.Parent
            && TryIntend(context, first.Parent, both.ParentNeeds())
            && (first == second ? TryThin(context, first, both) : TryThin(context, first, firstMode) && TryThin(context, second, secondMode));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPlain(TransactionContext context, LockNode node) => node.IsResolvedTwoPhase && node.Manager == context.Manager;

    /// <summary>Makes sure of an intention lock, and nothing that covers, on a node and all above it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryIntend(TransactionContext context, LockNode? node, Mode mode)
    {
        if (node is null)
        {
            return true;
        }

        if (node.Parent is { } above && !TryIntendAbove(context, above, mode))
        {
            return false;
        }

        var locks = context.Locks;
        if (locks.Find(node) is >= 0 and var index)
        {
            return locks[index].Mode == Mode.IX || locks[index].Mode == mode;
        }

        if (node.Manager != context.Manager || !context.Slots.TryAcquire(context, node, mode))
        {
            return false;
        }

        locks.AddPlanned(node, mode);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryIntendAbove(TransactionContext context, LockNode node, Mode mode) =>
        RuntimeHelpers.TryEnsureSufficientExecutionStack() && TryIntend(context, node, mode);

    /// <summary>Nothing has been released, so the word tells whether the lock is held, and how.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryThin(TransactionContext context, LockNode node, Mode mode)
    {
        var word = node.Word;
        if (word == LockWord.Free)
        {
            if (mode.IsIntention() || Interlocked.CompareExchange(ref node.Word, LockWord.Thin(context, mode), word) != word)
            {
                return false;
            }

            context.Locks.AddPlanned(node, mode);
            return true;
        }

        var held = LockWord.ModeOf(word);
        return LockWord.OwnerId(word) == context.Id && (held.Includes(mode) || (mode.Includes(held) && TryConvert(context, node, held, mode)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryConvert(TransactionContext context, LockNode node, Mode held, Mode mode)
    {
        if (!ThinSwaps.TrySwap(context, node, held, mode))
        {
            return false;
        }

        ref var hold = ref context.Locks[context.Locks.Find(node)];
        hold.Mode = hold.Granted = mode;
        hold.Traits |= HoldTraits.Planned;
        return true;
    }
}
