using LockPoint.Analyzers.Flow;
using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>Follows the paths of one function until the states at its steps stop changing.</summary>
internal sealed class Solver(Project project, Function function)
{
    private readonly LockFlow flow = new(function);
    private readonly Budget budget = new(project.Cancellation);
    private readonly bool[] pending = new bool[function.Steps.Length];
    private int next;

    private LockEffects Locks => field ??= new LockEffects(flow);

    /// <summary>Past the limits, no step counts as reached.</summary>
    public LockFlow Solve()
    {
        try
        {
            Go(function.Steps.FirstOrDefault(), State.Entry);
            while ((next = Array.IndexOf(pending, true, next)) >= 0)
            {
                var step = function.Steps[next];
                pending[next] = false;
                foreach (var state in flow.Before[next]!.ToArray())
                {
                    budget.Spend();
                    Run(step, state);
                }
            }

            return flow;
        }
        catch (Exception error) when (Budget.IsExceeded(error))
        {
            return new LockFlow(function);
        }
    }

    private static bool Add(List<State> states, State state)
    {
        for (var i = 0; i < states.Count; i++)
        {
            if (states[i].HasLocksOf(state))
            {
                var known = states[i];
                return !ReferenceEquals(states[i] = known.Join(state), known);
            }
        }

        states.Add(state);
        return states.Count <= Limits.Checker.States ? true : throw new InsufficientExecutionStackException();
    }

    private void Go(Step? step, State state)
    {
        if (step is not null && Add(flow.Before[step.Index] ??= new(1), state))
        {
            pending[step.Index] = true;
            next = Math.Min(next, step.Index);
        }
    }

    private void Raise(Step step, State state, bool isCertain)
    {
        state = step is Step.Throw { IsInFlight: true }
            ? state
            : state with { Cause = step, IsDoubtful = state.IsDoubtful || !isCertain };
        if (step.Handler is not null)
        {
            Go(step.Handler, state);
        }
        else if (!state.IsDoubtful && !state.Holds.IsEmpty)
        {
            Add(flow.Throws, state);
        }
    }

    private void Run(Step step, State state)
    {
        switch (step)
        {
            case Step.Branch { Condition: var condition }:
                var known = state.ValueOf(condition);
                Go(known == false ? null : step.Next, state.With(condition.Flag, !condition.IsNegated));
                Go(known == true ? null : step.Else, state.With(condition.Flag, condition.IsNegated));
                return;
            case Step.Assign assignment:
                state = Assign(assignment, state);
                break;
            case Step.Return:
                Add(flow.Returns, state);
                return;
            case Step.Throw or Step.Await or Step.MayThrow:
                Raise(step, state, isCertain: step is not Step.MayThrow { IsMeantTo: false });
                break;
            case Step.Dispose { Scope: var scope }:
                state = state with { Holds = state.Holds.RemoveAll(hold => hold.Scope == scope) };
                break;
            case Step.Escape { Scope: var scope }:
                state = state.WithHolds(hold => hold.Scope == scope ? hold with { Status = Status.Borrowed } : hold);
                break;
            case Step.Locking locking:
                Lock(locking, state.With(step.Result, null));
                return;
            case Step.Call call:
                Call(call, state.With(step.Result, null));
                return;
        }

        Go(step.Next, state);
        Go(step.Else, state);
    }

    private State Assign(Step.Assign step, State state)
    {
        var target = step.Result!;
        state = state.With(target, state.ValueOf(step.Value));
        if (step.Value.Flag is { MayBeScope: true } scope)
        {
            var isOutput = target.Symbol is IParameterSymbol { RefKind: not RefKind.None };
            state = state.WithHolds(hold => hold.Scope == scope
                ? hold with { Scope = target, Status = isOutput ? Status.Borrowed : hold.Status }
                : hold);
        }

        return target == function.Result && !state.Holds.IsEmpty ? state with { Cause = step } : state;
    }

    private void Lock(Step.Locking step, State state)
    {
        var hold = new Hold(step.Lock, step.Use.Kind, step.Use.Mode, step);
        switch (step.Use.Verb)
        {
            case Verb.Release or Verb.ReleaseAny:
                Go(step.Next, Locks.Release(state, hold, anyMode: step.Use.Verb == Verb.ReleaseAny));
                return;
            case Verb.Probe:
                flow.Probed.Add(step.Lock);
                var isHeld = state.Held.Any(held => held.Lock == step.Lock && held.Mode == hold.Mode);
                Go(step.Next, state.With(step.Result, isHeld));
                Go(isHeld ? null : step.Next,
                    (state with { Holds = state.Holds.Add(hold with { Status = Status.Borrowed }) }).With(step.Result, true));
                return;
            case Verb.Other:
                flow.Unclear.Add(step.Lock);
                Go(step.Next, state);
                return;
        }

        var missed = state.With(step.Result, false) with { Cause = step };
        if (step.IsCancellable && step.Completion < Completion.Returned)
        {
            Raise(step, missed, isCertain: true);
        }

        if (step.Completion == Completion.Kept)
        {
            flow.Unclear.Add(step.Lock);
        }

        var isScope = step.Use.Verb == Verb.Scope;
        Go(step.MayFail || (step.Completion == Completion.Dropped && !isScope) ? step.Next : null, missed);
        var scope = isScope && step.Completion != Completion.Dropped ? step.Result : null;
        Go(step.Next, Locks.Acquire(state, hold with { Scope = scope }).With(step.Result, true));
    }

    private void Call(Step.Call step, State state)
    {
        var (binding, callee) = project.WrapperAt(step);
        var isAwaited = step.Completion == Completion.Awaited;
        var isCertain = callee is null ? isAwaited : step.IsCancellable && callee.FirstAcquisitions.Count > 0;
        if (isCertain || step.Handler is not null)
        {
            Raise(step, state, isCertain);
        }

        if (binding is null || callee is null)
        {
            Go(step.Next, step.Arguments.Zip(
                step.Method.Parameters, (argument, parameter) => parameter.RefKind == RefKind.None ? null : argument.Truth.Flag)
                .Aggregate(state, (known, output) => known.With(output, null)));
            return;
        }

        foreach (var after in Locks.Apply(state, binding, callee))
        {
            Go(step.Next, after);
        }
    }
}
