using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Model;

/// <summary>Questions about symbols and operations.</summary>
internal static class Members
{
    public static bool IsInSource(this ISymbol symbol) => !symbol.OriginalDefinition.DeclaringSyntaxReferences.IsEmpty;

    public static bool IsConstructor(this IMethodSymbol method) =>
        method.MethodKind is MethodKind.Constructor or MethodKind.StaticConstructor;

    public static INamedTypeSymbol? OutermostType(this ISymbol symbol) =>
        symbol.ContainingType?.OutermostType() ?? symbol.OriginalDefinition as INamedTypeSymbol;

    /// <summary>The word by which code uses the method.</summary>
    public static string Word(this IMethodSymbol method)
    {
        var name = method.IsConstructor() ? method.ContainingType.Name : (method.AssociatedSymbol ?? method).Name;
        return name.Substring(name.LastIndexOf('.') + 1);
    }

    /// <summary>False only if the symbol is private to some other code.</summary>
    public static bool MayBeUsedIn(this ISymbol symbol, SyntaxNode code) =>
        (symbol is not ILocalSymbol && symbol.DeclaredAccessibility != Accessibility.Private)
        || (symbol is ILocalSymbol ? symbol.ContainingSymbol : symbol.ContainingType).DeclaringSyntaxReferences
            .Any(scope => scope.SyntaxTree == code.SyntaxTree && scope.Span.IntersectsWith(code.Span));

    /// <summary>Whether it is never assigned after construction.</summary>
    public static bool IsFixed(this ISymbol? member) =>
        member is IFieldSymbol { IsReadOnly: true } or IPropertySymbol { SetMethod: null or { IsInitOnly: true } };

    /// <summary>The field that a getter does nothing but return, if there is one.</summary>
    public static ISymbol? ReturnedField(this IPropertySymbol property)
    {
        var returned = property.CanBeOverridden()
            ? null
            : property.GetMethod?.OriginalDefinition.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() switch
            {
                ArrowExpressionClauseSyntax arrow => arrow.Expression,
                AccessorDeclarationSyntax { ExpressionBody: { } arrow } => arrow.Expression,
                AccessorDeclarationSyntax { Body.Statements: [ReturnStatementSyntax only] } => only.Expression,
                _ => null,
            };
        var name = returned is MemberAccessExpressionSyntax { Expression: ThisExpressionSyntax } access
            ? access.Name
            : returned;
        return name is IdentifierNameSyntax identifier
            ? property.ContainingType.SelfAndBases().SelectMany(type => type.GetMembers(identifier.Identifier.ValueText))
                .FirstOrDefault() as IFieldSymbol
            : null;
    }

    public static IOperation? Unconverted(this IOperation? operation)
    {
        while (operation is IConversionOperation { OperatorMethod: null } conversion)
        {
            operation = conversion.Operand;
        }

        return operation;
    }

    /// <summary>A place in the code, as a message shows it.</summary>
    public static string Where(this SyntaxNode node, SyntaxNode from)
    {
        var span = node.GetLocation().GetLineSpan();
        var line = $"line {span.StartLinePosition.Line + 1}";
        return node.SyntaxTree == from.SyntaxTree
            ? line
            : $"{line} of {span.Path.Substring(span.Path.LastIndexOfAny(['/', '\\']) + 1)}";
    }

    /// <summary>An order that is the same in every build.</summary>
    public static IOrderedEnumerable<T> InSourceOrder<T>(this IEnumerable<T> items, Func<T, SyntaxNode> syntax) =>
        items.OrderBy(item => syntax(item).SyntaxTree.FilePath, StringComparer.Ordinal).ThenBy(item => syntax(item).SpanStart);
}
