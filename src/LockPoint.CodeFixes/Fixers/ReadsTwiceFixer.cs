using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Puts two reads in one transaction.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ReadsTwiceFixer() : Fixer("LP4003")
{
    internal override IEnumerable<Remedy> Remedies => [Declarations.MakeTransaction];
}
