using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers one member's code, with the lambdas and local functions in it, which share its variables.</summary>
internal sealed class MethodLowering
{
    private readonly Dictionary<ISymbol, Variable> variables = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, Procedure> functions = new(SymbolEqualityComparer.Default);
    private readonly Procedure outermost;

    private MethodLowering(CodeBase code, ISymbol owner, IOperation root)
    {
        Code = code;
        outermost = new Procedure(owner is IMethodSymbol { AssociatedSymbol: { } property } ? property.Name : owner.Name, null);
        This = new Variable(outermost, "this", code.Keys.Of(owner.ContainingType));
        Loops = new IndexLoops(root);
        foreach (var alias in root.Descendants().Select(Referent).OfType<IOperation>())
        {
            if (((alias as ILocalReferenceOperation)?.Local ?? (ISymbol?)(alias as IParameterReferenceOperation)?.Parameter) is { } symbol)
            {
                Aliased.Add(symbol);
            }
        }
    }

    public CodeBase Code { get; }

    public Variable This { get; }

    public IndexLoops Loops { get; }

    /// <summary>Variables that a ref local or a pointer may change behind the analysis's back.</summary>
    public HashSet<ISymbol> Aliased { get; } = new(SymbolEqualityComparer.Default);

    public static Procedure Lower(CodeBase code, ISymbol owner, IOperation root)
    {
        var lowering = new MethodLowering(code, owner, root);
        var procedure = lowering.outermost;
        procedure.Syntax = root.Syntax;
        try
        {
            var graph = root switch
            {
                IMethodBodyOperation body => ControlFlowGraph.Create(body, code.Cancellation),
                IConstructorBodyOperation body => ControlFlowGraph.Create(body, code.Cancellation),
                IBlockOperation body => ControlFlowGraph.Create(body, code.Cancellation),
                IFieldInitializerOperation initializer => ControlFlowGraph.Create(initializer, code.Cancellation),
                IPropertyInitializerOperation initializer => ControlFlowGraph.Create(initializer, code.Cancellation),
                _ => null,
            };
            lowering.Declare(procedure, owner as IMethodSymbol, lowering.This);
            lowering.Fill(procedure, graph);
        }
        catch (InsufficientExecutionStackException)
        {
            lowering.Fill(procedure, null);
        }

        return procedure;
    }

    public Variable VariableOf(ISymbol symbol)
    {
        if (!variables.TryGetValue(symbol, out var variable))
        {
            var owner = symbol.ContainingSymbol is IMethodSymbol method && functions.TryGetValue(method, out var function) ? function : outermost;
            variables[symbol] = variable = new Variable(owner, symbol.Name, Code.Keys.Of(symbol.ValueType()))
            {
                Symbol = symbol,
                IsByReference = symbol is IParameterSymbol { RefKind: RefKind.Ref or RefKind.Out },
            };
        }

        return variable;
    }

    /// <summary>The procedure of a lambda or a local function.</summary>
    public Procedure Nested(IMethodSymbol symbol, Procedure user, Func<ControlFlowGraph?> graph)
    {
        if (!functions.TryGetValue(symbol, out var procedure))
        {
            var enclosing = symbol.ContainingSymbol is IMethodSymbol method && functions.TryGetValue(method, out var function) ? function : user.Outermost;
            procedure = new Procedure(symbol.Name.Length > 0 ? symbol.Name : "the lambda", enclosing) { Syntax = symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() };
            Declare(procedure, symbol, null);
            Fill(procedure, graph());
        }

        return procedure;
    }

    private static IOperation? Referent(IOperation operation) => operation switch
    {
        IVariableDeclaratorOperation { Symbol.IsRef: true, Initializer: { } initializer } => initializer.Value,
        ISimpleAssignmentOperation { IsRef: true } assignment => assignment.Value,
        IAddressOfOperation address => address.Reference,
        _ => operation.Parent is IConditionalOperation { IsRef: true } ? operation : null,
    };

    private void Declare(Procedure procedure, IMethodSymbol? symbol, Variable? receiver)
    {
        procedure.Parameters.Add(receiver);
        if (symbol is not null)
        {
            functions[symbol] = procedure;
            procedure.Symbol = symbol;
            procedure.IsAsync = symbol.IsAsync;
            procedure.Options = TransactionOptions.Of(symbol);
            procedure.Parameters.AddRange(symbol.Parameters.Select(VariableOf));
        }
    }

    private void Fill(Procedure procedure, ControlFlowGraph? graph)
    {
        var builder = new StepBuilder(procedure, Code.Keys) { Syntax = procedure.Syntax };
        if (graph is null)
        {
            builder.MoveTo(builder.Entry);
            builder.Emit(Op.Opaque, null, [builder.Temporary(TypeKey.Handle)]).Label = $"'{procedure.Name}' is too large to analyze";
            builder.Emit(Op.Return);
        }
        else
        {
            new GraphLowering(graph, builder, new ExpressionLowering(this, graph, builder)).Run();
        }

        builder.Finish();
    }
}
