using LockPoint.Locking;

namespace LockPoint.Transactions.Protocols;

/// <summary>Strict, rigorous, basic and conservative two-phase locking, over a granularity hierarchy.</summary>
internal sealed class TwoPhaseRules : LockRules
{
    public static readonly TwoPhaseRules Instance = new();

    public override void RequestLock(TransactionContext context, LockNode node, Mode mode) =>
        Request(context, node, mode, RequestKind.Claim);

    public override void RequestLocks(TransactionContext context, List<LockNode> nodes, Mode mode)
    {
        var lacking = nodes.FindAll(node => !context.Locks.ModeOf(node).Includes(mode));
        foreach (var node in lacking)
        {
            CheckScheme(context, node);
            CheckGrowing(context, node, mode);
            Nodes.Resolve(node);
        }

        lacking.ForEach(node => context.Requests.AddWithAncestors(node, mode, RequestKind.Conversion));
        context.Requests.Sort();

        // These find their locks held, and count one call for each name.
        nodes.ForEach(node => context.Requests.Add(node, mode, RequestKind.Claim));
    }

    public override void RequestUpgrade(TransactionContext context, LockNode node, Mode mode)
    {
        if (!Forgives(context) && !Escalation.Absorbs(context, node, Mode.IS))
        {
            var hold = context.Locks[FindHeld(context, node, "upgraded")];
            if (hold.Mode != mode && hold.Mode.Includes(mode) && !hold.Is(HoldTraits.Fresh | HoldTraits.Shared | HoldTraits.Planned))
            {
                throw Violation.WrongDirection(node, hold.Mode, mode, upgrade: true);
            }
        }

        Request(context, node, mode, RequestKind.Conversion);
    }

    public override bool RequestAccess(TransactionContext context, LockNode node, Mode mode, string member) => RequestFor(Need.Access, context, node, mode, member);

    public override void RequestPlanned(TransactionContext context, LockNode node, Mode mode)
    {
        if (node.Is(NodeTraits.Tree | NodeTraits.Engine))
        {
            return;
        }

        if (context.Isolation != Isolation.Serializable && mode is Mode.S or Mode.SIX && node.Resource is IScannable collection)
        {
            collection.PlanScan(context);
        }
        else if (mode == Mode.S && context.Isolation >= Isolation.ReadCommitted)
        {
            _ = context.Isolation == Isolation.ReadCommitted && BriefLocks.Request(context, node, mode);
        }
        else if (MayGrow(context) && !context.Locks.ModeOf(node).Includes(mode))
        {
            context.Requests.AddWithAncestors(node, mode, RequestKind.Planned);
        }
    }

    /// <summary>Requests a lock with the intention locks above it. False if it is covered, or if it is planned and not allowed.</summary>
    public static bool RequestFor(Need need, TransactionContext context, LockNode node, Mode mode, string member)
    {
        if (context.Locks.ModeOf(node).Includes(mode))
        {
            return false;
        }

        CheckScheme(context, node);
        if (Granularity.AncestorCovers(context.Locks, node, mode))
        {
            // Its constructor's transaction holds no intention lock, so the ancestor's lock has not waited for it.
            var isForeignAndFresh = node.Is(NodeTraits.Fresh);
            if (isForeignAndFresh)
            {
                context.Requests.Add(node, mode, RequestKind.Hidden);
            }

            return isForeignAndFresh;
        }

        if (!Allows(need, context, node, mode, member))
        {
            return false;
        }

        context.Requests.AddWithAncestors(node, mode, need == Need.Planned ? RequestKind.Planned : RequestKind.Inferred);
        context.Requests.Sort();
        return true;
    }

    /// <summary>Whether a new lock may be taken now. Only a plan is told no; anyone else gets the exception.</summary>
    public static bool Allows(Need need, TransactionContext context, LockNode node, Mode mode, string member)
    {
        if (need == Need.Planned)
        {
            return MayGrow(context);
        }

        if (need == Need.Access && !context.InfersLocks)
        {
            throw AfterRelease(context, Violation.NotCovered(node, mode, member));
        }

        CheckGrowing(context, node, mode);
        return true;
    }

    public override void Release(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.KeepsAllLocks || (Forgives(context) && context.Locks.ModeOf(node) == Mode.None))
        {
            return;
        }

        // Without the escalation, an access might have taken this lock.
        if (context.Locks.ModeOf(node) == Mode.None && Escalation.Absorbs(context, node, Mode.IS))
        {
            return;
        }

        context.Briefs.ReleaseAll(context);
        var index = FindHeld(context, node, mode == Mode.None ? "released" : "downgraded");
        ref var hold = ref context.Locks[index];
        if (hold.Is(HoldTraits.Fresh) || hold.Mode == mode)
        {
            return;
        }

        if (!hold.Mode.Includes(mode))
        {
            throw Violation.WrongDirection(node, hold.Mode, mode, upgrade: false);
        }

        // A downgrade may be to the very mode that one of the lock's names holds, and so no release at all.
        if (mode != Mode.None && (hold.Claims > 1 || hold.Is(HoldTraits.Planned) || Forgives(context) && KeepsEverything(context)))
        {
            return;
        }

        if (KeepsEverything(context))
        {
            throw Violation.ReleasedBeforeTheEnd(context, node);
        }

        if (hold.Claims > 1)
        {
            hold.Claims--;
        }
        else if (MayWeaken(context, hold, mode))
        {
            EarlyRelease.Weaken(context, index, mode);
        }
        else
        {
            hold.Traits |= HoldTraits.Shared;
        }

        context.FirstRelease ??= node;
    }

    public override void ReleaseUnneeded(TransactionContext context)
    {
        // A database commits under the locks, a server's cost a round trip, and an escalated one stands for locks that nobody lists.
        if (context.HasParties || context.Takes(Detours.Escalated))
        {
            return;
        }

        var locks = context.Locks;
        Span<Mode> needed = locks.Count <= 64 ? stackalloc Mode[64] : new Mode[locks.Count];
        for (var i = 0; i < context.Requests.Count; i++)
        {
            var (node, mode) = (context.Requests[i].Node, context.Requests[i].Mode);
            var index = locks.ModeOf(node).Includes(mode) ? locks.Find(node) : Granularity.CoveringAncestor(locks, node, mode);
            if (index < 0)
            {
                // A lock is still to come, so the lock point has not been reached.
                return;
            }

            needed[index] = needed[index].Join(mode);
        }

        for (var index = locks.Count - 1; index >= 0; index--)
        {
            var hold = locks[index];
            if (hold.Is(HoldTraits.Fresh))
            {
                continue;
            }

            var kept = context.Protocol == Protocol.TwoPhase ? needed[index] : needed[index].Join(hold.Mode.WritePart());
            if (hold.Node.Parent is { } parent && locks.Find(parent) is >= 0 and var above)
            {
                needed[above] = needed[above].Join(kept.ParentNeeds());
            }

            if (kept != hold.Mode && hold.Mode.Includes(kept))
            {
                EarlyRelease.Weaken(context, index, kept);
                context.FirstRelease ??= hold.Node;
                context.ReleasedByPlan = true;
            }
        }
    }

    private static void Request(TransactionContext context, LockNode node, Mode mode, RequestKind kind)
    {
        var held = context.Locks.ModeOf(node);
        if (!held.Includes(mode))
        {
            CheckScheme(context, node);
            CheckGrowing(context, node, mode);
            if (Forgives(context) || Escalation.Absorbs(context, node, Mode.IS))
            {
                context.Requests.AddWithAncestors(node, mode, kind);
                context.Requests.Sort();
                return;
            }

            Granularity.CheckParent(context.Locks, node, held.Join(mode));
        }

        context.Requests.Add(node, mode, kind);
    }

    /// <summary>False if the lock must stay because it, or a child's, may serve another name. Throws if no name could release it.</summary>
    private static bool MayWeaken(TransactionContext context, in Hold hold, Mode mode)
    {
        if (context.Protocol == Protocol.StrictTwoPhase && !mode.Includes(hold.Mode.WritePart()))
        {
            return Forgives(context) || hold.Is(HoldTraits.Planned) ? false : throw Violation.WriteLockReleased(hold.Node, hold.Mode);
        }

        if (Granularity.ChildThatNeedsMore(context.Locks, hold.Node, mode) is >= 0 and var index)
        {
            var child = context.Locks[index];
            return Forgives(context) || child.Is(HoldTraits.Shared | HoldTraits.Planned) ? false : throw Violation.ChildStillHeld(hold.Node, child.Node, child.Mode);
        }

        return true;
    }

    private static int FindHeld(TransactionContext context, LockNode node, string verb)
    {
        if (context.Locks.ModeOf(node) == Mode.None)
        {
            CheckScheme(context, node);
            throw AfterRelease(context, Violation.NotHeld(node, verb));
        }

        return context.Locks.Find(node);
    }

    private static void CheckGrowing(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.FirstRelease is { } released)
        {
            throw AfterRelease(context, Violation.LockAfterRelease(node, mode, released));
        }

        if (IsSealed(context))
        {
            throw Violation.NotNamedOnEntry(node, mode);
        }
    }

    private static bool MayGrow(TransactionContext context) => context.FirstRelease is null && !IsSealed(context);

    private static bool IsSealed(TransactionContext context) => context.Protocol == Protocol.ConservativeTwoPhase && context.HasStartedWork;

    private static bool KeepsEverything(TransactionContext context) => context.Protocol is Protocol.RigorousTwoPhase or Protocol.ConservativeTwoPhase;
}
