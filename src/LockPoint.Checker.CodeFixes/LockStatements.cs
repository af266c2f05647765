using Microsoft.CodeAnalysis.Formatting;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace LockPoint.Checker.CodeFixes;

/// <summary>Reads and writes the statements that take and release a lock.</summary>
internal static class LockStatements
{
    /// <summary>The call at a location.</summary>
    public static InvocationExpressionSyntax? CallAt(SyntaxNode root, Location location) =>
        root.FullSpan.Contains(location.SourceSpan)
            ? root.FindNode(location.SourceSpan, getInnermostNodeForTie: true) as InvocationExpressionSyntax
            : null;

    /// <summary>The statement that does nothing but make the call and wait for it.</summary>
    public static ExpressionStatementSyntax? StatementOf(InvocationExpressionSyntax? call) =>
        call?.Ancestors()
            .First(node => node is not (MemberAccessExpressionSyntax or InvocationExpressionSyntax or AwaitExpressionSyntax))
            as ExpressionStatementSyntax;

    /// <summary>The statement that undoes an acquisition. Null for a wrapper, or for an attempt that may fail.</summary>
    public static StatementSyntax? ReleaseOf(InvocationExpressionSyntax acquisition)
    {
        if (acquisition.Expression is not MemberAccessExpressionSyntax access)
        {
            return null;
        }

        var name = access.Name.Identifier.ValueText;
        var release = name switch
        {
            "Enter" or "EnterReadLock" or "EnterWriteLock" or "EnterUpgradeableReadLock" => name.Replace("Enter", "Exit"),
            "AcquireReaderLock" or "AcquireWriterLock" => name.Replace("Acquire", "Release"),
            "Wait" or "WaitAsync" or "AcquireAsync" or "EnterReadLockAsync" or "EnterWriteLockAsync" => "Release",
            "WaitOne" => "ReleaseMutex",
            _ => null,
        };
        var subject = access.Expression.GetLastToken().ValueText == nameof(Monitor)
            ? acquisition.ArgumentList.Arguments.FirstOrDefault()
            : null;
        return release is null ? null : ParseStatement($"{access.Expression}.{release}({subject});");
    }

    public static SyntaxTrivia LineEndOf(SyntaxNode code) =>
        code.DescendantTrivia().Where(trivia => trivia.IsKind(SyntaxKind.EndOfLineTrivia)).DefaultIfEmpty(LineFeed).First();

    /// <summary>A <c>try</c> statement with a <c>finally</c> block, in the line ends of the statement beside it.</summary>
    public static TryStatementSyntax Guard(IEnumerable<StatementSyntax> body, StatementSyntax release, StatementSyntax beside)
    {
        var line = LineEndOf(beside);
        SyntaxToken Ending(SyntaxKind kind) => Token(default, kind, TriviaList(line));
        BlockSyntax Braced(IEnumerable<StatementSyntax> statements) =>
            Block(Ending(SyntaxKind.OpenBraceToken), List(statements), Ending(SyntaxKind.CloseBraceToken));

        var cleanUp = release.GetTrailingTrivia().Any(SyntaxKind.EndOfLineTrivia) ? release : release.WithTrailingTrivia(line);
        return TryStatement(Ending(SyntaxKind.TryKeyword), Braced(body), default,
            FinallyClause(Ending(SyntaxKind.FinallyKeyword), Braced([cleanUp])))
            .WithAdditionalAnnotations(Formatter.Annotation);
    }
}
