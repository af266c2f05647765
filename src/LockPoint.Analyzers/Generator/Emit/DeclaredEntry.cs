using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>
/// An entry point that the user has declared. It may stand in another file than its body, so its types are spelled in
/// full.
/// </summary>
internal sealed record DeclaredEntry(IMethodSymbol Method, MethodDeclarationSyntax Syntax)
{
    public string TypeParameters => Spell.TypeParameters(Syntax.TypeParameterList);

    /// <inheritdoc cref="Signature.ResultType"/>
    public string? ResultType => !Method.ReturnType.IsTask() ? (Method.ReturnsVoid ? null : Spell.Type(Method.ReturnType))
        : Method.ReturnType is INamedTypeSymbol { TypeArguments: [var result] } ? Spell.Type(result)
        : null;

    public static DeclaredEntry? Of(IMethodSymbol body) =>
        EntryPoints.Declared(body) is { DeclaringSyntaxReferences: [var part, ..] } entry
        && part.GetSyntax() is MethodDeclarationSyntax syntax
            ? new DeclaredEntry(entry, syntax)
            : null;

    /// <summary>The other half, up to its body. Attributes and default values stay on the user's half.</summary>
    public string Implementation(bool isAsync)
    {
        var parameters = Method.Parameters.Zip(
            Syntax.ParameterList.Parameters,
            (symbol, syntax) => Spell.Words(Spell.Tokens(syntax.Modifiers), Spell.Type(symbol.Type), syntax.Identifier.Text));
        return Spell.Words(
            Spell.Tokens(Syntax.Modifiers.Where(modifier => modifier.Kind() is not (SyntaxKind.PartialKeyword or SyntaxKind.AsyncKeyword))),
            isAsync ? "async" : null,
            "partial",
            Method.RefKind == RefKind.None ? null : Method.RefKind == RefKind.Ref ? "ref" : "ref readonly",
            Spell.Type(Method.ReturnType),
            $"{Syntax.Identifier.Text}{TypeParameters}({string.Join(", ", parameters)})",
            Method.IsOverride ? Spell.WrittenConstraints(Syntax.ConstraintClauses) : Spell.Constraints(Method));
    }
}
