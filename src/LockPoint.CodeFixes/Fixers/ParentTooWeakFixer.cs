using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Takes the ancestors in a stronger mode or, where that call cannot be edited, converts them.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ParentTooWeakFixer() : Fixer("LP3002")
{
    internal override IEnumerable<Remedy> Remedies =>
        [new("Strengthen the parent", problem => problem.Call is { } call ? Intentions.Add(problem).Prepend(Intentions.Strengthen(problem, call)) : [])];
}
