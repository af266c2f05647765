using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Editing;

/// <summary>Changes the order of a lock and a release. Holding a lock for longer never changes what a method computes.</summary>
internal static class Releases
{
    private const string DropTitle = "Drop the early release";

    /// <summary>For a diagnostic that stands on the release.</summary>
    public static Remedy DropThis { get; } = new(DropTitle, problem => [Drop(problem, [problem.Call])]);

    /// <summary>For a diagnostic that a release caused. If that one is not enough, every release before the diagnostic goes.</summary>
    public static Remedy DropCause { get; } = new(DropTitle, problem =>
        [Drop(problem, [LockCall.At(problem.Cause, problem.Model)]), Drop(problem, problem.EarlierCalls.Where(call => call.IsRelease))]);

    /// <summary>Moves the lock call up, above the statement that holds the release.</summary>
    public static IEnumerable<TextChange[]> Hoist(Problem problem)
    {
        if (problem.Call is { Acquires: true, Statement: StatementSyntax statement } call)
        {
            foreach (var top in Above(problem, statement, [.. call.Operation.Arguments, call.Operation.Instance!]))
            {
                yield return Statements.Move(statement, Spelling.AwaitedStatement(call), top);
            }
        }
    }

    /// <summary>The earlier statements that hold a release, nearest first, as far up as the values can be evaluated instead.</summary>
    public static IEnumerable<StatementSyntax> Above(Problem problem, StatementSyntax statement, IOperation[] values)
    {
        var passed = new List<StatementSyntax>();
        foreach (var earlier in statement.Parent!.ChildNodes().OfType<StatementSyntax>().TakeWhile(sibling => sibling != statement && statement.Parent is BlockSyntax or SwitchSectionSyntax).Reverse())
        {
            // An exit may be what keeps a null or a bad index from the lock call.
            passed.Add(earlier);
            if (earlier.DescendantNodesAndSelf().Any(IsJump) || !values.All(value => Purity.Survives(value, passed, problem.Model)))
            {
                yield break;
            }

            if (problem.Cause is { } cause && earlier.SpanStart <= cause.SpanStart && (earlier.Span.Contains(cause.Span) || problem.LockCalls.Any(call => call.IsRelease && earlier.Span.Contains(call.Syntax.Span))))
            {
                yield return earlier;
            }
        }
    }

    /// <summary>Moves a release down, below the statement that holds the node.</summary>
    public static TextChange[] Sink(Problem problem, LockCall? release, SyntaxNode below) =>
        release is { IsRelease: true, Statement: StatementSyntax statement } && Statements.Between(statement, below, statement.Parent!) is { Count: > 1 } passed
        && release.Operation.Arguments.All(argument => Purity.Survives(argument, passed, problem.Model))
            ? Statements.Move(statement, statement.ToString(), passed[passed.Count - 1])
            : [];

    private static bool IsJump(SyntaxNode node) =>
        node is ReturnStatementSyntax or ThrowStatementSyntax or ThrowExpressionSyntax or BreakStatementSyntax or ContinueStatementSyntax or GotoStatementSyntax or LabeledStatementSyntax;

    private static TextChange[] Drop(Problem problem, IEnumerable<LockCall?> calls) =>
        [.. calls.Where(call => call is { IsRelease: true, Statement: not null } && call.Operation.Arguments.All(Purity.HasNoEffect)).SelectMany(call => Statements.Remove(call!.Statement!, problem.Model))];
}
