using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>
/// A method's signature in the forms that generated code needs. It is copied from the source, under the source's using
/// directives.
/// </summary>
internal sealed class Signature(IMethodSymbol method, MethodDeclarationSyntax declaration)
{
    public IMethodSymbol Method { get; } = method;

    public MethodDeclarationSyntax Syntax => declaration;

    public DeclaredEntry? DeclaredEntry { get; } = TransactionOptions.Of(method) is null ? null : DeclaredEntry.Of(method);

    public string Name => declaration.Identifier.Text;

    public string TypeParameters => Spell.TypeParameters(declaration.TypeParameterList);

    public string ReturnType => Spell.Tokens(declaration.ReturnType);

    /// <summary>Null if the method, or the task that it returns, has no result.</summary>
    public string? ResultType => !Method.ReturnType.IsTask() ? (Method.ReturnsVoid ? null : ReturnType)
        : Method.ReturnType is INamedTypeSymbol { TypeArguments: [var result] } ? Spell.Type(result)
        : null;

    /// <summary>The parameters with no attributes, defaults or modifiers that only concern callers.</summary>
    public IEnumerable<string> PlainParameters => Parameters.Select(parameter => Spell.Words(
        Spell.Tokens(parameter.Modifiers.Where(modifier => modifier.Kind() is not (SyntaxKind.ThisKeyword or SyntaxKind.ParamsKeyword))),
        Spell.Tokens(parameter.Type),
        parameter.Identifier.Text));

    /// <summary>A partial method's default values stand on its other half.</summary>
    public IEnumerable<string> FullParameters => Parameters.Zip(Method.Parameters, (syntax, symbol) => Spell.Words(
        Spell.Tokens(syntax),
        syntax.Default is null && symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() is ParameterSyntax { Default: { } given }
            ? Spell.Tokens(given)
            : null));

    /// <summary>The attributes that change how the body runs, which a copy of it needs too.</summary>
    public IEnumerable<string> RunTimeAttributes => Method.GetAttributes()
        .Where(attribute => ChangesHowItRuns(attribute) && IsWrittenHere(attribute))
        .Select(attribute => Copy(attribute));

    /// <summary>What a call of a sibling starts with.</summary>
    private string Receiver =>
        !Method.ContainingType.IsExtensionBlock() ? (Method.IsStatic ? Spell.Type(Method.ContainingType) : "this")
        : ((TypeDeclarationSyntax)declaration.Parent!).ParameterList?.Parameters.FirstOrDefault() is not { } receiver ? ""
        : Method.IsStatic ? Spell.Tokens(receiver.Type)
        : receiver.Identifier.Text;

    /// <summary>The attributes that callers and analyzers act on. Others, such as a test framework's, must not apply twice.</summary>
    public IEnumerable<string> Attributes =>
        ForCallers(Method.GetAttributes(), "").Concat(ForCallers(Method.GetReturnTypeAttributes(), "return: "));

    public string HandleName => Parameters[Transactions.HandleIndex(Method)].Identifier.Text;

    private SeparatedSyntaxList<ParameterSyntax> Parameters => declaration.ParameterList.Parameters;

    /// <summary>A call of a sibling that passes the parameters on.</summary>
    /// <param name="name">The sibling.</param>
    /// <param name="first">An argument that goes before them.</param>
    /// <param name="nameOf">What the caller calls each parameter, if it has other names.</param>
    /// <param name="typeArguments">The same for the type parameters.</param>
    public string Call(string name, string? first, Func<IParameterSymbol, string>? nameOf = null, string? typeArguments = null)
    {
        var arguments = Method.Parameters.Zip(Parameters, (symbol, syntax) => symbol.RefKind switch
        {
            RefKind.Ref => "ref ",
            RefKind.Out => "out ",
            RefKind.None => symbol.Type is IDynamicTypeSymbol ? "(object)" : "",
            _ => "in ",
        } + (nameOf?.Invoke(symbol) ?? syntax.Identifier.Text));
        var list = string.Join(", ", first is null ? arguments : arguments.Prepend(first));
        return $"{Receiver}.{name}{typeArguments ?? TypeParameters}({list})";
    }

    /// <summary>The modifiers of a private sibling.</summary>
    public string PrivateModifiers(bool isAsync) => Spell.Words(
        "private",
        Modifiers(SyntaxKind.StaticKeyword, SyntaxKind.ReadOnlyKeyword, SyntaxKind.UnsafeKeyword),
        isAsync ? "async" : null);

    /// <summary>The entry point's declaration, up to its body.</summary>
    public string EntryPoint(bool isAsync)
    {
        if (DeclaredEntry is { } declared)
        {
            return declared.Implementation(isAsync);
        }

        var overrides = Transactions.OverriddenTransaction(Method) is not null;
        var inheritance = overrides ? (Method.IsSealed ? "sealed override" : "override")
            : Method.CanBeOverridden() && Method.ContainingType.TypeKind == TypeKind.Class ? "virtual"
            : null;
        var handle = Transactions.HandleIndex(Method);
        var parameters = string.Join(", ", FullParameters.Where((_, i) => i != handle));
        return Spell.Words(
            InheritedAccessibility(Method)
                ?? Modifiers(SyntaxKind.PublicKeyword, SyntaxKind.ProtectedKeyword, SyntaxKind.InternalKeyword, SyntaxKind.PrivateKeyword),
            Modifiers(SyntaxKind.StaticKeyword, SyntaxKind.NewKeyword, SyntaxKind.ReadOnlyKeyword, SyntaxKind.UnsafeKeyword),
            inheritance,
            isAsync ? "async" : null,
            ReturnType,
            $"{Planning.Namer.Escape(EntryPoints.NameOf(Method))}{TypeParameters}({parameters})",
            overrides ? Spell.WrittenConstraints(declaration.ConstraintClauses) : Spell.Constraints(Method));
    }

    private static bool ChangesHowItRuns(AttributeData attribute) =>
        attribute.AttributeClass is { Name: "MethodImplAttribute" or "SkipLocalsInitAttribute" or "AsyncMethodBuilderAttribute" };

    private static bool ConcernsCallers(INamedTypeSymbol attribute) =>
        attribute.ContainingNamespace.FullName() is "System.Diagnostics.CodeAnalysis" or "System.Runtime.Versioning"
        || attribute.FullName() is "System.ObsoleteAttribute" or "System.ComponentModel.EditorBrowsableAttribute"
            or "System.Diagnostics.ConditionalAttribute" or "System.CLSCompliantAttribute";

    private static string Copy(AttributeData attribute, string target = "") =>
        $"[{target}{Spell.Tokens(attribute.ApplicationSyntaxReference!.GetSyntax())}]";

    private bool IsWrittenHere(AttributeData attribute) => attribute.ApplicationSyntaxReference?.SyntaxTree == declaration.SyntaxTree;

    private IEnumerable<string> ForCallers(ImmutableArray<AttributeData> attributes, string target) => attributes
        .Where(attribute => attribute.AttributeClass is { } type && IsWrittenHere(attribute) && ConcernsCallers(type))
        .Select(attribute => Copy(attribute, target));

    /// <summary>An override is as accessible as what it overrides, and a declared entry point may differ in that from its body.</summary>
    private string? InheritedAccessibility(IMethodSymbol body) =>
        Transactions.OverriddenTransaction(body) is not { } overridden ? null
        : EntryPoints.Of(overridden) is not { } entry ? InheritedAccessibility(overridden)
        : entry.DeclaredAccessibility == Accessibility.ProtectedOrInternal
            && !entry.ContainingAssembly.GivesAccessTo(Method.ContainingAssembly) ? "protected"
        : SyntaxFacts.GetText(entry.DeclaredAccessibility);

    private string Modifiers(params SyntaxKind[] kinds) =>
        Spell.Tokens(declaration.Modifiers.Where(modifier => kinds.Contains(modifier.Kind())));
}
