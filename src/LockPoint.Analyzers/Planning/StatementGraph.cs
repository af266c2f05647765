using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>A place before or after a statement, where another can be put.</summary>
/// <param name="Statement">The statement, or the expression of an expression body.</param>
/// <param name="IsAfter">True at the end of a loop's body.</param>
/// <param name="IsEmbedded">Whether the statement stands alone, with no braces around it.</param>
internal sealed record Gap(SyntaxNode Statement, bool IsAfter, bool IsEmbedded);

/// <summary>A gap, or a run of code with no gap in it.</summary>
internal sealed class Stop
{
    public Gap? Gap { get; init; }

    public List<Happening> Happenings { get; } = [];

    public List<Stop> Next { get; } = [];

    /// <summary>The <c>catch</c> and <c>finally</c> blocks that an exception here reaches.</summary>
    public ImmutableArray<Stop> Handlers { get; init; } = [];

    public IEnumerable<Stop> Successors => Next.Concat(Handlers);
}

/// <summary>
/// The flow of control between a body's statements. Roslyn's graph has no statements left in it, so it cannot
/// say where one may be inserted; this graph can, and takes what happens in each from the lock events.
/// </summary>
internal sealed class StatementGraph
{
    private readonly Dictionary<SyntaxNode, Stop> segments = [];
    private readonly Dictionary<string, Stop> labels = [];
    private readonly Stop exit;
    private ImmutableArray<Stop> handlers = [];

    public StatementGraph(SyntaxNode body)
    {
        exit = Add(null);
        var expression = (body as ArrowExpressionClauseSyntax)?.Expression ?? body;
        var first = body is BlockSyntax block
            ? Statement(block, exit, new Jumps(exit, exit, []))
            : Add(new Gap(expression, IsAfter: false, IsEmbedded: false), Segment(body, exit));
        Entry = Add(null, first);
        Stops.Reverse();
    }

    public Stop Entry { get; }

    /// <summary>Roughly in the order of the source.</summary>
    public List<Stop> Stops { get; } = [];

    public Stop? SegmentOf(SyntaxNode? syntax) => syntax?.AncestorsAndSelf()
        .Select(node => segments.TryGetValue(node, out var stop) ? stop : null)
        .FirstOrDefault(stop => stop is not null);

    /// <summary>The code that surely runs between a gap and the next.</summary>
    public static IEnumerable<Stop> SegmentsAfter(Stop gap)
    {
        var seen = new HashSet<Stop>();
        var stop = gap.Next.FirstOrDefault();
        while (stop is { Gap: null } && seen.Add(stop))
        {
            yield return stop;
            stop = stop.Next is [var only] ? only : null;
        }
    }

    private static bool IsAlwaysTrue(ExpressionSyntax? condition) =>
        condition is null || condition.IsKind(SyntaxKind.TrueLiteralExpression);

    private Stop Add(Gap? gap, params Stop[] next)
    {
        var stop = new Stop { Gap = gap, Handlers = handlers };
        stop.Next.AddRange(next);
        Stops.Add(stop);
        return stop;
    }

    private Stop Segment(SyntaxNode? syntax, params Stop[] next) =>
        syntax is null ? Add(null, next) : segments[syntax] = Add(null, next);

    private Stop Label(string name) => labels.TryGetValue(name, out var stop) ? stop : labels[name] = Add(null);

    private Stop Sequence(IEnumerable<StatementSyntax> statements, Stop next, Jumps jumps) =>
        statements.Reverse().Aggregate(next, (following, statement) => WithGap(statement, following, jumps, isEmbedded: false));

    private Stop WithGap(StatementSyntax statement, Stop next, Jumps jumps, bool isEmbedded = true) =>
        statement is BlockSyntax or LabeledStatementSyntax or LocalFunctionStatementSyntax
            or EmptyStatementSyntax or BreakStatementSyntax or ContinueStatementSyntax
            ? Statement(statement, next, jumps)
            : Add(new Gap(statement, IsAfter: false, isEmbedded), Statement(statement, next, jumps));

    /// <summary>The test that follows a loop's body has no gap of its own, so the body's end gets one.</summary>
    private Stop LoopBody(StatementSyntax body, Stop again, Stop next, Jumps jumps)
    {
        var last = body is BlockSyntax block ? block.Statements.LastOrDefault() : body;
        var end = last is null ? again : Add(new Gap(last, IsAfter: true, IsEmbedded: last == body), again);
        return WithGap(body, end, jumps with { Break = next, Continue = again });
    }

    private Stop Statement(StatementSyntax statement, Stop next, Jumps jumps)
    {
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (statement)
        {
            case BlockSyntax block:
                return Sequence(block.Statements, next, jumps);
            case IfStatementSyntax choice:
                var otherwise = choice.Else is null ? next : WithGap(choice.Else.Statement, next, jumps);
                return Segment(choice, WithGap(choice.Statement, next, jumps), otherwise);
            case WhileStatementSyntax loop:
                var test = Segment(loop, IsAlwaysTrue(loop.Condition) ? [] : [next]);
                test.Next.Add(LoopBody(loop.Statement, test, next, jumps));
                return test;
            case DoStatementSyntax loop:
                var repeat = Segment(loop, IsAlwaysTrue(loop.Condition) ? [] : [next]);
                repeat.Next.Add(LoopBody(loop.Statement, repeat, next, jumps));
                return repeat.Next[repeat.Next.Count - 1];
            case ForStatementSyntax loop:
                var condition = Segment(loop.Condition, IsAlwaysTrue(loop.Condition) ? [] : [next]);
                var increment = loop.Incrementors.Reverse().Aggregate(condition, (following, step) => Segment(step, following));
                condition.Next.Add(LoopBody(loop.Statement, increment, next, jumps));
                return Segment(loop, condition);
            case CommonForEachStatementSyntax loop:
                var advance = Segment(loop, next);
                advance.Next.Add(LoopBody(loop.Statement, advance, next, jumps));
                return Segment(loop.Expression, advance);
            case SwitchStatementSyntax choice:
                var sections = choice.Sections.Select(_ => Add(null)).ToImmutableArray();
                var inSwitch = jumps with { Break = next, Cases = sections };
                for (var i = sections.Length - 1; i >= 0; i--)
                {
                    sections[i].Next.Add(Sequence(choice.Sections[i].Statements, next, inSwitch));
                }

                var hasDefault = choice.Sections.Any(section => section.Labels.Any(SyntaxKind.DefaultSwitchLabel));
                return Segment(choice, hasDefault ? [.. sections] : [.. sections, next]);
            case TryStatementSyntax attempt:
                return Try(attempt, next, jumps);
            case LabeledStatementSyntax labeled:
                Label(labeled.Identifier.ValueText).Next.Add(WithGap(labeled.Statement, next, jumps, isEmbedded: false));
                return Label(labeled.Identifier.ValueText);
            case GotoStatementSyntax jump:
                var label = (jump.Expression as IdentifierNameSyntax)?.Identifier.ValueText ?? "";
                return Add(null, jump.IsKind(SyntaxKind.GotoStatement) ? [Label(label)] : [.. jumps.Cases]);
            case BreakStatementSyntax:
                return jumps.Break;
            case ContinueStatementSyntax:
                return jumps.Continue;
            case ReturnStatementSyntax or ThrowStatementSyntax:
                return Segment(statement, exit);
            case LocalFunctionStatementSyntax or EmptyStatementSyntax:
                return next;
            default:
                // using, lock, fixed, checked and unsafe run their header and then the statement in them.
                var inner = statement.ChildNodes().OfType<StatementSyntax>().FirstOrDefault();
                return Segment(statement, inner is null ? next : WithGap(inner, next, jumps));
        }
    }

    private Stop Try(TryStatementSyntax attempt, Stop next, Jumps jumps)
    {
        var outer = handlers;
        if (attempt.Finally is { } cleanup)
        {
            next = Add(null, Statement(cleanup.Block, Add(null, next, exit), jumps));
            handlers = handlers.Add(next);
        }

        var catches = attempt.Catches.Reverse()
            .Select(clause => Segment(clause, Statement(clause.Block, next, jumps)))
            .ToList();
        handlers = handlers.AddRange(catches);
        var body = Add(null, Statement(attempt.Block, next, jumps));
        handlers = outer;
        return body;
    }

    private sealed record Jumps(Stop Break, Stop Continue, ImmutableArray<Stop> Cases);
}
