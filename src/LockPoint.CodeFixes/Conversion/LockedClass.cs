using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>A class with critical sections: its lock, and the state that they change.</summary>
internal sealed class LockedClass(INamedTypeSymbol type, Compilation compilation, CancellationToken cancellation)
{
    private readonly Dictionary<SyntaxTree, SemanticModel> models = [];

    public INamedTypeSymbol Type { get; } = type;

    public Compilation Compilation { get; } = compilation;

    public CancellationToken Cancellation { get; } = cancellation;

    /// <summary>Its declarations, less those that a generator wrote.</summary>
    public List<ClassDeclarationSyntax> Parts => field ??=
    [
        .. Type.DeclaringSyntaxReferences.Select(part => part.GetSyntax(Cancellation)).OfType<ClassDeclarationSyntax>()
            .Where(part => !part.SyntaxTree.FilePath.EndsWith(".g.cs", StringComparison.OrdinalIgnoreCase)),
    ];

    public List<Section> Sections => field ??=
    [
        .. Nodes<StatementSyntax>().Where(IsInOwnMember).Select(statement => Section.At(statement, ModelOf(statement)))
            .OfType<Section>(),
    ];

    /// <summary>The first section's lock: a field, or the class itself where its objects are their own locks.</summary>
    public ISymbol? Lock => field ??= LockNamedBy(Sections[0].Lock);

    public Effects Effects => field ??= new Effects(this);

    /// <summary>The fields and auto-properties that the sections assign, or whose collections they change.</summary>
    public List<ISymbol> State => field ??=
    [
        .. Sections.SelectMany(section => Effects.Of(section.Body)).Where(effect => effect.IsWrite)
            .Select(effect => effect.Member!).Distinct(SymbolEqualityComparer.Default),
    ];

    /// <summary>The calls of <c>Monitor.Wait</c>.</summary>
    public List<InvocationExpressionSyntax> Waits => field ??= [.. CallsOnLock("Monitor.Wait")];

    /// <summary>
    /// The code that serves only the lock, and goes with it: signals, assertions, its making and its disposal.
    /// </summary>
    public List<ExpressionSyntax> Upkeep => field ??=
    [
        .. CallsOnLock("Monitor.Pulse", "Monitor.PulseAll", "SemaphoreSlim.Dispose", "ReaderWriterLockSlim.Dispose")
            .Concat(CallsOnLock("Monitor.IsEntered").Select(probe => probe.Parent?.Parent?.Parent)
                .OfType<InvocationExpressionSyntax>()
                .Where(call => SymbolOf(call).FullName() == "System.Diagnostics.Debug.Assert"))
            .Concat<ExpressionSyntax>(IsLockState
                ? []
                : Nodes<AssignmentExpressionSyntax>().Where(made => SymbolOf(made.Left).Is(Lock) && IsInConstructor(made)))
            .Where(use => use.Parent is ExpressionStatementSyntax or ArrowExpressionClauseSyntax),
    ];

    /// <summary>Whether the lock stays, as <c>this</c> or a collection that is locked for its own sake does.</summary>
    public bool IsLockState => Lock is not IFieldSymbol || State.Exists(Lock.Is);

    public static bool IsInConstructor(SyntaxNode node) => Functions.Around(node) is ConstructorDeclarationSyntax;

    public SemanticModel ModelOf(SyntaxNode node) => models.TryGetValue(node.SyntaxTree, out var model)
        ? model
        : models[node.SyntaxTree] = Compilation.GetSemanticModel(node.SyntaxTree);

    public ISymbol? SymbolOf(SyntaxNode node) => ModelOf(node).GetSymbolInfo(node, Cancellation).Symbol?.OriginalDefinition;

    public IOperation? OperationOf(SyntaxNode node) => ModelOf(node).GetOperation(node, Cancellation);

    public IEnumerable<T> Nodes<T>() => Parts.SelectMany(part => part.DescendantNodes()).OfType<T>();

    public ISymbol? LockNamedBy(ExpressionSyntax subject) =>
        ModelOf(subject).GetTypeInfo(subject, Cancellation).Type.Is(Type) ? Type : SymbolOf(subject);

    /// <summary>Each mention of the member, with its receiver.</summary>
    public IEnumerable<ExpressionSyntax> UsesOf(ISymbol member) => Nodes<IdentifierNameSyntax>()
        .Where(name => name.Identifier.ValueText == member.Name && SymbolOf(name).Is(member))
        .Select(name => name.Parent is MemberAccessExpressionSyntax access && access.Name == name
            ? access
            : (ExpressionSyntax)name);

    /// <summary>The declarator of a field, or the declaration of a property.</summary>
    public SyntaxNode DeclarationOf(ISymbol member) => member.DeclaringSyntaxReferences[0].GetSyntax(Cancellation);

    /// <summary>What the member is initialized with or assigned.</summary>
    public List<ExpressionSyntax> ValuesOf(ISymbol member) =>
    [
        .. DeclarationOf(member).ChildNodes().OfType<EqualsValueClauseSyntax>().Select(clause => clause.Value),
        .. UsesOf(member).Select(use => use.Parent is AssignmentExpressionSyntax set && set.Left == use ? set.Right : null)
            .OfType<ExpressionSyntax>(),
    ];

    /// <summary>The array, or the collection with a guarded twin, that the member holds. Null if it holds neither.</summary>
    public ITypeSymbol? CollectionIn(ISymbol member)
    {
        var held = member.ValueType() is { TypeKind: TypeKind.Interface } && ValuesOf(member) is [var first, ..]
            ? ModelOf(first).GetTypeInfo(first, Cancellation).Type
            : member.ValueType();
        var hasTwin = held is not null && GuardedCollections.Twins.Contains(held.Name)
            && held.ContainingNamespace.FullName() == "System.Collections.Generic";
        return hasTwin || held is IArrayTypeSymbol { Rank: 1 } ? held : null;
    }

    /// <summary>The outermost section that the node's own function holds over it.</summary>
    public Section? SectionAround(SyntaxNode node) =>
        Sections.Find(section => section.Body.Contains(node) && section.Function == Functions.Around(node));

    private bool IsInOwnMember(SyntaxNode node) =>
        node.FirstAncestorOrSelf<TypeDeclarationSyntax>() is ClassDeclarationSyntax part && Parts.Contains(part);

    private IEnumerable<InvocationExpressionSyntax> CallsOnLock(params string[] names) => Nodes<InvocationExpressionSyntax>()
        .Where(call => Section.CallIn(call, ModelOf(call)) is var (name, subject, _) && names.Contains(name)
            && LockNamedBy(subject).Is(Lock));
}
