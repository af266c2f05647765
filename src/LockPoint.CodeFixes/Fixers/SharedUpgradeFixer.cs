using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Takes Update from the start, with the intention locks that it needs.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class SharedUpgradeFixer() : Fixer("LP5002")
{
    internal override IEnumerable<Remedy> Remedies => [new("Take Update instead of Shared", TakeUpdate)];

    private static IEnumerable<TextChange[]> TakeUpdate(Problem problem) => LockCall.At(problem.Cause, problem.Model) is { Mode: Mode.S, ModeSyntax: { } shared } call
        ? [[.. Intentions.Strengthen(problem, call), new TextChange(shared.Span, problem.Name(Mode.U))]]
        : [];
}
