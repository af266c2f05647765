using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Gives plain state its guarded form.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class UnguardedChangeFixer() : Fixer("LP4009")
{
    internal override IEnumerable<Remedy> Remedies =>
    [
        new("Make it guarded", problem => [GuardDictionary(problem), GuardMember(problem)], EditsDeclaration: true),
    ];

    private static TextChange[] GuardMember(Problem problem)
    {
        if (problem.Model.GetDeclaredSymbol(problem.Node) is not { IsStatic: false, ContainingType: { TypeKind: TypeKind.Class } owner } member
            || member.ValueType() is IArrayTypeSymbol || Declarations.PartialProperty(problem, member) is not [_, ..] partial)
        {
            return [];
        }

        var type = problem.Node.FirstAncestorOrSelf<TypeDeclarationSyntax>()!;
        return
        [
            .. owner.ResourceAttribute() is null ? [Declarations.Mark(problem, type, "Resource", onItsOwnLine: true)] : (TextChange[])[],
            Declarations.Mark(problem, problem.Node.FirstAncestorOrSelf<MemberDeclarationSyntax>()!, "Guarded", onItsOwnLine: false),
            .. partial,
        ];
    }

    /// <summary>Renames the type where it is declared, and where its class constructs one.</summary>
    private static TextChange[] GuardDictionary(Problem problem)
    {
        if (problem.Model.GetDeclaredSymbol(problem.Node) is not { } member
            || member.ValueType().FullName() is not ("System.Collections.Generic.Dictionary" or "System.Collections.Generic.SortedDictionary"))
        {
            return [];
        }

        var name = member.ValueType()!.Name;
        var isImported = problem.Model.LookupNamespacesAndTypes(problem.Node.SpanStart, name: $"Guarded{name}").Any();
        var declared = (problem.Node as PropertyDeclarationSyntax)?.Type ?? (problem.Node.Parent as VariableDeclarationSyntax)?.Type;
        var constructed = problem.Node.FirstAncestorOrSelf<TypeDeclarationSyntax>()!.DescendantNodes().OfType<ObjectCreationExpressionSyntax>()
            .Where(creation => creation.Parent?.Parent == problem.Node
                || (creation.Parent is AssignmentExpressionSyntax assignment && problem.Model.GetSymbolInfo(assignment.Left).Symbol.Is(member)));
        return
        [
            .. constructed.Select(creation => creation.Type).Append(declared)
                .Select(type => (Whole: type, Name: type?.DescendantNodesAndSelf().OfType<GenericNameSyntax>().FirstOrDefault()))
                .Where(type => type.Name?.Identifier.ValueText == name)
                .Select(type => new TextChange(
                    TextSpan.FromBounds(type.Whole!.SpanStart, type.Name!.Identifier.Span.End),
                    $"{(isImported ? "" : "LockPoint.")}Guarded{name}")),
        ];
    }
}
