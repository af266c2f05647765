using System.Collections.Concurrent;
using LockPoint.Checker.Events;
using LockPoint.Checker.Lowering;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Flow;

/// <summary>
/// The functions of one compilation and their flows, each made on first use. It is not thread-safe. Binding is what
/// costs, so code is looked at only if its words say that it may matter.
/// </summary>
internal sealed class Project(Compilation compilation, Concordance words)
{
    private readonly ConcurrentDictionary<SyntaxTree, SemanticModel> models = [];
    private readonly Dictionary<IMethodSymbol, Function?> functions = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, List<IMethodSymbol>> implementations = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<Function, LockFlow> flows = [];
    private readonly HashSet<Function> solving = [];
    private readonly Hierarchy hierarchy = new([compilation.Assembly]);
    private readonly HashSet<SyntaxNode> possibleWrappers = [.. words.PossibleWrappers.Select(member => member.Syntax)];

    public Concordance Words { get; } = words;

    public CancellationToken Cancellation { get; set; }

    public Origins Origins => field ??= new Origins(compilation.Assembly, Words, ModelOf);

    public Wants Wants => field ??= new Wants(this);

    public Callers Callers => field ??= new Callers(this);

    public Dependences Dependences => field ??= new Dependences(this);

    /// <summary>The members that use one of the project's own wrappers, and so lock with no word that says so.</summary>
    public HashSet<Outline> WrapperUsers => field ??= FindWrapperUsers();

    /// <summary>The compiler's own model of a file has its bodies bound already. Any thread may call this.</summary>
    public void Offer(SemanticModel model) => models[model.SyntaxTree] = model;

    public SemanticModel ModelOf(SyntaxTree tree) => models.GetOrAdd(tree, tree => compilation.GetSemanticModel(tree));

    public Function? FunctionOf(IMethodSymbol method)
    {
        method = method.OriginalDefinition;
        method = method.PartialImplementationPart ?? method;
        if (!functions.TryGetValue(method, out var function))
        {
            functions[method] = function = DeclarationOf(method) is { } syntax
                ? MemberLowering.Lower(method, syntax, ModelOf(syntax.SyntaxTree), Cancellation)
                : null;
        }

        return function;
    }

    public IEnumerable<Function> FunctionsIn(Outline member)
    {
        IMethodSymbol?[] methods = SymbolOf(member) switch
        {
            IPropertySymbol property => [property.GetMethod, property.SetMethod],
            IEventSymbol declared => [declared.AddMethod, declared.RemoveMethod],
            var other => [other as IMethodSymbol],
        };
        return methods.OfType<IMethodSymbol>().Select(FunctionOf).SelectMany(function => function?.WithNested ?? []);
    }

    /// <summary>The outermost type that the member stands in.</summary>
    public INamedTypeSymbol? TypeAround(Outline member) => SymbolOf(member)?.OutermostType();

    /// <summary>The members of a type and of the types in it.</summary>
    public IEnumerable<Outline> MembersOf(INamedTypeSymbol type) => type.DeclaringSyntaxReferences
        .Where(part => compilation.ContainsSyntaxTree(part.SyntaxTree))
        .SelectMany(part => Outline.Of(part.SyntaxTree, Cancellation)
            .Where(member => part.GetSyntax(Cancellation) is CompilationUnitSyntax
            ? member.Syntax is CompilationUnitSyntax
            : member.Syntax is not CompilationUnitSyntax && part.Span.Contains(member.Syntax.Span)));

    /// <summary>Whether the member does take or release a lock, as a word such as Wait only suggests.</summary>
    public bool Locks(Outline member) => (member.MayLock || WrapperUsers.Contains(member))
        && FunctionsIn(member).Select(FlowOf).Any(flow => flow.FirstAcquisitions.Count + flow.FirstReleases.Count > 0);

    public LockFlow FlowOf(Function function)
    {
        if (!flows.TryGetValue(function, out var flow))
        {
            // A wrapper that comes round to itself is taken to do nothing the second time.
            if (solving.Count > Limits.CallDepth || !solving.Add(function))
            {
                return new LockFlow(function);
            }

            try
            {
                flows[function] = flow = new Solver(this, function).Solve();
            }
            finally
            {
                solving.Remove(function);
            }
        }

        return flow;
    }

    /// <summary>What the call runs, if that is one function and it changes which locks its caller holds.</summary>
    public (Binding? Binding, LockFlow? Flow) WrapperAt(Step.Call call)
    {
        var function = call.Nested
            ?? (Words.MayLock(call.Method.Word(), Limits.Checker.Wrappers) && TargetsOf(call) is [var only]
                && MayWrap(only) ? FunctionOf(only) : null);
        return function is not null && FlowOf(function) is { Effects.Count: > 0 } flow
            ? (new Binding(call, function, []), flow)
            : default;
    }

    /// <summary>The methods that a call may run. None if there are too many to say.</summary>
    public List<IMethodSymbol> TargetsOf(Step.Call call)
    {
        if (!call.IsVirtual)
        {
            return [call.Method];
        }

        if (!implementations.TryGetValue(call.Method, out var all))
        {
            implementations[call.Method] = all = [.. hierarchy.Implementations(call.Method)];
        }

        return all.Count <= Limits.Checker.Implementations ? all : [];
    }

    /// <summary>
    /// The functions that a call runs before it returns, if they may reach a lock within so many further calls.
    /// </summary>
    public IEnumerable<Binding> CalleesAt(Step.Call call, int calls)
    {
        var direct = call.Nested is { } nested ? [nested]
            : Words.MayLock(call.Method.Word(), calls) ? TargetsOf(call).Select(FunctionOf).OfType<Function>()
            : [];
        return direct.Where(function => !function.IsIterator).Select(function => new Binding(call, function, []))
            .Concat(LambdasAt(call));
    }

    /// <summary>The lambdas among the arguments that the callee invokes itself.</summary>
    public IEnumerable<Binding> LambdasAt(Step.Call call)
    {
        if (!call.Arguments.Any(argument => argument.Code is not null)
            || (call.Nested ?? (call.IsVirtual ? null : FunctionOf(call.Method))) is not { } callee)
        {
            return [];
        }

        var (binding, flow) = (new Binding(call, callee, []), FlowOf(callee));
        return flow.Reached.OfType<Step.Invoke>()
            .Select(invoke => binding.ArgumentFor(invoke.Parameter)?.Code is { } lambda
                ? new Binding(call, lambda, [.. flow.HeldAt(invoke).Select(binding.Translate)])
                : null)
            .OfType<Binding>();
    }

    private HashSet<Outline> FindWrapperUsers()
    {
        // A semaphore that is a parameter may be a lock to some caller.
        bool Takes(Function function) => FlowOf(function).Effects.SelectMany(exit => exit.Held)
            .Any(hold => !hold.Lock.IsMember || hold.Lock.Root == Root.Parameter || Origins.IsLock(hold.Lock, hold.Kind));

        // The nearest come first, so each wrapper of a wrapper is known to be a user by its turn.
        var users = new HashSet<Outline>();
        foreach (var member in Words.PossibleWrappers.Where(member => member.MayWrapLock || users.Contains(member)))
        {
            foreach (var function in FunctionsIn(member).Where(function => function.Enclosing is null && Takes(function)))
            {
                users.UnionWith(Words.Mentioning(member.Name).Where(user => function.Symbol.MayBeUsedIn(user.Syntax)));
            }
        }

        return users;
    }

    private ISymbol? SymbolOf(Outline member) => member.Syntax is CompilationUnitSyntax unit
        ? ModelOf(unit.SyntaxTree).GetDeclaredSymbol(unit, Cancellation)
        : ModelOf(member.Syntax.SyntaxTree).GetDeclaredSymbol(member.Syntax, Cancellation);

    private bool MayWrap(IMethodSymbol method) =>
        DeclarationOf(method)?.AncestorsAndSelf().Take(3).Any(possibleWrappers.Contains) == true;

    /// <summary>In an editor, another project's symbols have syntax too.</summary>
    private SyntaxNode? DeclarationOf(IMethodSymbol method) =>
        method.DeclaringSyntaxReferences.FirstOrDefault() is { } reference
            && compilation.ContainsSyntaxTree(reference.SyntaxTree)
            ? reference.GetSyntax(Cancellation)
            : null;
}
