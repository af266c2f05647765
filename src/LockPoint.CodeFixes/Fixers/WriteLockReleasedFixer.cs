using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Keeps a write lock to the end.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class WriteLockReleasedFixer() : Fixer("LP1002")
{
    internal override IEnumerable<Remedy> Remedies => [Releases.DropThis];
}
