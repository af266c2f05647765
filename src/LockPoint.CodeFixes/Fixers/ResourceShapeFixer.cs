using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Gives the generator the partial declarations that it needs, and mends a parent that can change.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ResourceShapeFixer() : Fixer("LP0002")
{
    internal override IEnumerable<Remedy> Remedies =>
    [
        Declarations.MakePartial with { Propose = problem => problem.Node is TypeDeclarationSyntax ? [Declarations.Partial(problem.Node)] : [] },
        new("Make it a guarded partial property", problem => [Guard(problem)], MayRevealErrors: true),
        new("Make it a guarded link instead of a parent", problem => [GuardLink(problem)], MayRevealErrors: true),
    ];

    private static TextChange[] GuardLink(Problem problem)
    {
        if (ParentMark(problem) is not { } mark || problem.Model.GetDeclaredSymbol(problem.Node) is not { IsStatic: false } member)
        {
            return [];
        }

        var name = mark.Name.GetLastToken();
        return member.IsGuarded() ? [Removal(mark)]
            : Declarations.PartialProperty(problem, member) is [_, ..] partial ? [new(name.Span, "Guarded"), .. partial]
            : [];
    }

    private static TextChange Removal(AttributeSyntax mark)
    {
        var list = (AttributeListSyntax)mark.Parent!;
        var rest = list.Attributes.Remove(mark);
        return rest.Count == 0
            ? new(TextSpan.FromBounds(list.SpanStart, list.GetLastToken().GetNextToken().SpanStart), "")
            : new(list.Attributes.Span, string.Join(", ", rest));
    }

    private static AttributeSyntax? ParentMark(Problem problem) =>
        problem.Model.GetDeclaredSymbol(problem.Node)?.Attribute("ParentAttribute")?.ApplicationSyntaxReference?.GetSyntax() as AttributeSyntax;

    private static TextChange[] Guard(Problem problem) =>
        problem.Model.GetDeclaredSymbol(problem.Node) is { IsStatic: false } member && member.IsGuarded()
            ? Declarations.PartialProperty(problem, member) : [];
}
