using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// The tree protocol. A node's parent is known from its <c>[Parent]</c> member, or from the link that it was read from.
/// </summary>
internal sealed class TreeSemantics(Solver solver) : LockSemantics(solver)
{
    public override bool IsFragile(State state, Point at) => true;

    protected override void Lock(State state, Point at, int value, Mode mode)
    {
        CheckMode(state, at, value, mode);
        if (!state[value].IsHeld)
        {
            Acquire(state, at, value, isInferred: false);
        }
    }

    protected override void Upgrade(State state, Point at, int value, Mode mode) => CheckMode(state, at, value, mode);

    protected override void CheckFresh(State state, Point at, int value, Mode mode) => CheckMode(state, at, value, mode);

    protected override void Release(State state, Point at, int value, Mode mode)
    {
        CheckMode(state, at, value, mode);
        if (mode == Mode.None)
        {
            Weaken(state, at, value, Mode.None);
        }
    }

    protected override void Demand(State state, Point at, int value, Mode mode)
    {
        if (at.Frame.InfersLocks)
        {
            Reports.OnDemand(at, at.NameOf(state, value));
            Acquire(state, at, value, isInferred: true);
        }
        else
        {
            NotCovered(state, at, value, Mode.X, Descriptors.NotCovered);
        }
    }

    /// <summary>The runtime locks the child that a write cuts off.</summary>
    protected override void Relink(State state, int node, Member link, int child)
    {
        if (link.Kind != MemberKind.ChildLink)
        {
            return;
        }

        if (state.Follow(EdgeKind.ChildLink, link.Id, node) is >= 0 and var old
            && old != child
            && !state[old].HasLockHistory
            && state[old].Range.Single != Op.Constant.Null
            && state.Has(PathMarks.HasLocked))
        {
            state[old].Mode = Mode.X;
            state[old].Marks |= Marks.Inferred;
        }

        var isAccountedFor = state[child].HasLockHistory
            || ParentsOf(state, child).Any()
            || state[child].Range.Single == Op.Constant.Null;
        state[child].Marks |= isAccountedFor ? Marks.None : Marks.Relinked;
    }

    protected override Dictionary<int, Mode>? Retain(State state, Dictionary<int, Mode> listed)
    {
        IEnumerable<int> Above(int node) =>
            ParentsOf(state, node).Append(state.KnownParent(node)).Where(parent => parent >= 0 && state[parent].IsHeld);
        var waiting = listed.Keys.Where(node => !state[node].HasLockHistory).ToList();
        var kept = new HashSet<int>(listed.Keys.Except(waiting));
        for (var count = 0; count != kept.Count;)
        {
            count = kept.Count;
            kept.UnionWith([.. state.All.Where(node => state[node].IsHeld && Above(node).Any(kept.Contains))]);
        }

        return waiting.TrueForAll(node => Above(node).Any())
            ? kept.Union(waiting.SelectMany(Above)).ToDictionary(node => node, node => state[node].Mode)
            : null;
    }

    private static IEnumerable<int> ParentsOf(State state, int node) =>
        state.Edges.Where(edge => edge.Kind == EdgeKind.ChildLink && edge.To == node).Select(edge => edge.From);

    private void CheckMode(State state, Point at, int value, Mode mode)
    {
        if (mode is not (Mode.X or Mode.None))
        {
            Reports.Error(state, at, value, Descriptors.TreeMode, null, Mode.X, at.NameOf(state, value), mode.LongName());
        }
    }

    private void Acquire(State state, Point at, int node, bool isInferred)
    {
        var name = at.NameOf(state, node);
        if (state[node].Is(Marks.Released))
        {
            Reports.Error(state, at, node, Descriptors.TreeRelock, state[node].Cause, Mode.X, name);
        }
        else if (state[node].Type.Scheme is null && !isInferred)
        {
            var reason = $"the type of '{name}' does not show whether it is a tree node; use the resource's own class";
            Reports.CannotProve(state, at, reason);
        }
        else if (state[node].Is(Marks.Blurred) && state.Release is not null)
        {
            Reports.CannotProve(state, at, $"it is not known here whether '{name}' has been locked and released before");
        }
        else if (state.Has(PathMarks.HasLocked))
        {
            FindParent(state, at, node, isInferred);
        }

        Grant(state, at, node, Mode.X, isInferred ? Marks.Inferred : Marks.None);
    }

    private void FindParent(State state, Point at, int node, bool isInferred)
    {
        var linkers = ParentsOf(state, node).ToList();
        var declared = Solver.Heap.ParentOf(state, node) is >= 0 and var link ? Comparisons.LockedAs(state, link) : -1;
        var candidates = linkers.Append(declared).Where(candidate => candidate >= 0);
        var parent = candidates.Where(candidate => state[candidate].IsHeld).DefaultIfEmpty(-1).First();
        if (parent >= 0)
        {
            NoteTwins(state, at, node, parent, mayRepeat: !linkers.Contains(parent) || state[node].Is(Marks.Relinked));
            return;
        }

        var ancestors = state.KnownAncestors(node).Select(ancestor => Comparisons.LockedAs(state, ancestor));
        var between = ancestors.TakeWhile(ancestor => !state[ancestor].HasLockHistory).ToList();
        if (isInferred
            && ancestors.Skip(between.Count).Take(1).ToList() is [var top]
            && state[top].IsHeld
            && between.Count > 0)
        {
            NoteTwins(state, at, between[between.Count - 1], top, mayRepeat: true);
            between.ForEach(ancestor => Grant(state, at, ancestor, Mode.X, Marks.Inferred));
            return;
        }

        bool MayBeParent(int held) => state[held].IsHeld
            && !state[held].Is(Marks.Fresh)
            && (state[node].Type.MayHideParent.Value || state[held].Type.ChildTypes.Any(state[node].Type.MayOverlap));
        var released = candidates.Where(candidate => state[candidate].Is(Marks.Released)).DefaultIfEmpty(-1).First();
        var possible = released >= 0 ? -1
            : declared >= 0 ? Ancestry.PossibleParent(state, node, declared, _ => true)
            : state.All.Where(MayBeParent).DefaultIfEmpty(-1).First();
        if (possible >= 0)
        {
            Ancestry.UnknownLink(state, at, node, possible, isInferred ? "an ancestor" : "the parent");
        }
        else
        {
            state[node].Marks |= declared >= 0 ? state[declared].Marks & Marks.Blurred : Marks.None;
            var cause = released >= 0 ? state[released].Cause : null;
            Reports.Error(state, at, node, Descriptors.TreeParentNotHeld, cause, Mode.X, at.NameOf(state, node));
        }
    }

    /// <summary>
    /// Two names that only claim the same parent may be one node, which may then be locked again after its release.
    /// </summary>
    private void NoteTwins(State state, Point at, int node, int parent, bool mayRepeat)
    {
        if (mayRepeat && state[parent].Is(Marks.HasLockedChild))
        {
            state.Marks |= PathMarks.TwinNodes;
            if (state.Release is not null)
            {
                Reports.Hazard(at, state[node].Name);
            }
        }

        var mayHaveTwin = mayRepeat
            || state[parent].Is(Marks.HasLockedChild)
            || Solver.Footprints.Of(Solver.Root.Procedure).HasLockCalls;
        state[parent].Marks |= mayHaveTwin ? Marks.HasLockedChild : Marks.None;
    }
}
