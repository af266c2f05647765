using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Makes the types around a transaction method partial.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class TransactionShapeFixer() : Fixer("LP0001")
{
    internal override IEnumerable<Remedy> Remedies => [Declarations.MakePartial];
}
