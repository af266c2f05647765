using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Keeps a node that is needed again.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class TreeRelockFixer() : Fixer("LP2002")
{
    internal override IEnumerable<Remedy> Remedies => [Releases.DropCause];
}
