using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Releases from the leaves up.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ChildStillHeldFixer() : Fixer("LP3003")
{
    internal override IEnumerable<Remedy> Remedies => [new("Release the leaf first", LeafFirst)];

    private static IEnumerable<TextChange[]> LeafFirst(Problem problem)
    {
        if (problem.Call is not { IsRelease: true, Statement: { } statement } parent)
        {
            yield break;
        }

        var below = problem.LockCalls.Where(call => call.Resource.IsBelow(parent.Resource)).Reverse().ToList();
        var later = below.Where(call => call.IsRelease && call.Syntax.SpanStart > statement.SpanStart).ToList();
        foreach (var release in later)
        {
            yield return Releases.Sink(problem, parent, release.Syntax);
        }

        // The last call on each descendant says whether it is still held.
        var held = below.Where(call => call.Syntax.SpanStart < statement.SpanStart).GroupBy(call => call.Resource.Key, (_, calls) => calls.First())
            .Where(call => call.Name != "Unlock" && call.Resource.IsRepeatable && (parent.Name == "Unlock" || !parent.Mode.Includes(call.Mode.ParentNeeds()))).ToList();
        if (later.Count == 0 && held.Count > 0)
        {
            yield return Statements.InsertBefore(statement, held.OrderByDescending(call => call.Resource.Ancestors.Count).Select(call => $"{parent.Handle}.Unlock({call.Resource.Text});"));
        }
    }
}
