using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Events;

/// <summary>A method, lambda or local function as a small graph of the steps that matter to locking.</summary>
internal sealed class Procedure(string name, Procedure? enclosing)
{
    public string Name { get; } = name;

    /// <summary>The procedure whose variables this one may capture.</summary>
    public Procedure? Enclosing { get; set; } = enclosing;

    public Procedure Outermost => Enclosing?.Outermost ?? this;

    /// <summary>Null for a procedure read from a summary or made up by the lowering.</summary>
    public IMethodSymbol? Symbol { get; set; }

    public SyntaxNode? Syntax { get; set; }

    /// <summary>The receiver, then the parameters. A nested function has no receiver of its own.</summary>
    public List<Variable?> Parameters { get; } = [];

    /// <summary>In reverse postorder; the first is the entry.</summary>
    public ImmutableArray<Step> Steps { get; set; } = [];

    /// <summary>Set if the procedure is marked <c>[Transaction]</c>.</summary>
    public TransactionOptions? Options { get; set; }

    public bool IsAsync { get; set; }

    public bool IsConstructor => Name == WellKnownMemberNames.InstanceConstructorName;

    /// <summary>Whether its callers answer for its guarded writes. See <see cref="Helpers"/>.</summary>
    public Func<bool> IsHelper { get; set; } = () => false;

    /// <summary>Whether some of the code did not bind. Nothing can then be proved, and the compiler says why.</summary>
    public bool HasErrors { get; set; }

    /// <summary>Whether a call in it passes the name of the method that it stands in.</summary>
    public bool PassesCallerName { get; set; }

    /// <summary>Whether the variable is its own, or one that it may capture.</summary>
    public bool CanSee(Variable variable) => variable.Owner == this || Enclosing?.CanSee(variable) == true;

    public override string ToString() => Name;
}

/// <summary>A local, a parameter or a temporary.</summary>
internal sealed class Variable(Procedure owner, string? name, TypeKey type)
{
    private static int count;

    /// <summary>Gives variables an order.</summary>
    public int Id { get; } = Interlocked.Increment(ref count);

    public Procedure Owner { get; } = owner;

    /// <summary>Null for a temporary.</summary>
    public string? Name { get; } = name;

    public TypeKey Type { get; } = type;

    public ISymbol? Symbol { get; set; }

    public bool IsCaptured { get; set; }

    public bool IsByReference { get; set; }

    /// <summary>Whether a procedure other than its owner assigns it.</summary>
    public bool IsAssignedElsewhere { get; set; }

    public override string ToString() => Name ?? $"t{Id}";
}

/// <summary>Where a step comes from.</summary>
/// <param name="Syntax">Null if it was read from a summary.</param>
/// <param name="Subject">The source text of its subject, for messages.</param>
internal sealed record Site(SyntaxNode? Syntax, string? Subject = null)
{
    public static readonly Site Unknown = new(Syntax: null);

    /// <summary>The source text, if it is short enough for a message.</summary>
    public string? ShortText => Syntax is { Span.Length: <= 40 } ? Syntax.ToString() : null;

    public bool Contains(Site other) =>
        Syntax is not null
        && other.Syntax is not null
        && Syntax.SyntaxTree == other.Syntax.SyntaxTree
        && Syntax.Span.Contains(other.Syntax.Span);
}
