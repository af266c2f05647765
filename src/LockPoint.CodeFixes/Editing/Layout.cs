namespace LockPoint.CodeFixes.Editing;

/// <summary>Reads the file's own indentation and line ends, so that edits match them and touch nothing else.</summary>
internal static class Layout
{
    public static TextLine LineAt(SyntaxNode node, int position) => node.SyntaxTree.GetText().Lines.GetLineFromPosition(position);

    public static string NewLine(SyntaxNode node) => node.SyntaxTree.GetText().Lines[0] is var first && first.EndIncludingLineBreak - first.End == 2 ? "\r\n" : "\n";

    public static string Indent(SyntaxNode node) => new([.. LineAt(node, node.SpanStart).ToString().TakeWhile(char.IsWhiteSpace)]);

    public static string Step(SyntaxNode node) => node.AncestorsAndSelf().Select(Indent).LastOrDefault(indent => indent.Length > 0) ?? "    ";

    public static bool StartsLine(SyntaxNode node) => LineAt(node, node.SpanStart).Start + Indent(node).Length == node.SpanStart;

    public static bool HasOwnLines(SyntaxNode node) => StartsLine(node) && node.GetTrailingTrivia().Any(SyntaxKind.EndOfLineTrivia);

    /// <summary>Where the node's lines begin, with the comments directly above it.</summary>
    public static int StartWithComments(SyntaxNode node) => LineAt(node, node.GetLeadingTrivia().Reverse().TakeWhile(trivia => !trivia.IsDirective && !trivia.IsKind(SyntaxKind.DisabledTextTrivia))
        .Where(IsComment).Select(comment => comment.SpanStart).DefaultIfEmpty(node.SpanStart).Last()).Start;

    /// <summary>Where the node ends, with a comment that follows it on its line.</summary>
    public static int EndOfLine(SyntaxNode node) => node.GetTrailingTrivia()
        .Where(trivia => trivia.IsKind(SyntaxKind.EndOfLineTrivia)).Select(trivia => trivia.SpanStart)
        .DefaultIfEmpty(node.Span.End).First();

    public static bool IsComment(SyntaxTrivia trivia) => trivia.Kind() is SyntaxKind.SingleLineCommentTrivia or SyntaxKind.MultiLineCommentTrivia;

    public static TextChange Insert(int position, string text) => new(new TextSpan(position, 0), text);
}
