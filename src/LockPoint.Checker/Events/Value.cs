namespace LockPoint.Checker.Events;

/// <summary>A local, a parameter, a temporary, or a condition that is tested again.</summary>
internal sealed class Variable(ISymbol? symbol = null)
{
    public ISymbol? Symbol { get; } = symbol;

    /// <summary>Whether it may hold an object whose disposal releases a lock.</summary>
    public bool MayBeScope { get; set; }
}

/// <summary>Whether a value is true, or for a reference not null: a constant, or a variable or its opposite.</summary>
internal readonly record struct Truth(bool? Constant = null, Variable? Flag = null, bool IsNegated = false)
{
    public Truth Not => new(!Constant, Flag, !IsNegated);
}

/// <summary>What the lowering knows of an expression.</summary>
internal sealed record Value
{
    public static readonly Value None = new();

    /// <summary>The object's name, if it has one.</summary>
    public Place? Place { get; init; }

    /// <summary>The container that it is, or is a view of.</summary>
    public Place? Contents { get; init; }

    public Truth Truth { get; init; }

    /// <summary>The variables that it is computed from.</summary>
    public ImmutableArray<Variable> Inputs { get; init; } = [];

    /// <summary>The function of a lambda.</summary>
    public Function? Code { get; init; }

    /// <summary>Whether it is the task of a call whose step includes the wait for it.</summary>
    public bool IsSettled { get; init; }

    public static Value Of(Variable variable) => new() { Truth = new(Flag: variable), Inputs = [variable] };

    public static Value From(ImmutableArray<Variable> inputs) => inputs.IsEmpty ? None : new() { Inputs = inputs };
}
