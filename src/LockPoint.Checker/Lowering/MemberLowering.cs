using LockPoint.Analyzers.Flow;
using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>Lowers one member's code, with the lambdas and local functions in it, which share its variables.</summary>
internal sealed class MemberLowering(Function member, CancellationToken cancellation)
{
    private readonly Dictionary<ISymbol, Variable> variables = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, Value> aliases = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, Function> functions = new(SymbolEqualityComparer.Default);

    public Budget Budget { get; } = new(cancellation);

    public Place This { get; } = Place.Of(Root.This, member.Symbol.ContainingType);

    /// <summary>In a constructor: the argument that each field was set to.</summary>
    public Dictionary<Place, Place> Stored { get; } = [];

    /// <summary>The names that get a value in two places, or by reference.</summary>
    private HashSet<string> Reassigned => field ??=
    [
        .. member.Syntax.DescendantNodes()
            .Where(node => node is IdentifierNameSyntax
                ? IsAssigned(node)
                : node is VariableDeclaratorSyntax { Initializer: not null })
            .GroupBy(node => node.GetFirstToken().ValueText)
            .Where(same => same.Any(node => node is IdentifierNameSyntax
                && (same.Skip(1).Any() || !node.Parent.IsKind(SyntaxKind.SimpleAssignmentExpression))))
            .Select(same => same.Key),
    ];

    private HashSet<string> Captured => field ??=
    [
        .. member.Syntax.DescendantNodes()
            .Where(node => node is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax)
            .SelectMany(function => function.DescendantNodes().OfType<IdentifierNameSyntax>()).Select(TextOf),
    ];

    /// <summary>Null if the method has no body.</summary>
    public static Function? Lower(IMethodSymbol method, SyntaxNode syntax, SemanticModel model, CancellationToken cancellation)
    {
        var function = new Function(method, syntax, null);
        try
        {
            var graph = model.GetOperation(syntax, cancellation) switch
            {
                IMethodBodyOperation body => ControlFlowGraph.Create(body, cancellation),
                IConstructorBodyOperation body => ControlFlowGraph.Create(body, cancellation),
                IBlockOperation { Parent: null } body => ControlFlowGraph.Create(body, cancellation),
                _ => null,
            };
            if (graph is null)
            {
                return null;
            }

            new MemberLowering(function, cancellation).Fill(function, graph);
            return function;
        }
        catch (Exception error) when (Budget.IsExceeded(error))
        {
            return null;
        }
    }

    public Variable VariableOf(ISymbol symbol) =>
        variables.TryGetValue(symbol, out var known) ? known : variables[symbol] = new(symbol);

    /// <summary>A local that is assigned once is another name for what it was given.</summary>
    public void Alias(ILocalSymbol local, Value value)
    {
        if ((value.Place ?? value.Contents ?? (object?)value.Code) is not null && !Reassigned.Contains(local.Name))
        {
            // A field that is replaced, and then used through the local, is a snapshot.
            var isLive = value.Contents is { } contents && (contents.Symbol.IsFixed() || contents != value.Place);
            aliases[local] = value with
            {
                Place = value.Place is { Root: Root.New, Owner: null } ? Place.Of(Root.New, local) : value.Place,
                Contents = isLive ? value.Contents : null,
            };
        }
    }

    public Value? AliasOf(ISymbol symbol) => aliases.TryGetValue(symbol, out var value) ? value : null;

    public bool IsCaptured(ISymbol local, Function user) => user == member && Captured.Contains(local.Name);

    public Function Nested(IMethodSymbol symbol, Function user, Func<ControlFlowGraph> graph)
    {
        if (!functions.TryGetValue(symbol, out var function))
        {
            functions[symbol] = function =
                new Function(symbol, symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() ?? user.Syntax, user)
                {
                    Start = symbol.MethodKind == MethodKind.LocalFunction ? Start.Called : Start.Unknown,
                };
            member.Nested.Add(function);
            Fill(function, graph());
        }

        return function;
    }

    private static string TextOf(IdentifierNameSyntax name) => name.Identifier.ValueText;

    private static bool IsAssigned(SyntaxNode node) => node.Parent switch
    {
        AssignmentExpressionSyntax assignment => assignment.Left == node,
        ArgumentSyntax { Parent: TupleExpressionSyntax tuple } => IsAssigned(tuple),
        ArgumentSyntax argument => !argument.RefKindKeyword.IsKind(SyntaxKind.None),
        var parent => parent is RefExpressionSyntax,
    };

    private void Fill(Function function, ControlFlowGraph graph)
    {
        function.Parameters = [.. function.Symbol.Parameters.Select(VariableOf)];
        function.Steps = new StepWriter(this, function, graph).Write();
    }
}
