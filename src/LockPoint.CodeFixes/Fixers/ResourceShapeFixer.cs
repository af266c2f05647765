using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Gives the generator the partial declarations that it needs.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ResourceShapeFixer() : Fixer("LP0002")
{
    internal override IEnumerable<Remedy> Remedies =>
    [
        Declarations.MakePartial with { Propose = problem => problem.Node is TypeDeclarationSyntax ? [Declarations.Partial(problem.Node)] : [] },
        new("Make it a guarded partial property", problem => [Guard(problem)], MayRevealErrors: true),
    ];

    private static TextChange[] Guard(Problem problem)
    {
        if (problem.Model.GetDeclaredSymbol(problem.Node) is not { IsStatic: false } member || !member.IsGuarded())
        {
            return [];
        }

        TextChange[] property = problem.Node switch
        {
            PropertyDeclarationSyntax declaration when ((IPropertySymbol)member).IsAutoProperty() => [Layout.Insert(declaration.Type.SpanStart, "partial ")],
            VariableDeclaratorSyntax { Parent.Parent: FieldDeclarationSyntax { Declaration.Variables.Count: 1 } field } variable => FromField(field, variable),
            _ => [],
        };
        return property.Length == 0 ? [] : [.. Declarations.Partial(problem.Node), .. property];
    }

    private static TextChange[] FromField(FieldDeclarationSyntax field, VariableDeclaratorSyntax variable) =>
    [
        // The lock now gives the ordering that volatile gave.
        .. field.Modifiers.Where(modifier => modifier.Kind() is SyntaxKind.VolatileKeyword or SyntaxKind.ReadOnlyKeyword)
            .Select(modifier => new TextChange(TextSpan.FromBounds(modifier.SpanStart, modifier.GetNextToken().SpanStart), "")),
        Layout.Insert(field.Declaration.SpanStart, "partial "),
        new TextChange(
            TextSpan.FromBounds(variable.Identifier.Span.End, variable.Initializer is null ? field.Span.End : variable.Identifier.Span.End),
            field.Modifiers.Any(SyntaxKind.ReadOnlyKeyword) ? " { get; init; }" : " { get; set; }"),
    ];
}
