using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Puts a stray write in a transaction.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class WriteOutsideFixer() : Fixer("LP4002")
{
    internal override IEnumerable<Remedy> Remedies => [Declarations.MakeTransaction];
}
