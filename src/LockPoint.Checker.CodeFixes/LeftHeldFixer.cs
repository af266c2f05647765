using System.Composition;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Formatting;
using static LockPoint.Checker.CodeFixes.LockStatements;

namespace LockPoint.Checker.CodeFixes;

/// <summary>Puts what follows an acquisition into a <c>try</c>, and its release into the <c>finally</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class LeftHeldFixer() : Fixer("LP6001")
{
    private protected override (string Title, SyntaxNode Root)? Propose(
        SyntaxNode root, SemanticModel model, Diagnostic diagnostic)
    {
        var call = CallAt(root, diagnostic.Location);
        if (StatementOf(call) is not { Parent: BlockSyntax block } acquisition || ReleaseOf(call!) is not { } release)
        {
            return null;
        }

        bool IsRelease(SyntaxNode node) =>
            node is StatementSyntax && SyntaxFactory.AreEquivalent(node, release, topLevel: false);
        var rest = block.Statements.Skip(block.Statements.IndexOf(acquisition) + 1).ToList();
        var end = rest.FindIndex(statement => IsRelease(statement)
            || (statement as TryStatementSyntax)?.Finally?.Block.Statements.Any(IsRelease) == true);
        var body = end < 0 ? rest : rest.GetRange(0, end);
        var after = end < 0 ? [] : rest.Skip(end + 1);

        // Code between an early release and its exit would come to run under the lock.
        var early = body.SelectMany(statement => statement.DescendantNodes()).Where(IsRelease).ToList();
        if (!early.TrueForAll(LeavesAtOnce))
        {
            return null;
        }

        // A local that later code uses must stay in scope.
        var later = after.SelectMany(statement => statement.DescendantTokens()).Select(token => token.ValueText)
            .ToImmutableHashSet();
        var hoisted = body.OfType<LocalDeclarationStatementSyntax>()
            .Where(local =>
                local is { Modifiers.Count: 0, UsingKeyword.RawKind: 0, Declaration.Variables: [{ Initializer: not null } only] }
                && later.Contains(only.Identifier.ValueText))
            .ToDictionary(local => (StatementSyntax)local, local => Split(local, model));
        body = body.ConvertAll(statement => hoisted.TryGetValue(statement, out var halves)
            ? halves.Assignment
            : statement.RemoveNodes(early.Where(statement.Contains), SyntaxRemoveOptions.KeepUnbalancedDirectives)!);
        var guarded = (end < 0 ? null : rest[end]) switch
        {
            TryStatementSyntax { Catches.Count: 0, Finally.Block.Statements.Count: 1 } only => only
                .WithBlock(only.Block.WithStatements(only.Block.Statements.InsertRange(0, body)))
                .WithAdditionalAnnotations(Formatter.Annotation),
            TryStatementSyntax { Finally.Block.Statements: var cleanUp } other when IsRelease(cleanUp.Last()) =>
                Guard([.. body, WithoutLastCleanUp(other)], cleanUp.Last(), acquisition),
            TryStatementSyntax => null,
            var last => Guard(body, last ?? release, acquisition),
        };
        var before = block.Statements.Except(rest).Concat(hoisted.Values.Select(halves => halves.Declaration));
        return guarded is null ? null
            : ("Release it in a finally block", root.ReplaceNode(block, block.WithStatements([.. before, guarded, .. after])));
    }

    private static (StatementSyntax Declaration, StatementSyntax Assignment) Split(
        LocalDeclarationStatementSyntax local, SemanticModel model)
    {
        var (declared, variable) = (local.Declaration.Type, local.Declaration.Variables[0]);
        var value = variable.Initializer!.Value;
        var type = declared.IsVar
            ? model.GetTypeInfo(value).Type?.ToMinimalDisplayString(model, local.SpanStart)
            : declared.ToString();
        return (
            SyntaxFactory.ParseStatement($"{type} {variable.Identifier};").WithTrailingTrivia(LineEndOf(local))
                .WithAdditionalAnnotations(Formatter.Annotation),
            SyntaxFactory.ParseStatement($"{variable.Identifier} = {value};").WithTriviaFrom(local));
    }

    private static TryStatementSyntax WithoutLastCleanUp(TryStatementSyntax statement) =>
        statement.Finally!.Block.Statements is [_, .., var last]
        ? statement.RemoveNode(last, SyntaxRemoveOptions.KeepNoTrivia)!
        : statement.WithFinally(null);

    private static bool LeavesAtOnce(SyntaxNode release) =>
        release.Parent is BlockSyntax block
            && block.Statements.Skip(block.Statements.IndexOf((StatementSyntax)release) + 1).FirstOrDefault() switch
            {
                ReturnStatementSyntax exit => exit.Expression is null or LiteralExpressionSyntax or IdentifierNameSyntax,
                var next => next is ThrowStatementSyntax,
            };
}
