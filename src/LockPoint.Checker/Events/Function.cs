namespace LockPoint.Checker.Events;

/// <summary>A method, lambda or local function as a graph of the steps that matter to locking.</summary>
internal sealed class Function(IMethodSymbol symbol, SyntaxNode syntax, Function? enclosing)
{
    public IMethodSymbol Symbol { get; } = symbol;

    public SyntaxNode Syntax { get; } = syntax;

    public Function? Enclosing { get; } = enclosing;

    public Function Outermost => Enclosing?.Outermost ?? this;

    /// <summary>The lambdas and local functions in a member, however deep.</summary>
    public List<Function> Nested { get; } = [];

    /// <summary>In reverse postorder; the first is the entry. Empty if the code is too much to lower.</summary>
    public ImmutableArray<Step> Steps { get; set; } = [];

    public ImmutableArray<Variable> Parameters { get; set; } = [];

    public Variable Result { get; } = new();

    /// <summary>For a nested function: how it comes to run.</summary>
    public Start Start { get; set; }

    /// <summary>The methods that it makes delegates of, and how those come to run.</summary>
    public List<(IMethodSymbol Method, Start Start)> Delegates { get; } = [];

    /// <summary>The objects that it gives to other code, which may release them if they are locks.</summary>
    public HashSet<Place> Shared { get; } = [];

    public bool IsIterator { get; set; }

    public string Name => Symbol.MethodKind == MethodKind.AnonymousFunction ? Enclosing!.Name
        : Symbol.Name == WellKnownMemberNames.TopLevelStatementsEntryPointMethodName ? "Main"
        : Symbol.Word();

    public IEnumerable<Function> WithNested => Nested.Prepend(this);
}
