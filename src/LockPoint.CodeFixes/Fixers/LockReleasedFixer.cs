using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Keeps a lock to the end.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class LockReleasedFixer() : Fixer("LP1003")
{
    internal override IEnumerable<Remedy> Remedies => [Releases.DropThis];
}
