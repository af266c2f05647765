using LockPoint.Checker.Events;
using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>LP6005: cycles in the order in which classes of locks are taken.</summary>
internal sealed class OrderRules(Project project)
{
    private readonly Dictionary<INamedTypeSymbol, List<Edge>> byType = new(SymbolEqualityComparer.Default);

    public void Check(INamedTypeSymbol type, Report report)
    {
        var reported = new List<List<Edge>>();
        foreach (var edge in EdgesOf(type))
        {
            var at = edge.Want.Lock.Site.Syntax;
            if (edge.From.Is(edge.To))
            {
                if (IsUnordered(edge))
                {
                    var text = $"{edge.Describe(at)}, and another call may have the two objects the other way round; "
                        + "take them in the order of a key";
                    report.Add(Descriptors.OrderCycle, at, [edge.Held.Site.Syntax], text);
                }
            }
            else if (!reported.Exists(cycle => cycle.Exists(edge.HasEndsOf)) && Close([edge], type) is { } cycle)
            {
                reported.Add(cycle);
                var text = string.Join("; but ", cycle.Select(part => part.Describe(at)));
                report.Add(Descriptors.OrderCycle, at, cycle.Skip(1).Select(part => part.Want.Lock.Site.Syntax), text);
            }
        }
    }

    private static bool IsOrdering(SyntaxNode node) => node switch
    {
        BinaryExpressionSyntax { Left: not LiteralExpressionSyntax, Right: not LiteralExpressionSyntax } comparison =>
            comparison.Kind() is SyntaxKind.LessThanExpression or SyntaxKind.LessThanOrEqualExpression
                or SyntaxKind.GreaterThanExpression or SyntaxKind.GreaterThanOrEqualExpression,
        SimpleNameSyntax { Identifier.ValueText: var name } =>
            name.Contains("Compare") || name.Contains("Order") || name.Contains("Sort"),
        _ => false,
    };

    private static bool OrdersBefore(Function function, Step step) => function.Outermost.Syntax
        .DescendantNodes().OfType<ExpressionSyntax>()
        .Any(node => node.SpanStart < step.Syntax.Span.End
            && node.Parent is not (ParameterSyntax or VariableDeclarationSyntax or MemberDeclarationSyntax)
            && IsOrdering(node));

    /// <summary>Whether two objects in like roles are locked as they come. A parent and its child are not.</summary>
    private bool IsUnordered(Edge edge)
    {
        var (first, second) = (edge.Held.Lock, edge.Want.Lock.Lock);
        if (first.Root is not (Root.This or Root.Parameter) || second.Root is not (Root.This or Root.Parameter)
            || first.From(second.Start) != second || !edge.Held.Excludes(edge.Want.Lock.Mode)
            || OrdersBefore(edge.Function, edge.Held.Site) || HasGate([edge]))
        {
            return false;
        }

        var calls = project.Callers.Of(edge.Function).ToList();
        return calls.Count == 0 || calls.Exists(site => site.Call is null || !OrdersBefore(site.Caller, site.Call));
    }

    /// <summary>The shortest way to make the path a cycle that threads can be caught in.</summary>
    private List<Edge>? Close(List<Edge> start, INamedTypeSymbol type)
    {
        var paths = new Queue<List<Edge>>([start]);
        for (var work = 0; paths.Count > 0 && work < Limits.Checker.Steps; work++)
        {
            var path = paths.Dequeue();
            var last = path[path.Count - 1];
            foreach (var next in EdgesFrom(last.To, type).Where(next => next.Held.Excludes(last.Want.Lock.Mode)))
            {
                List<Edge> longer = [.. path, next];
                if (next.To.Is(path[0].From) && path[0].Held.Excludes(next.Want.Lock.Mode) && !HasGate(longer))
                {
                    return longer;
                }

                if (longer.Count < Limits.Checker.Cycle && !longer.Exists(edge => edge.From.Is(next.To)))
                {
                    paths.Enqueue(longer);
                }
            }
        }

        return null;
    }

    /// <summary>Whether a lock outside the cycle lets only one of two of its parts run at a time.</summary>
    private bool HasGate(List<Edge> cycle) => cycle
        .SelectMany(edge =>
            edge.Gates.Concat(project.Callers.Of(edge.Function).Take(1).SelectMany(site => Edge.GatesIn(site.Held))))
        .Where(gate => !cycle.Exists(edge => edge.From.Is(gate)))
        .Select(gate => cycle.Count(edge => edge.Gates.Exists(gate.Is) || project.Callers.RunsUnder(edge.Function, gate)))
        .Any(parts => parts >= Math.Min(2, cycle.Count));

    private IEnumerable<Edge> EdgesFrom(ISymbol lockClass, INamedTypeSymbol current) => project.Words.Mentioning(lockClass.Name)
        .Where(member => member.MayLock && (lockClass is ITypeSymbol || lockClass.MayBeUsedIn(member.Syntax)))
        .Concat(project.WrapperUsers).Select(project.TypeAround).Prepend(lockClass.OutermostType()).Prepend(current)
        .OfType<INamedTypeSymbol>().Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default)
        .SelectMany(EdgesOf).Where(edge => edge.From.Is(lockClass) && !edge.To.Is(lockClass));

    private List<Edge> EdgesOf(INamedTypeSymbol type)
    {
        if (!byType.TryGetValue(type, out var edges))
        {
            var functions = project.MembersOf(type)
                .Where(member => member.MayLock || project.WrapperUsers.Contains(member)
                    || (member.HasLambda && project.Words.MayLock(member.Name, 1)))
                .SelectMany(project.FunctionsIn);
            var all = functions.SelectMany(function => project.Wants.UnderLocks(project.FlowOf(function))
                .SelectMany(wait => EdgesAt(function, wait.Want, wait.Held)));
            edges = [];
            foreach (var edge in all.OrderBy(edge => edge.Want.Trail.Length)
                .Where(edge => !edges.Exists(known => known.Covers(edge))))
            {
                edges.Add(edge);
            }

            byType[type] = edges;
        }

        return edges;
    }

    private IEnumerable<Edge> EdgesAt(Function function, Want want, List<Hold> held)
    {
        bool Counts(Hold hold) =>
            hold is { Lock.Root: not Root.New, Class: { } lockClass } && project.Origins.IsOwnObject(lockClass)
                && project.Origins.IsLock(hold.Lock, hold.Kind);

        var all = held.Concat(want.Before.Where(hold => hold.Status != Status.Owed)).ToList();
        if (!Counts(want.Lock) || all.Exists(hold => hold.Lock == want.Lock.Lock))
        {
            return [];
        }

        // With a lock of the wanted class held, a callback has most likely come round to the same one.
        var to = want.Lock.Class!;
        var isLikelyHeld = all.Exists(hold => hold.Class.Is(to));
        return held.Where(hold => Counts(hold) && (!isLikelyHeld || hold.Class.Is(to)))
            .Select(hold => new Edge(function, hold, want, [.. Edge.GatesIn(all)]));
    }

    /// <summary>
    /// A function holds one lock and waits for another. Its gates are the classes of all that it holds exclusively.
    /// </summary>
    private sealed record Edge(Function Function, Hold Held, Want Want, List<ISymbol> Gates)
    {
        public ISymbol From { get; } = Held.Class!;

        public ISymbol To { get; } = Want.Lock.Class!;

        public static IEnumerable<ISymbol> GatesIn(IEnumerable<Hold> held) =>
            held.Where(hold => hold.Mode != Mode.Read).Select(hold => hold.Class).OfType<ISymbol>();

        public bool HasEndsOf(Edge other) => From.Is(other.From) && To.Is(other.To);

        public bool Covers(Edge other) =>
            HasEndsOf(other) && Function == other.Function && Held.Mode == other.Held.Mode
                && Want.Lock.Mode == other.Want.Lock.Mode
            && (!From.Is(To) || Want.Lock.Lock == other.Want.Lock.Lock)
            && Gates.TrueForAll(gate => other.Gates.Exists(gate.Is));

        public string Describe(SyntaxNode from) =>
            $"{Function.Symbol.ContainingType.Name}.{Function.Name} holds '{NameOf(Held)}' "
            + $"and wants '{NameOf(Want.Lock)}' {Want.Way(from)}";

        private string NameOf(Hold hold) =>
            From.Is(To) ? hold.Lock.ToString()
            : hold.Class is ITypeSymbol type ? hold.Lock.Root == Root.Static ? $"typeof({type.Name})" : type.Name
            : $"{hold.Class!.ContainingType.Name}.{hold.Class.Name}";
    }
}
