using LockPoint.Analyzers.Flow.Events;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// Runs one frame to a fixed point. States wait where paths meet, so that they can be joined before they go on.
/// </summary>
internal sealed class Interpreter(Solver solver, Frame frame)
{
    private readonly Liveness liveness = solver.LivenessOf(frame.Procedure);
    private readonly SortedDictionary<int, List<State>> waiting = [];
    private readonly Dictionary<int, StateSet> seen = [];
    private readonly Stack<(State State, Step Step)> running = new();

    /// <summary>Holds a procedure's result on its way to the caller.</summary>
    public static Variable Result { get; } = new(new Procedure("", null), null, TypeKey.Other);

    public List<State> Returned { get; } = [];

    public List<State> Thrown { get; } = [];

    public void Run(List<State> entries)
    {
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        entries.ForEach(entry => Go(entry, frame.Procedure.Steps[0]));
        while (running.Count > 0 || waiting.Count > 0)
        {
            if (running.Count > 0)
            {
                var (state, step) = running.Pop();
                solver.Spend(state.Bindings.Count / 16);
                Execute(state, new Point(frame, step));
                continue;
            }

            var arrivals = waiting.First();
            waiting.Remove(arrivals.Key);
            var set = seen.TryGetValue(arrivals.Key, out var known) ? known : seen[arrivals.Key] = new StateSet(solver);
            set.Admit(arrivals.Value).ForEach(state => running.Push((state, frame.Procedure.Steps[arrivals.Key])));
        }
    }

    public void Go(State state, Step? step)
    {
        if (step is null)
        {
            return;
        }

        if (!liveness.IsMerge(step))
        {
            // A long straight run would otherwise keep all its temporaries.
            if (step.Index % 64 == 0)
            {
                DropDead(state, step, null);
            }

            running.Push((state, step));
            return;
        }

        DropDead(state, step, null);
        (waiting.TryGetValue(step.Index, out var states) ? states : waiting[step.Index] = []).Add(state);
    }

    /// <summary>Assigns the step's result and goes on.</summary>
    public void Yield(State state, Point at, int value)
    {
        frame.Write(state, at.Step.Target, value);
        Go(state, at.Step.Next);
    }

    /// <summary>Sends a copy of the state down the way of an exception, if anyone would see it.</summary>
    public void Raise(State state, Step step, TypeKey? exception)
    {
        if (step.Handler is null && !frame.IsWatched)
        {
            return;
        }

        state = state.Clone();
        state.Exception = exception;
        if (step.Handler is null)
        {
            Thrown.Add(state);
        }
        else
        {
            Go(state, step.Handler);
        }
    }

    /// <summary>Unbinds the frame's variables that neither step needs.</summary>
    public void DropDead(State state, Step? step, Step? other) => state.Bindings.RemoveAll(binding =>
        binding.Variable.Owner == frame.Procedure && binding.Activation == frame.Activation
        && !liveness.IsLiveAt(step, binding.Variable) && !liveness.IsLiveAt(other, binding.Variable));

    private void Execute(State state, Point at)
    {
        var step = at.Step;
        switch (liveness.IsDead(step) ? null : step.Op)
        {
            case Op.Foreign when step.Operands.Length > 0:
                var given = at.Operands(state);
                solver.Heap.Forget(state, edge => edge.Kind == EdgeKind.MutableField && given.Contains(edge.From));
                Go(state, step.Next);
                break;
            case null or Op.Jump or Op.Note:
                Go(step.Else is null ? state : state.Clone(), step.Next);
                Go(state, step.Else);
                break;
            case Op.Branch:
                foreach (var (branch, isFalse) in Comparisons.Split(state, at, at.Operand(state, 0), Relation.Equal, 0))
                {
                    Go(branch, isFalse ? step.Else : step.Next);
                }

                break;
            case Op.Catch clause:
                Catch(state, step, clause.Type);
                break;
            case Op.Return:
                var result = frame.Caller is null || step.Subject is null ? state.Add(TypeKey.Other, "") : at.Operand(state, 0);
                state.Bind(Result, 0, result);
                Returned.Add(state);
                break;
            case Op.Raising raising:
                Raise(state, step, raising is Op.Rethrow ? state.Exception : raising.Type);
                Go(state, step.Next);
                break;
            case Op.Computation or Op.New or Op.Load or Op.Store:
                solver.Heap.Execute(this, state, at);
                break;
            case Op.Locking:
                solver.Locks.Execute(this, state, at);
                break;
            case Op.Running:
                solver.Calls.Execute(this, state, at);
                break;
            default:
                solver.Collections.Execute(this, state, at);
                break;
        }
    }

    private void Catch(State state, Step step, TypeKey caught)
    {
        var thrown = state.Exception;
        var isKnown = thrown is { IsResource: false }
            && thrown.Id.StartsWith("T:", StringComparison.Ordinal)
            && caught.Id.Length > 0;
        var matches = thrown is null || thrown == TypeKey.Other || caught.Id.Length == 0 || thrown.IsSubtypeOf(caught);
        if (!matches || !isKnown)
        {
            Go(state.Clone(), step.Else);
        }

        if (matches)
        {
            state.Exception = null;
            Go(state, step.Next);
        }
    }
}
