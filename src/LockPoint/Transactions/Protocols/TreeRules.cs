using LockPoint.Locking;

namespace LockPoint.Transactions.Protocols;

/// <summary>The tree protocol: any node first, every other under its parent, and none twice.</summary>
internal sealed class TreeRules : LockRules
{
    public static readonly TreeRules Instance = new();

    public override void RequestLock(TransactionContext context, LockNode node, Mode mode)
    {
        CheckMode(context, node, mode);
        if (context.Locks.ModeOf(node) == Mode.None)
        {
            CheckNotReleased(context, node);
            if (context.Locks.AnyAcquired && TreeLinks.HeldParent(context.Locks, node) < 0)
            {
                throw AfterRelease(context, Violation.TreeParentNotHeld(node));
            }
        }

        context.Requests.Add(node, Mode.X, RequestKind.Claim);
    }

    public override void RequestUpgrade(TransactionContext context, LockNode node, Mode mode)
    {
        CheckMode(context, node, mode);
        CheckHeld(context, node, "upgraded");
    }

    public override bool RequestAccess(TransactionContext context, LockNode node, Mode mode, string member)
    {
        if (context.Locks.ModeOf(node) != Mode.None)
        {
            return false;
        }

        CheckScheme(context, node);
        if (!context.InfersLocks)
        {
            throw AfterRelease(context, Violation.NotCovered(node, Mode.X, member));
        }

        CheckNotReleased(context, node);
        if (!TreeLinks.TryRequestPath(context, node, RequestKind.Inferred))
        {
            throw AfterRelease(context, Violation.TreeParentNotHeld(node));
        }

        return true;
    }

    public override void RequestPlanned(TransactionContext context, LockNode node, Mode mode)
    {
        // Each lock changes what the next may be, so a plan takes them one at a time.
        if (context.Requests.Count == 0 && node.Is(NodeTraits.Tree) && context.Locks.Find(node) < 0)
        {
            TreeLinks.TryRequestPath(context, node, RequestKind.Planned);
        }
    }

    public override void Release(TransactionContext context, LockNode node, Mode mode)
    {
        CheckMode(context, node, mode == Mode.None ? Mode.X : mode);
        CheckHeld(context, node, mode == Mode.None ? "released" : "downgraded");
        var index = context.Locks.Find(node);
        ref var hold = ref context.Locks[index];
        if (mode == Mode.None && !context.KeepsAllLocks && !hold.Is(HoldTraits.Fresh) && --hold.Claims <= 0)
        {
            EarlyRelease.Weaken(context, index, Mode.None);
            context.FirstRelease ??= node;
        }
    }

    /// <summary>Keeps the named nodes, what is held below them, and the parent of any that is yet to be locked.</summary>
    public override void ReleaseUnneeded(TransactionContext context)
    {
        var locks = context.Locks;
        var first = locks.FirstLive;
        var count = locks.Count - first;
        Span<Keep> keep = count <= 64 ? stackalloc Keep[64] : new Keep[count];
        for (var i = 0; i < context.Requests.Count; i++)
        {
            var node = context.Requests[i].Node;
            var own = locks.Find(node);
            var index = own >= 0 ? own : TreeLinks.HeldParent(locks, node);
            if (index < 0)
            {
                return;
            }

            if (index >= first)
            {
                keep[index - first] |= own >= 0 ? Keep.Self | Keep.Below : Keep.Self;
            }
        }

        for (var index = first; index < locks.Count; index++)
        {
            var hold = locks[index];
            if (hold.Mode != Mode.None && !hold.Is(HoldTraits.Fresh) && keep[index - first] == Keep.None && !IsBelowKept(locks, hold.Node, keep, first))
            {
                EarlyRelease.Weaken(context, index, Mode.None);
                context.FirstRelease ??= hold.Node;
                context.ReleasedByPlan = true;
            }
        }

        while (locks.FirstLive < locks.Count && locks[locks.FirstLive].Mode == Mode.None)
        {
            locks.FirstLive++;
        }
    }

    /// <summary>
    /// Locks the child that a write is about to cut off, while it still is one. A removal or a rotation can then
    /// go on to use it, and nobody is left inside a node that is moved.
    /// </summary>
    public static void LockDisplacedChild(TransactionContext context, LockNode child)
    {
        if (context.Protocol == Protocol.Tree && context.Locks.AnyAcquired && child.Is(NodeTraits.Tree) && context.Locks.Find(child) < 0)
        {
            context.Requests.Add(child, Mode.X, RequestKind.Hidden);
            Acquisition.Complete(context);
        }
    }

    private static bool IsBelowKept(HeldLocks locks, LockNode node, Span<Keep> keep, int first)
    {
        // Stale links may form a cycle, which no true path is long enough to do.
        for (var steps = locks.Count - first; steps > 0 && node.Parent is { } parent; steps--, node = parent)
        {
            var index = locks.Find(parent);
            if (index < first)
            {
                return false;
            }

            if ((keep[index - first] & Keep.Below) != 0)
            {
                return true;
            }
        }

        return false;
    }

    private static void CheckMode(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.Locks.Find(node) < 0)
        {
            CheckScheme(context, node);
        }

        if (mode != Mode.X)
        {
            throw Violation.TreeMode(node, mode);
        }
    }

    private static void CheckHeld(TransactionContext context, LockNode node, string verb)
    {
        if (context.Locks.ModeOf(node) == Mode.None)
        {
            throw AfterRelease(context, Violation.NotHeld(node, verb));
        }
    }

    private static void CheckNotReleased(TransactionContext context, LockNode node)
    {
        if (context.Locks.Find(node) >= 0)
        {
            throw AfterRelease(context, Violation.TreeRelock(node));
        }
    }

    [Flags]
    private enum Keep : byte
    {
        None = 0,
        Self = 1,
        Below = 2,
    }
}
