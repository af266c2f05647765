using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Editing;

/// <summary>Adds, removes and moves statements. A target may also be an unbraced statement or a void expression body.</summary>
internal static class Statements
{
    public static TextChange[] InsertBefore(SyntaxNode target, IEnumerable<string> statements)
    {
        var (added, end) = (statements.ToList(), NewLine(target));
        string Lines(string indent) => string.Concat(added.Select(statement => indent + statement + end));
        var inline = string.Concat(added.Select(statement => statement + " "));
        if (IsListed(target))
        {
            return [StartsLine(target) ? Insert(StartWithComments(target), Lines(Indent(target))) : Insert(target.SpanStart, inline)];
        }

        if (target.Parent is LambdaExpressionSyntax)
        {
            return [Insert(target.SpanStart, "{ " + inline), Insert(target.Span.End, "; }")];
        }

        // The body gets braces, below a header that keeps its comments.
        var arrow = target.Parent as ArrowExpressionClauseSyntax;
        var owner = arrow?.Parent ?? target.Parent!;
        var header = (arrow ?? target).GetFirstToken().GetPreviousToken();
        var (outer, inner) = (Indent(owner), Indent(owner) + Step(owner));
        var comments = owner.DescendantTrivia().Where(trivia => IsComment(trivia) && trivia.SpanStart >= header.Span.End && trivia.Span.End <= target.SpanStart);
        var last = (arrow is null ? target : owner).GetLastToken();
        var close = last.TrailingTrivia.Where(IsComment).Select(comment => comment.Span.End).DefaultIfEmpty(last.Span.End).Last();
        return
        [
            new TextChange(TextSpan.FromBounds(header.Span.End, target.SpanStart), $"{end}{outer}{{{end}{Lines(inner)}{string.Concat(comments.Select(comment => inner + comment + end))}{inner}"),
            Insert(close, $"{end}{outer}}}"),
        ];
    }

    /// <summary>Comments stay, and a test or a loop that is left with nothing to do goes too.</summary>
    public static TextChange[] Remove(SyntaxNode target, SemanticModel model)
    {
        var header = target.Parent switch { IfStatementSyntax { Else: null } test => test.Condition, ForEachStatementSyntax loop => loop.Expression, _ => null };
        if (header is not null && Purity.HasNoEffect(model.GetOperation(header)) && !target.Parent!.DescendantTrivia().Any(trivia => IsComment(trivia) && target.Parent.Span.Contains(trivia.Span)))
        {
            return Remove(target.Parent, model);
        }

        if (!IsListed(target))
        {
            return [new TextChange(target.Parent is ArrowExpressionClauseSyntax arrow ? TextSpan.FromBounds(arrow.SpanStart, arrow.Parent!.Span.End) : target.Span, "{ }")];
        }

        var spaces = target.GetTrailingTrivia().TakeWhile(trivia => trivia.IsKind(SyntaxKind.WhitespaceTrivia)).Sum(trivia => trivia.Span.Length);
        return [new TextChange(
            HasOwnLines(target) && !target.GetTrailingTrivia().Any(IsComment)
                ? TextSpan.FromBounds(LineAt(target, target.SpanStart).Start, target.FullSpan.End)
                : TextSpan.FromBounds(target.SpanStart, target.Span.End + spaces),
            "")];
    }

    /// <summary>Moves a statement, with its comments, to the far side of a sibling, and gives it new text.</summary>
    public static TextChange[] Move(StatementSyntax statement, string text, StatementSyntax sibling)
    {
        var isUp = sibling.SpanStart < statement.SpanStart;
        if (!HasOwnLines(statement) || !HasOwnLines(sibling))
        {
            var gap = statement.GetTrailingTrivia() is [{ RawKind: (int)SyntaxKind.WhitespaceTrivia } space] ? space.Span.Length : 0;
            return [new TextChange(new TextSpan(statement.SpanStart, statement.Span.Length + gap), ""), isUp ? Insert(sibling.SpanStart, text + " ") : Insert(sibling.Span.End, " " + text)];
        }

        var lines = TextSpan.FromBounds(StartWithComments(statement), statement.FullSpan.End);
        var moved = statement.SyntaxTree.GetText().ToString(TextSpan.FromBounds(lines.Start, statement.SpanStart)) + text + statement.GetTrailingTrivia().ToFullString();
        return [new TextChange(lines, ""), Insert(isUp ? StartWithComments(sibling) : sibling.FullSpan.End, moved)];
    }

    /// <summary>The statements of one list, from the one that holds the first node to the one that holds the last.</summary>
    public static List<StatementSyntax> Between(SyntaxNode first, SyntaxNode last, SyntaxNode list) => list is BlockSyntax or SwitchSectionSyntax && list.Span.Contains(first.Span) && list.Span.Contains(last.Span)
        ? [.. list.ChildNodes().OfType<StatementSyntax>().Where(statement => statement.Span.End > first.SpanStart && statement.SpanStart < last.Span.End)]
        : [];

    private static bool IsListed(SyntaxNode target) => target.Parent is BlockSyntax or SwitchSectionSyntax or GlobalStatementSyntax;
}
