using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>What guarded accesses and lock calls do to a state. The protocols' own rules are in the subclasses.</summary>
internal abstract class LockSemantics(Solver solver)
{
    protected Solver Solver { get; } = solver;

    protected Reports Reports => Solver.Reports;

    protected Ancestry Ancestry { get; } = new(solver);

    protected Protocol Protocol => Solver.Root.Options.Protocol;

    /// <summary>Whether an access that nobody foresaw could break a rule here.</summary>
    public abstract bool IsFragile(State state, Point at);

    /// <summary>Holds a lock that someone else has taken.</summary>
    public static void Assume(State state, int value, Mode mode)
    {
        state[value].Mode = state[value].Mode.Join(state[value].Type.Scheme == Scheme.Tree ? Mode.X : mode);
        state[value].Range = ValueRange.NotNull;
    }

    public void Execute(Interpreter run, State state, Point at)
    {
        var step = at.Step;
        var value = at.Operand(state, 0);
        if (step.Op is Op.HeldMode)
        {
            HeldMode(run, state, at, value);
            return;
        }

        if (step.Op is Op.Keep or Op.ReleaseTheRest)
        {
            FollowPlan(state, at, Comparisons.LockedAs(state, value));
            run.Go(state, step.Next);
            return;
        }

        // A null resource throws, and not for breaking a rule.
        if (step.Op is not Op.Require && state[value].Range.Single == Op.Constant.Null)
        {
            run.Raise(state, step, TypeKey.WaitFailure);
            return;
        }

        bool IsOfOtherScheme() => state[value].Type.Scheme is { } scheme
            && scheme != Solver.Root.Options.Scheme
            && Solver.Root.Kind != RootKind.Contract
            && !state[value].Is(Marks.Fresh);
        if (state[value].Range.Single == Op.Constant.Null || IsOfOtherScheme())
        {
            // A resource of another scheme is reported once, and from the footprint.
            run.Yield(state, at, state.Add(step.Target?.Type ?? TypeKey.Other, "the resource"));
        }
        else if (step.Op is Op.LockCall)
        {
            foreach (var (branch, mode) in Modes(state, at))
            {
                LockCall(run, branch, at, value, mode);
            }
        }
        else
        {
            Access(run, state, at, Comparisons.LockedAs(state, value));
        }
    }

    protected abstract void Lock(State state, Point at, int value, Mode mode);

    protected abstract void Upgrade(State state, Point at, int value, Mode mode);

    /// <summary>Downgrades a held lock or, to <see cref="Mode.None"/>, releases it.</summary>
    protected abstract void Release(State state, Point at, int value, Mode mode);

    /// <summary>An access that no lock covers.</summary>
    protected abstract void Demand(State state, Point at, int value, Mode mode);

    /// <summary>The modes that a plan's release leaves, given those that it lists. Null if it releases nothing.</summary>
    protected virtual Dictionary<int, Mode>? Retain(State state, Dictionary<int, Mode> listed) => null;

    protected virtual void Relink(State state, int node, Member link, int child)
    {
    }

    protected void NotCovered(State state, Point at, int value, Mode mode, DiagnosticDescriptor rule)
    {
        if (!Ancestry.MayBeCovered(state, at, value, mode))
        {
            var name = at.NameOf(state, value);
            Reports.Error(state, at, value, rule, state[value].Cause, mode, name, mode.LongName(), at.Step.Asker);
        }
    }

    protected static void Grant(State state, Point at, int value, Mode mode, Marks marks)
    {
        ref var held = ref state[value];
        held.Mode = held.Mode.Join(mode);
        held.Marks = (held.Marks & ~Marks.Released) | marks;
        held.Range = held.Range.Contains(Op.Constant.Null) && !held.Is(Marks.Inferred) ? ValueRange.NotNull : held.Range;
        held.Cause = at.Site;
        var isUnknown = held.Is(Marks.Blurred | Marks.Part) && at.Step.Op is Op.LockCall;
        state.Marks |= PathMarks.HasLocked | (isUnknown ? PathMarks.LockedUnknown : PathMarks.None);
        Loops.NoteChange(state, value, Marks.Acquires);
    }

    protected void Weaken(State state, Point at, int value, Mode mode)
    {
        var name = at.NameOf(state, value);
        var mayBeMissed = Loops.NoteChange(state, value, Marks.Releases);
        if (mayBeMissed || state[value].Is(Marks.Borrowed) || state.Has(PathMarks.UnseenLocks | PathMarks.TwinNodes))
        {
            Reports.Hazard(at, name);
        }

        state[value].Mode = mode;
        state[value].Marks = (state[value].Marks & ~Marks.BeganShared) | (mode == Mode.None ? Marks.Released : Marks.None);
        state[value].Cause = at.Site;
        state.Release ??= at.Site with { Subject = name };
        state.Edges.RemoveAll(edge => mode == Mode.None && edge.From == value && edge.Kind == EdgeKind.Guarded);
    }

    private static List<(State State, Mode Mode)> Modes(State state, Point at)
    {
        if (at.Step.Op is Op.Unlock)
        {
            return [(state, Mode.None)];
        }

        var operand = at.Operand(state, 1);
        var modes = Enumerable.Range(0, ModeTable.Count - 1).Where(mode => state[operand].Range.Contains(mode)).ToList();
        return modes.Select(mode =>
        {
            var branch = modes.Count == 1 ? state : state.Clone();
            branch[operand].Range = ValueRange.Of(mode);
            branch.Doubt ??= modes.Count == 1 ? null : new Doubt(at.Site, "the mode is not known until run time");
            return (branch, (Mode)(mode + 1));
        }).ToList();
    }

    private static void HeldMode(Interpreter run, State state, Point at, int value)
    {
        value = Comparisons.LockedAs(state, value);
        bool MayBeTwin(int other) => !state[value].HasLockHistory
            && state[other].IsHeld
            && !state[other].Is(Marks.Fresh)
            && state[other].Type.MayOverlap(state[value].Type)
            && Comparisons.SignOf(state, value, other)?.Contains(0) != false;
        foreach (var twin in state.All.Where(MayBeTwin).ToList())
        {
            var branch = state.Clone();
            Comparisons.AssumeEqual(branch, value, twin);
            run.Yield(branch, at, branch.Constant((int)branch[twin].Mode - 1));
        }

        run.Yield(state, at, state.Constant(state[value].IsHeld ? (int)state[value].Mode - 1 : Op.Constant.Null));
    }

    /// <summary>A listed resource carries its mode in its position until the release.</summary>
    private void FollowPlan(State state, Point at, int value)
    {
        if (at.Step.Op is Op.Keep keep)
        {
            state.Marks |= state[value].Is(Marks.Blurred) ? PathMarks.LockedUnknown : PathMarks.None;
            var isNull = state[value].Range.Single == Op.Constant.Null;
            state[value].Position = isNull ? 0 : (int)keep.Mode.Join((Mode)state[value].Position);
            return;
        }

        var listed = state.All
            .Where(kept => state[kept].Type.IsResource && state[kept].Position > 0)
            .ToDictionary(kept => kept, kept => (Mode)state[kept].Position);
        listed.Keys.ToList().ForEach(kept => state[kept].Position = 0);
        if (at.Frame.Chain.Any(frame => frame.IsJoined) || Retain(state, listed) is not { } retained)
        {
            return;
        }

        foreach (var held in state.All.Where(held => state[held].IsHeld && !state[held].Is(Marks.Fresh)).ToList())
        {
            var kept = retained.TryGetValue(held, out var mode) ? mode : Mode.None;
            if (kept != state[held].Mode)
            {
                Weaken(state, at, held, kept);
            }
        }
    }

    private void LockCall(Interpreter run, State state, Point at, int value, Mode mode)
    {
        var op = at.Step.Op;
        value = op is Op.Lock or Op.TryLock ? value : Comparisons.LockedAs(state, value);
        var mayWait = op is Op.Lock or Op.TryLock or Op.Upgrade && !state[value].Mode.Includes(mode);
        if (mayWait && op is Op.TryLock)
        {
            var refused = state.Clone();
            run.Yield(refused, at, refused.Constant(0));
        }
        else if (mayWait)
        {
            run.Raise(state, at.Step, TypeKey.WaitFailure);
        }

        if (state[value].Is(Marks.Fresh))
        {
            CheckFresh(state, at, value, mode);
        }
        else if (op is Op.Lock or Op.TryLock)
        {
            Lock(state, at, value, mode);
        }
        else if (state[value].IsHeld)
        {
            (op is Op.Upgrade ? (Action<State, Point, int, Mode>)Upgrade : Release)(state, at, value, mode);
        }
        else
        {
            var verb = op is Op.Upgrade ? "upgraded" : op is Op.Unlock ? "released" : "downgraded";
            Reports.Error(state, at, value, Descriptors.NotHeld, state[value].Cause, mode, at.NameOf(state, value), verb);
        }

        run.Yield(state, at, state.Constant(1));
    }

    protected virtual void CheckFresh(State state, Point at, int value, Mode mode)
    {
    }

    private bool IsCovered(State state, int value, Mode mode) =>
        state[value].Mode.Includes(mode)
        || (Solver.Heap.AncestorsOf(state, value).Count > 0 && Ancestry.CoveringAncestor(state, value, mode) >= 0);

    /// <summary>
    /// The level's own lock comes and goes unseen by the protocol, and the value may be another the next time.
    /// </summary>
    private void ReadBriefly(Interpreter run, State state, Point at, int value)
    {
        run.Raise(state, at.Step, TypeKey.WaitFailure);
        if (at.Frame.Isolation == Isolation.ReadCommitted)
        {
            Reports.OnDemand(at, at.NameOf(state, value));
        }

        run.Yield(state, at, state.Add(at.Step.Member!.Type, at.Step.Member.Name));
    }

    private void Access(Interpreter run, State state, Point at, int value)
    {
        var step = at.Step;
        var mode = step.Op is Op.Require require ? require.Mode : step.Op is Op.Read ? Mode.S : Mode.X;
        if (step.Op is Op.Read && at.Frame.Isolation != Isolation.Serializable && !IsCovered(state, value, mode))
        {
            if (at.Frame.Isolation != Isolation.RepeatableRead)
            {
                ReadBriefly(run, state, at, value);
                return;
            }

            // A repeatable scan locks the keys that it finds, and not the dictionary.
            var locksKeys = state[value].Type.IsCollection && Protocol != Protocol.ConservativeTwoPhase;
            value = locksKeys ? Solver.Heap.KeyOf(state, [value]) : value;
        }

        if (!IsCovered(state, value, mode))
        {
            run.Raise(state, step, TypeKey.WaitFailure);
            Demand(state, at, value, mode);
        }

        var seals = Protocol == Protocol.ConservativeTwoPhase && Solver.Root.Kind == RootKind.Unplanned;
        state.Marks |= seals ? PathMarks.Sealed : PathMarks.None;
        if (step.Op is Op.Write)
        {
            var written = at.Operand(state, 1);
            Relink(state, value, step.Member!, written);
            Heap.Store(state, value, step.Member!, written, isNewObject: false);
        }

        if (step.Op is not Op.Require && state[value].Range.Contains(Op.Constant.Null))
        {
            state[value].Range = state[value].Initial = ValueRange.NotNull;
        }

        run.Yield(state, at, step.Op is Op.Read ? Solver.Heap.Load(state, value, step.Member!) : value);
    }
}
