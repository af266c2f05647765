using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>The tree protocol: any node first, every other under its parent, and none twice.</summary>
internal sealed class TreeLocking : LockingProtocol
{
    /// <summary>Every hold before this one has been released.</summary>
    public int FirstLive { get; private set; }

    /// <summary>Whether a lock was ever taken on a resource that the attempt did not construct.</summary>
    public bool HasAcquired { get; private set; }

    public override SlowPaths SlowPaths => SlowPaths.Restricted;

    protected override bool HasGranularity => false;

    public override void OnNewLock(LockNode node) => HasAcquired = true;

    public override void RequestLocks(List<LockNode> nodes, Mode mode) => throw Violation.NoGlobalOrder(Context);

    public override void RequestLock(LockNode node, Mode mode)
    {
        CheckMode(node, mode);
        if (Context.Locks.ModeOf(node) == Mode.None)
        {
            CheckNotReleased(node);
            if (HasAcquired && TreeLinks.HeldParent(this, node) < 0)
            {
                throw AfterRelease(Violation.TreeParentNotHeld(node));
            }
        }

        Context.Requests.Add(node, Mode.X, RequestKind.Claim);
    }

    public override void RequestUpgrade(LockNode node, Mode mode)
    {
        CheckMode(node, mode);
        CheckHeld(node, "upgraded");
    }

    public override bool RequestAccess(LockNode node, Mode mode, string member)
    {
        if (Context.Locks.ModeOf(node) != Mode.None)
        {
            return false;
        }

        CheckScheme(node);
        if (!Context.InfersLocks)
        {
            throw AfterRelease(Violation.NotCovered(node, Mode.X, member));
        }

        CheckNotReleased(node);
        if (!TreeLinks.TryRequestPath(this, node, RequestKind.Inferred))
        {
            throw AfterRelease(Violation.TreeParentNotHeld(node));
        }

        return true;
    }

    public override void RequestPlanned(LockNode node, Mode mode)
    {
        // Each lock changes what the next may be, so a plan takes them one at a time.
        if (Context.Requests.Count == 0 && node.Is(NodeTraits.Tree) && Context.Locks.Find(node) < 0)
        {
            TreeLinks.TryRequestPath(this, node, RequestKind.Planned);
        }
    }

    public override void Release(LockNode node, Mode mode)
    {
        CheckMode(node, mode == Mode.None ? Mode.X : mode);
        CheckHeld(node, mode == Mode.None ? "released" : "downgraded");
        var index = Context.Locks.Find(node);
        ref var hold = ref Context.Locks[index];
        if (mode == Mode.None && !KeepsAllLocks && !hold.Is(HoldTraits.Fresh) && --hold.Claims <= 0)
        {
            Weaken(index, Mode.None);
            NoteRelease(node, byPlan: false);
        }
    }

    /// <summary>Keeps the named nodes, what is held below them, and the parent of any that is yet to be locked.</summary>
    public override void ReleaseUnneeded()
    {
        if (KeepsAllLocks)
        {
            return;
        }

        var locks = Context.Locks;
        var first = FirstLive;
        var count = locks.Count - first;
        Span<Keep> keep = count <= 64 ? stackalloc Keep[64] : new Keep[count];
        for (var i = 0; i < Context.Requests.Count; i++)
        {
            var node = Context.Requests[i].Node;
            var own = locks.Find(node);
            var index = own >= 0 ? own : TreeLinks.HeldParent(this, node);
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
            if (hold.Mode != Mode.None && !hold.Is(HoldTraits.Fresh) && keep[index - first] == Keep.None
                && !IsBelowKept(locks, hold.Node, keep, first))
            {
                Weaken(index, Mode.None);
                NoteRelease(hold.Node, byPlan: true);
            }
        }

        while (FirstLive < locks.Count && locks[FirstLive].Mode == Mode.None)
        {
            FirstLive++;
        }
    }

    /// <summary>
    /// Locks the child that a write is about to cut off, while it still is one. A removal or a rotation can then
    /// go on to use it, and nobody is left inside a node that is moved.
    /// </summary>
    public void LockDisplacedChild(LockNode child)
    {
        if (HasAcquired && child.Is(NodeTraits.Tree) && Context.Locks.Find(child) < 0)
        {
            Context.Requests.Add(child, Mode.X, RequestKind.Hidden);
            Acquisition.Complete(Context);
        }
    }

    protected override void EndAttempt()
    {
        base.EndAttempt();
        (FirstLive, HasAcquired) = (0, false);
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

    private void CheckMode(LockNode node, Mode mode)
    {
        if (Context.Locks.Find(node) < 0)
        {
            CheckScheme(node);
        }

        if (mode != Mode.X)
        {
            throw Violation.TreeMode(node, mode);
        }
    }

    private void CheckHeld(LockNode node, string verb)
    {
        if (Context.Locks.ModeOf(node) == Mode.None)
        {
            throw AfterRelease(Violation.NotHeld(node, verb));
        }
    }

    private void CheckNotReleased(LockNode node)
    {
        if (Context.Locks.Find(node) >= 0)
        {
            throw AfterRelease(Violation.TreeRelock(node));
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
