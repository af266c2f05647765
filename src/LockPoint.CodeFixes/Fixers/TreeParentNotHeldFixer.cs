using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Restores hand over hand.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class TreeParentNotHeldFixer() : Fixer("LP2001")
{
    internal override IEnumerable<Remedy> Remedies =>
    [
        new("Take the child before releasing the parent", problem =>
            Releases.Hoist(problem).Append(Releases.Sink(problem, LockCall.At(problem.Cause, problem.Model), problem.Node))),
    ];
}
