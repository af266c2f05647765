using LockPoint.Analyzers.Flow.Events;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>One activation of a procedure in the chain of calls that is being followed.</summary>
internal sealed class Frame(Procedure procedure, Frame? caller, Step? call)
{
    public Procedure Procedure { get; } = procedure;

    public Frame? Caller { get; } = caller;

    /// <summary>The caller's step that runs this frame.</summary>
    public Step? Call { get; } = call;

    public int Depth { get; } = (caller?.Depth ?? 0) + 1;

    /// <summary>How many outer frames run the same procedure.</summary>
    public int Activation { get; } = caller?.Chain.Count(frame => frame.Procedure == procedure) ?? 0;

    /// <summary>Whether an outer frame could catch what this one throws.</summary>
    public bool IsWatched { get; } = call?.Handler is not null || caller?.IsWatched == true;

    /// <summary>Whether it was called through an entry point or <c>Run</c>.</summary>
    public bool IsJoined { get; init; }

    public bool InfersLocks { get; init; } = caller?.InfersLocks ?? true;

    public Model.Isolation Isolation { get; init; }

    /// <summary>
    /// Whether a loop's own step is enumerating its query, which then sees only the elements still to come.
    /// </summary>
    public bool IsWithinLoop { get; } = call?.Has(StepTraits.WithinLoop) == true || caller?.IsWithinLoop == true;

    /// <summary>What the arguments looked like, for telling when a recursion repeats itself.</summary>
    public string Arguments { get; init; } = "";

    /// <summary>This frame and its callers, innermost first.</summary>
    public IEnumerable<Frame> Chain
    {
        get
        {
            for (var frame = this; frame is not null; frame = frame.Caller)
            {
                yield return frame;
            }
        }
    }

    public int ActivationOf(Variable variable)
    {
        var frame = this;
        while (frame is not null && frame.Procedure != variable.Owner)
        {
            frame = frame.Caller;
        }

        return frame?.Activation ?? 0;
    }

    /// <summary>The variable's value, which is a new one if nothing is known about it.</summary>
    public int Read(State state, Variable? variable)
    {
        if (variable is null)
        {
            return state.Add(TypeKey.Other, "the resource");
        }

        var value = state.Lookup(variable, ActivationOf(variable));
        if (value < 0)
        {
            Write(state, variable, value = state.Add(variable.Type, variable.Name ?? "the resource"));
        }

        return value;
    }

    public void Write(State state, Variable? variable, int value)
    {
        if (variable is null)
        {
            return;
        }

        ref var known = ref state[value];
        if (variable.Type.IsResource
            && variable.Type != known.Type
            && (!known.Type.IsResource || variable.Type.IsSubtypeOf(known.Type)))
        {
            known.Type = variable.Type;
        }

        if (variable.Name is not null && Caller is null)
        {
            known.Name = variable.Name;
        }

        state.Bind(variable, ActivationOf(variable), value);
    }
}

/// <summary>A step as it runs in a frame.</summary>
internal readonly record struct Point(Frame Frame, Step Step)
{
    /// <summary>The steps that lead here, from the transaction's own down to this one.</summary>
    public List<Step> Trail => [.. Frame.Chain.Select(frame => frame.Call).OfType<Step>().Reverse(), Step];

    /// <summary>
    /// Where to report: the transaction's own step or, if that has the offending code written inside it, that code.
    /// </summary>
    public Site Site => Frame.Caller is null
        ? Step.Site
        : Trail.Select(step => step.Site).Aggregate((outer, inner) => outer.Contains(inner) ? inner : outer);

    /// <summary>Whether the step is in a loop or a recursion.</summary>
    public bool MayRepeat => IsInLoop(Frame.Procedure, Step) || Frame.Chain.Any(IsRepeated);

    private static bool IsRepeated(Frame frame) =>
        frame.Arguments.Length > 0 || (frame.Call is { } call && IsInLoop(frame.Caller!.Procedure, call));

    private static bool IsInLoop(Procedure procedure, Step step) =>
        procedure.Steps.Skip(step.Index).Any(later => later.Successors.Any(next => next.Index <= step.Index));

    public int Operand(State state, int index) =>
        Frame.Read(state, index < Step.Operands.Length ? Step.Operands[index] : null);

    public List<int> Operands(State state)
    {
        var frame = Frame;
        return [.. Step.Operands.Select(operand => frame.Read(state, operand))];
    }

    /// <summary>The name of a value in the words of the reported source.</summary>
    public string NameOf(State state, int subject) =>
        ReferenceEquals(Site, Step.Site) && Step.Site.Subject is { } text ? text : state[subject].Name;
}
