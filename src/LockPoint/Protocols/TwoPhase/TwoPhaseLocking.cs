using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>Basic two-phase locking, over a granularity hierarchy. Its variants keep more locks to the end.</summary>
internal class TwoPhaseLocking : LockingProtocol
{
    private readonly Granularity granularity = new();

    /// <summary>Null until there are more locks than the threshold.</summary>
    private Escalation? escalation;

    protected sealed override bool HasGranularity => true;

    protected virtual bool KeepsWriteLocks => false;

    protected virtual bool KeepsEverything => false;

    /// <summary>Whether it is too late for another lock, though none has been released.</summary>
    protected virtual bool IsSealed => false;

    /// <summary>The two-phase protocol of an attempt that is about to use a two-phase resource.</summary>
    public static TwoPhaseLocking Of(TransactionContext context, LockNode node) =>
        context.Control as TwoPhaseLocking ?? throw Violation.WrongScheme(context, node);

    public override Isolation IsolationFor(Isolation wanted) => wanted;

    public override Cover CoverOf(in LockRequest request, Mode mode) =>
        MayBeDropped(request) && Context.AncestorCovers(request.Node, mode) ? Cover.Ancestor
        : Escalation.Absorbs(Context, request.Node, mode) && !request.Node.Is(NodeTraits.Fresh) ? Cover.Escalation
        : Cover.Nothing;

    public sealed override void OnNewLock(LockNode node)
    {
        if (Context.Locks.Count > Context.EscalationThreshold && node.Parent is { } parent)
        {
            (escalation ??= new Escalation(Context, node)).Note(parent);
        }
    }

    public override void RequestLock(LockNode node, Mode mode) =>
        Request(node, mode, RequestKind.Claim);

    public override void RequestLocks(List<LockNode> nodes, Mode mode)
    {
        var lacking = nodes.FindAll(node => !Context.Locks.ModeOf(node).Includes(mode));
        foreach (var node in lacking)
        {
            CheckScheme(node);
            CheckGrowing(node, mode);
            Nodes.Resolve(Context, node);
        }

        lacking.ForEach(node => Context.Requests.AddWithAncestors(node, mode, RequestKind.Conversion));
        Context.Requests.Sort();

        // These find their locks held, and count one call for each name.
        nodes.ForEach(node => Context.Requests.Add(node, mode, RequestKind.Claim));
    }

    public override void RequestUpgrade(LockNode node, Mode mode)
    {
        if (!NamesMayAlias && !Escalation.Absorbs(Context, node, Mode.IS))
        {
            var hold = Context.Locks[FindHeld(node, "upgraded")];
            if (hold.Mode != mode && hold.Mode.Includes(mode) && !hold.Is(HoldTraits.Fresh | HoldTraits.Shared | HoldTraits.Planned))
            {
                throw Violation.WrongDirection(node, hold.Mode, mode, upgrade: true);
            }
        }

        Request(node, mode, RequestKind.Conversion);
    }

    public override bool RequestAccess(LockNode node, Mode mode, string member) => RequestFor(Need.Access, node, mode, member);

    public override void RequestPlanned(LockNode node, Mode mode)
    {
        if (node.Is(NodeTraits.Tree | NodeTraits.Engine))
        {
            return;
        }

        if (Context.Isolation != Isolation.Serializable && mode is Mode.S or Mode.SIX && node.Resource is IScannable collection)
        {
            collection.PlanScan(Context);
        }
        else if (mode == Mode.S && Context.Isolation >= Isolation.ReadCommitted)
        {
            _ = Context.Isolation == Isolation.ReadCommitted && BriefLocks.Request(Context, node, mode);
        }
        else if (MayGrow() && !Context.Locks.ModeOf(node).Includes(mode))
        {
            Context.Requests.AddWithAncestors(node, mode, RequestKind.Planned);
        }
    }

    /// <summary>Requests a lock with the intention locks above it. False if it is covered, or if it is planned and not allowed.</summary>
    public bool RequestFor(Need need, LockNode node, Mode mode, string member)
    {
        if (Context.Locks.ModeOf(node).Includes(mode))
        {
            return false;
        }

        CheckScheme(node);
        if (Context.AncestorCovers(node, mode))
        {
            // Its constructor's transaction holds no intention lock, so the ancestor's lock has not waited for it.
            var isForeignAndFresh = node.Is(NodeTraits.Fresh);
            if (isForeignAndFresh)
            {
                Context.Requests.Add(node, mode, RequestKind.Hidden);
            }

            return isForeignAndFresh;
        }

        if (!Allows(need, node, mode, member))
        {
            return false;
        }

        Context.Requests.AddWithAncestors(node, mode, need == Need.Planned ? RequestKind.Planned : RequestKind.Inferred);
        Context.Requests.Sort();
        return true;
    }

    /// <summary>Whether a new lock may be taken now. Only a plan is told no; anyone else gets the exception.</summary>
    public bool Allows(Need need, LockNode node, Mode mode, string member)
    {
        if (need == Need.Planned)
        {
            return MayGrow();
        }

        if (need == Need.Access && !Context.InfersLocks)
        {
            throw AfterRelease(Violation.NotCovered(node, mode, member));
        }

        CheckGrowing(node, mode);
        return true;
    }

    public override void Release(LockNode node, Mode mode)
    {
        if (KeepsAllLocks || (NamesMayAlias && Context.Locks.ModeOf(node) == Mode.None))
        {
            return;
        }

        // Without the escalation, an access might have taken this lock.
        if (Context.Locks.ModeOf(node) == Mode.None && Escalation.Absorbs(Context, node, Mode.IS))
        {
            return;
        }

        Context.Briefs.ReleaseAll(Context);
        var index = FindHeld(node, mode == Mode.None ? "released" : "downgraded");
        ref var hold = ref Context.Locks[index];
        if (hold.Is(HoldTraits.Fresh) || hold.Mode == mode)
        {
            return;
        }

        if (!hold.Mode.Includes(mode))
        {
            throw Violation.WrongDirection(node, hold.Mode, mode, upgrade: false);
        }

        // A downgrade may be to the very mode that one of the lock's names holds, and so no release at all.
        if (mode != Mode.None && (hold.Claims > 1 || hold.Is(HoldTraits.Planned) || NamesMayAlias && KeepsEverything))
        {
            return;
        }

        if (KeepsEverything)
        {
            throw Violation.ReleasedBeforeTheEnd(Context, node);
        }

        if (hold.Claims > 1)
        {
            hold.Claims--;
        }
        else if (MayWeaken(hold, mode))
        {
            Weaken(index, mode);
        }
        else
        {
            hold.Traits |= HoldTraits.Shared;
        }

        NoteRelease(node, byPlan: false);
    }

    public override void ReleaseUnneeded()
    {
        // A database commits under the locks, a server's cost a round trip, and an escalated one stands for locks that nobody lists.
        if (KeepsAllLocks || !Context.Participants.IsEmpty || Context.Takes(SlowPaths.Escalated))
        {
            return;
        }

        var locks = Context.Locks;
        Span<Mode> needed = locks.Count <= 64 ? stackalloc Mode[locks.Count] : new Mode[locks.Count];
        for (var i = 0; i < Context.Requests.Count; i++)
        {
            var (node, mode) = (Context.Requests[i].Node, Context.Requests[i].Mode);
            var index = locks.ModeOf(node).Includes(mode) ? locks.Find(node) : Context.CoveringAncestor(node, mode);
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

            var kept = KeepsWriteLocks ? needed[index].Join(hold.Mode.WritePart()) : needed[index];
            if (hold.Node.Parent is { } parent && locks.Find(parent) is >= 0 and var above)
            {
                needed[above] = needed[above].Join(kept.ParentNeeds());
            }

            if (kept != hold.Mode && hold.Mode.Includes(kept))
            {
                Weaken(index, kept);
                NoteRelease(hold.Node, byPlan: true);
            }
        }
    }

    protected virtual bool MayBeDropped(in LockRequest request) =>
        request.Kind is RequestKind.Inferred or RequestKind.Planned
            || (request.Kind == RequestKind.Brief && !request.Node.Is(NodeTraits.Fresh));

    protected sealed override void EndAttempt()
    {
        base.EndAttempt();
        granularity.Forget();
        escalation = null;
    }

    private void Request(LockNode node, Mode mode, RequestKind kind)
    {
        var held = Context.Locks.ModeOf(node);
        if (!held.Includes(mode))
        {
            CheckScheme(node);
            CheckGrowing(node, mode);
            if (NamesMayAlias || Escalation.Absorbs(Context, node, Mode.IS))
            {
                Context.Requests.AddWithAncestors(node, mode, kind);
                Context.Requests.Sort();
                return;
            }

            Granularity.CheckParent(Context, node, held.Join(mode));
        }

        Context.Requests.Add(node, mode, kind);
    }

    /// <summary>
    /// False if the lock must stay because it, or a child's, may serve another name. Throws if no name could release
    /// it.
    /// </summary>
    private bool MayWeaken(in Hold hold, Mode mode)
    {
        if (KeepsWriteLocks && !mode.Includes(hold.Mode.WritePart()))
        {
            return NamesMayAlias || hold.Is(HoldTraits.Planned) ? false : throw Violation.WriteLockReleased(hold.Node, hold.Mode);
        }

        if (granularity.ChildThatNeedsMore(Context.Locks, hold.Node, mode) is >= 0 and var index)
        {
            var child = Context.Locks[index];
            return NamesMayAlias || child.Is(HoldTraits.Shared | HoldTraits.Planned)
                ? false
                : throw Violation.ChildStillHeld(hold.Node, child.Node, child.Mode);
        }

        return true;
    }

    private int FindHeld(LockNode node, string verb)
    {
        if (Context.Locks.ModeOf(node) == Mode.None)
        {
            CheckScheme(node);
            throw AfterRelease(Violation.NotHeld(node, verb));
        }

        return Context.Locks.Find(node);
    }

    private void CheckGrowing(LockNode node, Mode mode)
    {
        if (FirstRelease is { } released)
        {
            throw AfterRelease(Violation.LockAfterRelease(node, mode, released));
        }

        if (IsSealed)
        {
            throw Violation.NotNamedOnEntry(node, mode);
        }
    }

    private bool MayGrow() => FirstRelease is null && !IsSealed;
}
