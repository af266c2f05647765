using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Awaits a lock call.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class BlockingWaitFixer() : Fixer("LP4007")
{
    internal override IEnumerable<Remedy> Remedies => [new("Await the lock", problem => problem.Call is { } call ? [Spelling.Await(call)] : [])];
}
