using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers one member's code, with the lambdas and local functions in it, which share its variables.</summary>
internal sealed class MethodLowering
{
    private readonly Dictionary<ISymbol, Variable> variables = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, Procedure> functions = new(SymbolEqualityComparer.Default);
    private readonly Procedure outermost;
    private readonly IOperation? root;

    private MethodLowering(CodeBase code, ISymbol owner, IOperation? root)
    {
        (Code, this.root) = (code, root);
        outermost = new Procedure(owner is IMethodSymbol { AssociatedSymbol: { } property } ? property.Name : owner.Name, null);
        This = new Variable(outermost, "this", code.Keys.Of(owner.ContainingType));
        Loops = new IndexLoops(root);
        foreach (var alias in root.DescendantsAndSelf().Select(Referent).OfType<IOperation>())
        {
            var symbol = (alias as ILocalReferenceOperation)?.Local
                ?? (ISymbol?)(alias as IParameterReferenceOperation)?.Parameter;
            if (symbol is not null)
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

    public static Procedure Lower(CodeBase code, ISymbol owner, IOperation? root)
    {
        var lowering = new MethodLowering(code, owner, root);
        var procedure = lowering.outermost;
        procedure.Syntax = root?.Syntax;
        try
        {
            lowering.Declare(procedure, owner as IMethodSymbol, lowering.This);
            lowering.Fill(procedure, lowering.GraphOf(root));
        }
        catch (InsufficientExecutionStackException)
        {
            lowering.GiveUp(procedure);
        }

        return procedure;
    }

    public Variable VariableOf(ISymbol symbol)
    {
        if (!variables.TryGetValue(symbol, out var variable))
        {
            var owner = FunctionAround(symbol) ?? outermost;
            variables[symbol] = variable = new Variable(owner, symbol.Name, Code.Keys.Of(symbol.ValueType()))
            {
                Symbol = symbol,
                IsByReference = symbol is IParameterSymbol { RefKind: RefKind.Ref or RefKind.Out },
            };
        }

        return variable;
    }

    /// <summary>The class of a local of a wider type that starts as a new object and is never assigned; else null.</summary>
    public ITypeSymbol? ClassOf(ILocalSymbol local)
    {
        var isWide = local.Type is { SpecialType: SpecialType.System_Object } or { TypeKind: TypeKind.Interface };
        var all = isWide && !Aliased.Contains(local) ? root.DescendantsAndSelf().ToList() : [];
        var initial = all.OfType<IVariableDeclaratorOperation>()
            .FirstOrDefault(declarator => declarator.Symbol.Is(local))?.Initializer?.Value;
        return initial.Unconverted() is IObjectCreationOperation creation
            && !all.OfType<ILocalReferenceOperation>().Any(use => use.Local.Is(local) && use.IsAssigned())
            ? creation.Type
            : null;
    }

    /// <summary>The procedure of a lambda or a local function.</summary>
    public Procedure Nested(IMethodSymbol symbol, Procedure user, Func<ControlFlowGraph?> graph)
    {
        if (!functions.TryGetValue(symbol, out var procedure))
        {
            var enclosing = FunctionAround(symbol) ?? user.Outermost;
            procedure = new Procedure(symbol.Name.Length > 0 ? symbol.Name : "the lambda", enclosing)
            {
                Syntax = symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(),
            };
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

    private static EqualsValueClauseSyntax? InitializerIn(SyntaxNode declaration) =>
        (declaration as VariableDeclaratorSyntax)?.Initializer ?? (declaration as PropertyDeclarationSyntax)?.Initializer;

    private static bool DoesNothing(ExpressionSyntax value) =>
        value is LiteralExpressionSyntax or IdentifierNameSyntax or CollectionExpressionSyntax { Elements.Count: 0 };

    private Procedure? FunctionAround(ISymbol symbol) =>
        symbol.ContainingSymbol is IMethodSymbol method && functions.TryGetValue(method, out var function) ? function : null;

    private void Declare(Procedure procedure, IMethodSymbol? symbol, Variable? receiver)
    {
        procedure.Parameters.Add(receiver);
        if (symbol is not null)
        {
            functions[symbol] = procedure;
            procedure.Symbol = symbol;
            procedure.IsAsync = symbol.IsAsync;
            procedure.Options = TransactionOptions.Of(symbol);
            procedure.IsHelper = () => Code.Helpers.Includes(symbol);
            procedure.Parameters.AddRange(symbol.Parameters.Select(VariableOf));
        }
    }

    private ControlFlowGraph? GraphOf(IOperation? root) => root switch
    {
        IMethodBodyOperation body => ControlFlowGraph.Create(body, Code.Cancellation),
        IConstructorBodyOperation body => ControlFlowGraph.Create(body, Code.Cancellation),
        IBlockOperation body => ControlFlowGraph.Create(body, Code.Cancellation),
        IFieldInitializerOperation initializer => ControlFlowGraph.Create(initializer, Code.Cancellation),
        IPropertyInitializerOperation initializer => ControlFlowGraph.Create(initializer, Code.Cancellation),
        _ => null,
    };

    private void Fill(Procedure procedure, ControlFlowGraph? graph)
    {
        var builder = new StepBuilder(procedure, Code.Keys) { Syntax = procedure.Syntax };
        builder.MoveTo(builder.Entry);
        if (procedure.Symbol is { MethodKind: MethodKind.Constructor } constructor)
        {
            Construct(builder, constructor, hasBody: graph is not null);
        }

        if (graph is null)
        {
            builder.Emit(new Op.Return());
        }
        else
        {
            new GraphLowering(graph, builder, new ExpressionLowering(this, graph, builder)).Run();
        }

        builder.Finish();
    }

    /// <summary>
    /// What a constructor runs that is not in its body: the initializers that do anything, and an implicit call of the
    /// base.
    /// </summary>
    private void Construct(StepBuilder builder, IMethodSymbol constructor, bool hasBody)
    {
        CreationLowering.StoreArguments(builder, constructor, builder.Procedure.Parameters);
        var initializers = constructor.ContainingType.GetMembers()
            .Where(member => !member.IsStatic)
            .SelectMany(member => member.DeclaringSyntaxReferences)
            .Where(declaration => !ResourceShape.IsGenerated(declaration.SyntaxTree))
            .Select(declaration => InitializerIn(declaration.GetSyntax(Code.Cancellation)))
            .Where(initializer => initializer is not null && !DoesNothing(initializer.Value));
        var callsThis = builder.Procedure.Syntax is ConstructorDeclarationSyntax { Initializer.ThisOrBaseKeyword.Text: "this" };
        foreach (var initializer in callsThis ? [] : initializers)
        {
            var nested = new Procedure(constructor.ContainingType.Name, builder.Procedure);
            nested.Parameters.Add(null);
            Fill(nested, GraphOf(Code.ModelOf(initializer!.SyntaxTree).GetOperation(initializer, Code.Cancellation)));
            builder.Emit(new Op.Call(Callee.Of(nested)), builder.Temporary());
        }

        if (!hasBody && constructor.ContainingType.BaseType is { SpecialType: SpecialType.None } baseType)
        {
            static bool NeedsNoArguments(IMethodSymbol method) => method.Parameters.All(parameter => parameter.IsOptional);
            var inherited = Code.IsUserCode(baseType) ? baseType.InstanceConstructors.FirstOrDefault(NeedsNoArguments) : null;
            Op call = inherited is null ? new Op.Foreign() : new Op.Call(Code.CalleeOf(inherited, isVirtual: false));
            builder.Emit(call, builder.Temporary(), This);
        }
    }

    private void GiveUp(Procedure procedure)
    {
        var builder = new StepBuilder(procedure, Code.Keys) { Syntax = procedure.Syntax };
        builder.MoveTo(builder.Entry);
        builder.Emit(new Op.Opaque($"'{procedure.Name}' is too large to analyze"), null, [builder.Temporary(TypeKey.Handle)]);
        builder.Emit(new Op.Return());
        builder.Finish();
    }
}
