using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>The two-phase protocols and the granularity rules.</summary>
internal sealed class TwoPhaseSemantics(Solver solver) : LockSemantics(solver)
{
    public override bool IsFragile(State state, Point at) =>
        state.Release is not null || !at.Frame.InfersLocks || Protocol == Protocol.ConservativeTwoPhase;

    protected override void Lock(State state, Point at, int value, Mode mode)
    {
        var held = state[value].Mode;
        if (held.Includes(mode))
        {
            return;
        }

        var to = held.Join(mode);
        var name = at.NameOf(state, value);
        Solver.Heap.AncestorsOf(state, value);
        if (at.Step.Op is Op.Lock { Method: not null })
        {
            LockWithAncestors(state, at, value, mode, name);
            return;
        }

        if (MayGrow(state, at, value, mode) && HasParentFor(state, at, value, to))
        {
            if (Ancestry.CoveringAncestor(state, value, to) is >= 0 and var ancestor)
            {
                Reports.Advise(state, at, Descriptors.AlreadyCovered, state[ancestor].Cause, name, state[ancestor].Name);
            }
            else if (at.Step.Op is not Op.TryLock)
            {
                NoteUpgrade(state, at, value, to, name);
                NoteOrder(state, at, value, to, name);
            }
        }

        Grant(state, at, value, mode, Marks.Claimed | (held == Mode.None && mode == Mode.S ? Marks.BeganShared : Marks.None));
        state.Taken = state.Taken.Add(new OrderName(state[value].Type, state[value].Field, to));
    }

    protected override void Upgrade(State state, Point at, int value, Mode mode)
    {
        CheckAliases(state, at, value, mode != Mode.X);
        if (state[value].Mode is var held && held != mode && held.Includes(mode))
        {
            string[] arguments = [at.NameOf(state, value), "upgraded", held.LongName(), mode.LongName(), "Downgrade"];
            Reports.Error(state, at, value, Descriptors.WrongDirection, state[value].Cause, mode, arguments);
        }

        Lock(state, at, value, mode);
    }

    protected override void Release(State state, Point at, int value, Mode mode)
    {
        var (held, name) = (state[value].Mode, at.NameOf(state, value));
        CheckAliases(state, at, value, minds: true);
        if (state.Has(PathMarks.ForgotLocks))
        {
            Reports.CannotProve(state, at, $"too many different sets of locks may be held when '{name}' is released");
        }

        if (held == mode)
        {
            return;
        }

        // A refused release is left undone, so that it leads to no further error.
        if (!held.Includes(mode))
        {
            string[] arguments = [name, "downgraded", held.LongName(), mode.LongName(), "Upgrade"];
            Reports.Error(state, at, value, Descriptors.WrongDirection, state[value].Cause, mode, arguments);
        }
        else if (Protocol is Protocol.RigorousTwoPhase or Protocol.ConservativeTwoPhase)
        {
            Reports.Error(state, at, value, Descriptors.LockReleased, null, mode, name, Protocol.ToString());
        }
        else if (Protocol == Protocol.StrictTwoPhase && !mode.Includes(held.WritePart()))
        {
            Reports.Error(state, at, value, Descriptors.WriteLockReleased, state[value].Cause, mode, name, held.LongName());
        }
        else if (ChildThatNeedsMore(state, value, mode) is >= 0 and var child)
        {
            state[value].Marks |= state[child].Marks & Marks.Blurred;
            string[] arguments = [name, state[child].Name, state[child].Mode.LongName()];
            Reports.Error(state, at, value, Descriptors.ChildStillHeld, state[child].Cause, mode, arguments);
        }
        else
        {
            Solver.Heap.AncestorsOf(state, value);
            Weaken(state, at, value, mode);
        }
    }

    protected override void Demand(State state, Point at, int value, Mode mode)
    {
        var name = at.NameOf(state, value);
        if (!at.Frame.InfersLocks)
        {
            NotCovered(state, at, value, mode, Descriptors.NotCovered);
            return;
        }

        var isPastGrowing = state.Release is not null || IsSealed(state);
        if (isPastGrowing && (Ancestry.MayBeCovered(state, at, value, mode) || !MayGrow(state, at, value, mode)))
        {
            return;
        }

        Reports.OnDemand(at, name);
        NoteUpgrade(state, at, value, state[value].Mode.Join(mode), name);
        Intend(state, at, value, mode);
        Grant(state, at, value, mode, Marks.Inferred);
    }

    protected override Dictionary<int, Mode>? Retain(State state, Dictionary<int, Mode> listed)
    {
        var retained = new Dictionary<int, Mode>();
        var writes = state.All
            .Where(held => Protocol != Protocol.TwoPhase && state[held].IsHeld)
            .Select(held => (Value: held, Mode: state[held].Mode.WritePart()))
            .ToList();
        foreach (var (value, mode) in listed.Select(entry => (entry.Key, entry.Value)).Concat(writes))
        {
            var holder = state[value].Mode.Includes(mode) ? value : Ancestry.CoveringAncestor(state, value, mode);
            if (holder < 0)
            {
                return null;
            }

            var intentions = state.KnownAncestors(holder).Select(ancestor => (ancestor, mode.ParentNeeds()));
            foreach (var (kept, needs) in intentions.Append((holder, mode)))
            {
                retained[kept] = retained.TryGetValue(kept, out var known) ? known.Join(needs) : needs;
            }
        }

        return retained;
    }

    private static int ChildThatNeedsMore(State state, int parent, Mode mode) => state.Edges
        .Where(edge => edge.Kind == EdgeKind.Parent
            && !state[edge.From].Is(Marks.Fresh | Marks.Blamed)
            && !mode.Includes(state[edge.From].Mode.ParentNeeds())
            && Comparisons.LockedAs(state, edge.To) == parent)
        .Select(edge => edge.From)
        .DefaultIfEmpty(-1)
        .First();

    private void LockWithAncestors(State state, Point at, int value, Mode mode, string name)
    {
        // A key that the dictionary's lock covers is not locked at all.
        if (state[value].Type == TypeKey.DictionaryKey && Ancestry.CoveringAncestor(state, value, mode) >= 0)
        {
            return;
        }

        var held = state[value].Mode;
        if (MayGrow(state, at, value, mode))
        {
            NoteUpgrade(state, at, value, held.Join(mode), name);
            Intend(state, at, value, mode);
        }

        Grant(state, at, value, mode, Marks.Claimed | (held == Mode.None && mode == Mode.S ? Marks.BeganShared : Marks.None));
    }

    /// <summary>Takes the intention locks that a mode needs above the value.</summary>
    private void Intend(State state, Point at, int value, Mode mode)
    {
        var ancestors = Solver.Heap.AncestorsOf(state, value);
        var tooWeak = ancestors
            .Select(ancestor => Comparisons.LockedAs(state, ancestor))
            .Where(ancestor => !state[ancestor].Mode.Includes(mode.ParentNeeds()));
        foreach (var ancestor in tooWeak)
        {
            NoteUpgrade(state, at, ancestor, state[ancestor].Mode.Join(mode.ParentNeeds()), state[ancestor].Name);
            Grant(state, at, ancestor, mode.ParentNeeds(), Marks.Inferred);
        }

        var types = ancestors.Append(value).Select(level => state[level].Type);
        state.Marks |= types.Any(type => type.MayHideParent.Value) ? PathMarks.UnseenLocks : PathMarks.None;
        state.Marks |= types.Any(type => type == TypeKey.Collection) ? PathMarks.UnseenAncestors : PathMarks.None;
    }

    private static bool IsSealed(State state) => state.Has(PathMarks.Sealed);

    private bool MayGrow(State state, Point at, int value, Mode mode)
    {
        if (state.Release is { } release)
        {
            string[] arguments = [at.NameOf(state, value), mode.LongName(), release.Subject!];
            Reports.Error(state, at, value, Descriptors.LockAfterRelease, release, mode, arguments);
        }
        else if (IsSealed(state))
        {
            var remedy = Solver.Root.Entry is null
                ? "a transaction with no entry point must take its locks by hand before its first access"
                : state[value].Type == TypeKey.DictionaryKey
                    ? "pass the key, or a list of keys, as an argument, or lock the whole dictionary"
                    : "pass it, or a list that holds it, as an argument, "
                        + "and reach it from there by fields, indexes, one loop or a filter";
            Reports.Error(state, at, value, Descriptors.NotNamedOnEntry, null, mode, at.NameOf(state, value), remedy);
        }

        return state.Release is null && !IsSealed(state);
    }

    private bool HasParentFor(State state, Point at, int value, Mode mode)
    {
        var name = at.NameOf(state, value);
        if (!state[value].Type.IsResource || state[value].Type.MayHideParent.Value)
        {
            var remedy = state[value].Type.IsCollection ? "LockAll, which locks the ancestors too" : "the resource's own class";
            Reports.CannotProve(state, at, $"the type of '{name}' does not show whether it has a parent; use {remedy}");
            return false;
        }

        if (Solver.Heap.ParentOf(state, value) is not (>= 0 and var link))
        {
            return true;
        }

        var parent = Comparisons.LockedAs(state, link);
        var (needs, held, parentName) = (mode.ParentNeeds(), state[parent].Mode, $"{name}.{state[value].Type.Parent!.Name}");
        if (held.Includes(needs))
        {
            CheckAliases(state, at, parent, minds: false);
            return true;
        }

        // Within one collection, whether a parent comes first depends on the order of the elements.
        var dependsOnOrder = state[value].Is(Marks.Element) && state[parent].Type.MayOverlap(state[value].Type);
        state[value].Marks |= state[parent].Marks & (Marks.Blurred | Marks.Blamed);
        state[value].Marks |= dependsOnOrder ? Marks.Blurred : Marks.None;
        if (Ancestry.PossibleParent(state, value, parent, candidate => candidate.Includes(needs)) is >= 0 and var candidate)
        {
            Ancestry.UnknownLink(state, at, value, candidate, "the parent");
            Comparisons.AssumeEqual(state, parent, candidate);
        }
        else
        {
            var rule = held == Mode.None ? Descriptors.ParentNotLocked : Descriptors.ParentTooWeak;
            string[] arguments = [name, parentName, needs.LongName(), held.LongName()];
            Reports.Error(state, at, value, rule, state[parent].Cause, needs, arguments);
        }

        return false;
    }

    /// <summary>
    /// The runtime counts hand-written locks, so two names for one resource each keep it. It cannot count inferred
    /// ones: an access finds the other name's lock and takes none.
    /// </summary>
    /// <param name="state">The state.</param>
    /// <param name="at">A hand-written call that relies on the value's lock.</param>
    /// <param name="value">The value.</param>
    /// <param name="minds">Whether the call also goes wrong if inference has used the lock under another name.</param>
    private void CheckAliases(State state, Point at, int value, bool minds)
    {
        bool HasTwin(int own, Marks marks) => state.All.Any(other => other != own
            && state[other].IsHeld
            && !state[other].Is(Marks.Fresh)
            && (marks == Marks.None || state[other].Is(marks))
            && state[other].Type.MayOverlap(state[own].Type)
            && Comparisons.SignOf(state, own, other)?.Contains(0) != false
            && !state.KnownAncestors(own).Contains(other)
            && !state.KnownAncestors(other).Contains(own));
        bool HasTwinAtAnyLevel() => state.KnownAncestors(value).Prepend(value).Any(own => HasTwin(own, Marks.None));

        if ((minds && HasTwin(value, Marks.Inferred)) || (state[value].Is(Marks.Inferred) && HasTwinAtAnyLevel()))
        {
            Reports.Hazard(at, state[value].Name);
        }
    }

    private void NoteUpgrade(State state, Point at, int value, Mode to, string name)
    {
        if (state[value].Is(Marks.BeganShared) && to.ConflictsWith(Mode.S) && Protocol != Protocol.ConservativeTwoPhase)
        {
            state[value].Marks &= ~Marks.BeganShared;
            Reports.Advise(state, at, Descriptors.SharedUpgrade, state[value].Cause, name);
        }
    }

    private void NoteOrder(State state, Point at, int value, Mode to, string name)
    {
        if (!state.Taken.IsEmpty && Protocol != Protocol.ConservativeTwoPhase)
        {
            var wanted = new OrderName(state[value].Type, state[value].Field, to);
            Reports.Verdict.Order.Add(new OrderEdge(state.Taken, wanted, name, at.Site));
        }
    }
}
