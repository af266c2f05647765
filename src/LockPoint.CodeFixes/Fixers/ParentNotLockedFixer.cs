using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Locks the ancestors first.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ParentNotLockedFixer() : Fixer("LP3001")
{
    internal override IEnumerable<Remedy> Remedies => [new("Add the missing ancestor locks", Intentions.Add)];
}
