using System.Composition;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Formatting;
using static LockPoint.Checker.CodeFixes.LockStatements;

namespace LockPoint.Checker.CodeFixes;

/// <summary>Moves a wait out of the <c>try</c> whose <c>finally</c> releases it, or releases the mode that was taken.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class NotHeldFixer() : Fixer("LP6002")
{
    private protected override (string Title, SyntaxNode Root)? Propose(
        SyntaxNode root, SemanticModel model, Diagnostic diagnostic)
    {
        var call = diagnostic.AdditionalLocations is [var taken, ..] ? CallAt(root, taken) : null;
        if (StatementOf(call) is not { } acquisition || StatementOf(CallAt(root, diagnostic.Location)) is not { } release)
        {
            return null;
        }

        if (ReleaseOf(call!) is { } right
            && release.Expression is InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax wrong }
            && wrong.Name.Identifier.ValueText.EndsWith("Lock", StringComparison.Ordinal)
            && !SyntaxFactory.AreEquivalent(right, release, topLevel: false))
        {
            return ("Release the mode that is held", root.ReplaceNode(release, right.WithTriviaFrom(release)));
        }

        if (acquisition.Parent?.Parent is not TryStatementSyntax { Parent: BlockSyntax, Finally.Block.Statements: var cleanUp } statement
            || acquisition.Parent != statement.Block || !cleanUp.Contains(release))
        {
            return null;
        }

        const string Title = "Take it before the try";
        var statements = statement.Block.Statements;
        var (head, body) =
            (statements.Take(statements.IndexOf(acquisition) + 1)
                .ToList(), statements.Skip(statements.IndexOf(acquisition) + 1));
        if (statement.Catches.Count == 0 && cleanUp.Count == 1)
        {
            head[0] = head[0].WithLeadingTrivia(statement.GetLeadingTrivia().AddRange(head[0].GetLeadingTrivia()));
            var rest = statement.WithBlock(statement.Block.WithStatements([.. body])).WithoutLeadingTrivia();
            return (Title, root.ReplaceNode(
                statement, head.Append(rest).Select(moved => moved.WithAdditionalAnnotations(Formatter.Annotation))));
        }

        // The handlers, and the rest of the finally block, still run when the wait throws.
        var outer = cleanUp.Count == 1
            ? statement.WithFinally(null)
            : statement.RemoveNode(release, SyntaxRemoveOptions.KeepNoTrivia)!;
        var inner = outer.Block.WithStatements([.. head, Guard(body, release, acquisition)]);
        return cleanUp[0] == release ? (Title, root.ReplaceNode(statement, outer.WithBlock(inner))) : null;
    }
}
