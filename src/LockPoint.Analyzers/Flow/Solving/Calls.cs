using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// Follows calls into helpers, delegates and joined transactions, and accounts for code that cannot be followed.
/// </summary>
internal sealed class Calls(Solver solver)
{
    /// <summary>How often a recursion may repeat itself before the path is cut.</summary>
    public int Unrolling { get; set; } = 1;

    public bool HasCutRecursion { get; private set; }

    /// <summary>Every way in which an outermost recursive call has been seen to end.</summary>
    public HashSet<string> RecursionOutcomes { get; } = [];

    public void Execute(Interpreter run, State state, Point at)
    {
        var step = at.Step;
        var arguments = step.Operands.Select(operand => operand is null ? -1 : at.Frame.Read(state, operand)).ToArray();
        switch (step.Op)
        {
            case Op.Opaque opaque:
                Skip(run, state, at, arguments, opaque.Reason);
                break;
            case Op.Enumerate when QueryIn(state, arguments[0]) is { } query:
                Enter(run, state, at, new Target(query), []);
                break;
            case Op.Close when QueryIn(state, arguments[0]) is { } query && CallGraph.Reached(query).Exists(LocksInCleanUp):
                Skip(run, state, at, [], "an iterator that is left early runs its finally blocks");
                break;
            case Op.Enumerate or Op.Close:
                run.Go(state, step.Next);
                break;
            case Op.Invoke or Op.Transact when arguments[0] >= 0 && state[arguments[0]].Code is { } function:
                Enter(run, state, at, new Target(function), arguments);
                break;
            case Op.Invoke or Op.Transact:
                Skip(run, state, at, arguments, $"it is not known what the delegate '{step.Site.Subject ?? "given"}' does");
                break;
            default:
                Call(run, state, at, arguments);
                break;
        }
    }

    private static Procedure? QueryIn(State state, int sequence) => Collections.Chain(state, sequence)
        .Where(link => state[link].Is(Marks.View))
        .Select(view => state[view].Code)
        .FirstOrDefault(code => code is not null);

    private bool LocksInCleanUp(Procedure iterator)
    {
        var handlers = iterator.Steps.Where(step => step.Op is Op.Unknown { Provenance: Provenance.Yielded })
            .Select(yield => yield.Next?.Handler).OfType<Step>().ToList();
        var effects = new StepEffects(solver.Footprints, iterator);
        return Paths.After(handlers).Concat(handlers).Any(step => effects.Of(step).Exists(use => use.Effect.NeedsLock));
    }

    private void Call(Interpreter run, State state, Point at, int[] arguments)
    {
        var callee = at.Step.Callee!;
        var (targets, unseen) = callee.Dispatch;
        if (unseen == Unseen.Library)
        {
            var isOwnMaking = arguments is [>= 0 and var sequence]
                && Collections.Chain(state, sequence).Any(link => state[link].Is(Marks.View | Marks.Exact));
            bool MayNeedLocks(Target target) => !isOwnMaking && solver.Footprints.Of(target.Procedure).MayNeedLocks;
            var reach = targets.FirstOrDefault(MayNeedLocks)?.Procedure is { } culprit
                ? $"the call may reach '{(culprit.Symbol is { } method ? $"{method.ContainingType.Name}." : "")}{culprit.Name}'"
                : null;
            Skip(run, state, at, [], reach);
            return;
        }

        var isOpen = unseen == Unseen.Body || (unseen == Unseen.Overrides && at.Step.PassesResourceOrHandle);
        var isGivenHandle = at.Step.PassesHandle;
        if (unseen != Unseen.Nothing || targets.IsEmpty)
        {
            var reason = unseen == Unseen.Body
                ? $"the body of '{callee.Name}' cannot be seen"
                : $"'{callee.Name}' may be overridden in another project";
            var mayTouchState = isOpen && (isGivenHandle || !at.Step.Has(StepTraits.HasContract));
            Skip(run, state.Clone(), at, arguments, mayTouchState ? reason : null);
        }

        foreach (var target in isOpen && isGivenHandle ? [] : targets)
        {
            var footprint = solver.Footprints.Of(target.Procedure);
            var sizeLimit = footprint.Has(EffectKind.Mutate) ? Limits.ChangingHelper : Limits.SmallHelper;
            if (footprint.ConcernsLocks || footprint.Size <= sizeLimit)
            {
                Enter(run, state.Clone(), at, target, arguments);
            }
            else if (target.Procedure.Steps.Any(step => step.Op is Op.Return))
            {
                var branch = state.Clone();
                var stored = footprint.Effects.Keys.Select(effect => effect.Member?.Id).ToImmutableHashSet();
                solver.Heap.Forget(branch, edge => edge.Kind == EdgeKind.MutableField && stored.Contains(edge.Label));
                Skip(run, branch, at, footprint.Has(EffectKind.Mutate) ? arguments : [], null);
            }
            else
            {
                run.Raise(state, at.Step, null);
            }
        }
    }

    /// <summary>Steps over a call. With a reason, the code may touch guarded state.</summary>
    private void Skip(Interpreter run, State state, Point at, int[] arguments, string? reason)
    {
        var step = at.Step;
        if (reason is not null && solver.Root.Kind != RootKind.Contract)
        {
            var isGivenHandle = step.Op is Op.Transact || step.PassesHandle;

            // What has been lost track of may be used at any later time.
            bool MayRunAfterRelease() =>
                step.Has(StepTraits.Untracked) && solver.Footprints.Of(solver.Root.Procedure).Has(EffectKind.Release);
            if (isGivenHandle || solver.Locks.IsFragile(state, at) || MayRunAfterRelease())
            {
                var risk = isGivenHandle ? "it is given the transaction" : "a lock that it needs might not be allowed here";
                solver.Reports.CannotProve(state, at, $"{reason}, and {risk}");
            }

            state.Doubt = isGivenHandle ? new Doubt(at.Site, null) : state.Doubt;
            state.Marks |= step.PassesResourceOrHandle ? PathMarks.UnseenLocks : PathMarks.None;
            solver.Heap.Forget(state, edge => edge.Kind is EdgeKind.MutableField or EdgeKind.Guarded);
        }

        foreach (var collection in arguments.Where(value => value >= 0).Select(value => Collections.Owner(state, value))
            .Where(value => state[value].Is(Marks.Exact) || state.Targets(EdgeKind.Member, value).Count > 0))
        {
            Collections.Change(state, collection, -1);
            state[collection].Marks |= Marks.Mixed;
        }

        run.Raise(state, step, null);
        foreach (var output in step.Outputs.OfType<Variable>())
        {
            at.Frame.Write(state, output, state.Add(output.Type, "the resource"));
        }

        // It may give back what it was given.
        var marks = step.PassesResourceOrHandle ? Marks.Blurred : Marks.None;
        var result = state.Add(step.Target?.Type ?? TypeKey.Other, step.Site.ShortText ?? "the resource", marks: marks);
        run.Yield(state, at, result);
    }

    private static string DescribeArguments(State state, int[] arguments)
    {
        string Describe(int value) =>
            value < 0 ? "" : $"{Array.IndexOf(arguments, value)}{Canonicalizer.Describe(state, value, 1)}";
        return $"{state.Release is null}{state.Marks}{string.Concat(arguments.Select(Describe))}";
    }

    private void Enter(Interpreter run, State state, Point at, Target target, int[] arguments)
    {
        var (step, procedure) = (at.Step, target.Procedure);
        var isRecursive = solver.Footprints.Of(procedure).Size >= Limits.InlinedSize
            || at.Frame.Chain.Any(outer => outer.Procedure == procedure);
        var joins = target.IsJoined ? procedure.Options?.Isolation ?? default : (step.Op as Op.Transact)?.Isolation;
        var frame = new Frame(procedure, at.Frame, step)
        {
            IsJoined = joins is not null,
            InfersLocks = joins is null ? at.Frame.InfersLocks : procedure.Options?.InferLocks ?? true,
            Isolation = joins < at.Frame.Isolation ? joins.Value : at.Frame.Isolation,
            Arguments = isRecursive ? DescribeArguments(state, arguments) : "",
        };
        bool IsRepeat(Frame outer) => outer.Procedure == procedure && outer.Arguments == frame.Arguments;
        if (isRecursive && at.Frame.Chain.Count(IsRepeat) >= Unrolling)
        {
            HasCutRecursion = true;
            return;
        }

        solver.Spend(100 + (10 * frame.Depth));
        if (frame.Depth > Limits.CallDepth)
        {
            throw new TooComplexException("its calls nest too deeply");
        }

        run.DropDead(state, step.Next, step.Handler);
        for (var i = 0; i < procedure.Parameters.Count; i++)
        {
            if (procedure.Parameters[i] is { } parameter)
            {
                state.Bindings.RemoveAll(binding => binding.Variable == parameter && binding.Activation == frame.Activation);
                if (target.OperandFor(i) is >= 0 and var index && index < arguments.Length && arguments[index] >= 0)
                {
                    frame.Write(state, parameter, arguments[index]);
                }
            }
        }

        var inner = new Interpreter(solver, frame);
        inner.Run([state]);
        foreach (var returned in inner.Returned)
        {
            for (var i = 0; i < procedure.Parameters.Count; i++)
            {
                if (target.OperandFor(i) is >= 0 and var index
                    && index < step.Outputs.Length
                    && step.Outputs[index] is { } output)
                {
                    at.Frame.Write(returned, output, frame.Read(returned, procedure.Parameters[i]));
                }
            }

            at.Frame.Write(returned, step.Target, returned.Lookup(Interpreter.Result, 0));
        }

        // A joined call that fails takes its writes back.
        foreach (var thrown in frame.IsJoined && solver.Footprints.Of(procedure).MayWrite ? inner.Thrown : [])
        {
            var relinks = solver.Footprints.Of(procedure).Has(EffectKind.Link);
            solver.Heap.Forget(thrown, edge => edge.Kind == EdgeKind.Guarded || (relinks && edge.Kind == EdgeKind.ChildLink));
        }

        Leave(run, frame, inner.Returned, step.Next, isRecursive).ForEach(returned => run.Go(returned, step.Next));
        Leave(run, frame, inner.Thrown, step.Handler, isRecursive).ForEach(thrown => run.Raise(thrown, step, thrown.Exception));
    }

    private List<State> Leave(Interpreter run, Frame frame, List<State> states, Step? next, bool isRecursive)
    {
        // What a delegate captured outlives the frame, as the delegate may.
        bool EndsWithFrame(Binding binding) => binding.Variable.Owner == frame.Procedure
            && binding.Activation == frame.Activation
            && (!binding.Variable.IsCaptured || frame.Activation > 0);
        foreach (var state in states)
        {
            state.Bindings.RemoveAll(binding => binding.Variable == Interpreter.Result || EndsWithFrame(binding));
            run.DropDead(state, next, null);
        }

        states = states.Count > 1 ? new StateSet(solver).Admit(states) : states;
        if (isRecursive && frame.Caller!.Chain.All(outer => outer.Caller is null || outer.Arguments.Length == 0))
        {
            RecursionOutcomes.UnionWith(states.Select(state => $"{frame.Call!.Index} {solver.Normalize(state.Clone()).Key}"));
        }

        return states;
    }
}
