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

    private static TextChange[] Guard(Problem problem) =>
        problem.Model.GetDeclaredSymbol(problem.Node) is { IsStatic: false } member && member.IsGuarded()
            ? Declarations.PartialProperty(problem, member) : [];
}
