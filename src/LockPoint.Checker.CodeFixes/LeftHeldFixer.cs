using System.Composition;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Formatting;
using static LockPoint.Checker.CodeFixes.LockStatements;

namespace LockPoint.Checker.CodeFixes;

/// <summary>Puts what follows an acquisition into a <c>try</c>, and its release into the <c>finally</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class LeftHeldFixer() : Fixer("LP6001")
{
    private protected override (string Title, SyntaxNode Root)? Propose(SyntaxNode root, Diagnostic diagnostic)
    {
        var call = CallAt(root, diagnostic.Location);
        if (StatementOf(call) is not { Parent: BlockSyntax block } acquisition || ReleaseOf(call!) is not { } release)
        {
            return null;
        }

        bool IsRelease(SyntaxNode node) => node is StatementSyntax && SyntaxFactory.AreEquivalent(node, release, topLevel: false);
        var rest = block.Statements.Skip(block.Statements.IndexOf(acquisition) + 1).ToList();
        var end = rest.FindIndex(statement => IsRelease(statement) || (statement as TryStatementSyntax)?.Finally?.Block.Statements.Any(IsRelease) == true);
        var body = end < 0 ? rest : rest.GetRange(0, end);
        var after = end < 0 ? [] : rest.Skip(end + 1);

        // Code between an early release and its exit would come to run under the lock.
        var early = body.SelectMany(statement => statement.DescendantNodes()).Where(IsRelease).ToList();
        if (!early.TrueForAll(LeavesAtOnce))
        {
            return null;
        }

        body = body.ConvertAll(statement => statement.RemoveNodes(early.Where(statement.Contains), SyntaxRemoveOptions.KeepUnbalancedDirectives)!);
        var guarded = (end < 0 ? null : rest[end]) switch
        {
            TryStatementSyntax { Catches.Count: 0, Finally.Block.Statements.Count: 1 } only => only
                .WithBlock(only.Block.WithStatements(only.Block.Statements.InsertRange(0, body))).WithAdditionalAnnotations(Formatter.Annotation),
            TryStatementSyntax { Finally.Block.Statements: var cleanUp } other when IsRelease(cleanUp.Last()) =>
                Guard([.. body, WithoutLastCleanUp(other)], cleanUp.Last(), acquisition),
            TryStatementSyntax => null,
            var last => Guard(body, last ?? release, acquisition),
        };
        return guarded is null ? null : ("Release it in a finally block", root.ReplaceNode(
            block, block.WithStatements([.. block.Statements.TakeWhile(statement => statement != acquisition), acquisition, guarded, .. after])));
    }

    private static TryStatementSyntax WithoutLastCleanUp(TryStatementSyntax statement) => statement.Finally!.Block.Statements is [_, .., var last]
        ? statement.RemoveNode(last, SyntaxRemoveOptions.KeepNoTrivia)!
        : statement.WithFinally(null);

    private static bool LeavesAtOnce(SyntaxNode release) =>
        release.Parent is BlockSyntax block && block.Statements.Skip(block.Statements.IndexOf((StatementSyntax)release) + 1).FirstOrDefault() switch
        {
            ReturnStatementSyntax exit => exit.Expression is null or LiteralExpressionSyntax or IdentifierNameSyntax,
            var next => next is ThrowStatementSyntax,
        };
}
