using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Model;

/// <summary>Questions about how a member or an attribute is written in the source.</summary>
internal static class Declarations
{
    /// <summary>The expression that initializes a property or a field.</summary>
    public static ExpressionSyntax? InitialValue(this SyntaxNode? declaration) => declaration switch
    {
        PropertyDeclarationSyntax property => property.Initializer?.Value,
        VariableDeclaratorSyntax field => field.Initializer?.Value,
        _ => null,
    };

    public static bool IsRequiredMember(this ISymbol member) =>
        member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };

    /// <summary>Tells which part of a partial declaration bears the attribute.</summary>
    public static bool IsWrittenIn(this AttributeData? attribute, SyntaxNode declaration) =>
        attribute?.ApplicationSyntaxReference is { } written
        && written.SyntaxTree == declaration.SyntaxTree
        && declaration.Span.Contains(written.Span);
}
