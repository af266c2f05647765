using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Analyzers.Rules;

/// <summary>
/// LP5001: cycles in the orders of hand-written locks, across a whole project. A lock is known by the field that
/// holds it or, failing that, by its type, which then stands for any field of that type.
/// </summary>
internal sealed class LockOrderRules
{
    private readonly Dictionary<Wait, List<(string Method, OrderEdge Edge)>> waits = [];

    public void Add(string method, IEnumerable<OrderEdge> edges)
    {
        lock (waits)
        {
            foreach (var edge in edges)
            {
                // Of two modes on one lock, the stronger says all. Two locks that look alike give no order.
                foreach (var held in edge.Held.Where(held => !MayBeSame(held, edge.Wanted) && !HoldsStronger(edge, held)))
                {
                    var wait = new Wait(held, edge.Wanted);
                    (waits.TryGetValue(wait, out var known) ? known : waits[wait] = []).Add((method, edge));
                }
            }
        }
    }

    public void Report(CompilationAnalysisContext context)
    {
        var byHeld = waits.Keys.ToLookup(wait => (object?)wait.Held.Field ?? "");
        var successors = new Dictionary<OrderName, List<Wait>>();
        IEnumerable<Wait> Blocking(OrderName wanted) =>
            (wanted.Field is null ? waits.Keys : byHeld[wanted.Field].Concat(byHeld[""]))
                .Where(next => MayBeSame(wanted, next.Held) && wanted.Mode.ConflictsWith(next.Held.Mode));

        List<Wait> After(Wait wait) =>
            successors.TryGetValue(wait.Wanted, out var known) ? known : successors[wait.Wanted] = [.. Blocking(wait.Wanted)];

        var reported = new HashSet<SyntaxNode?>();
        var spent = 0;
        foreach (var wait in OnCycles(After).OrderBy(wait => Describe(wait.Held), StringComparer.Ordinal))
        {
            context.CancellationToken.ThrowIfCancellationRequested();
            if (waits[wait].TrueForAll(place => reported.Contains(place.Edge.Site.Syntax))
                || ShortestCycle(wait, After, ref spent) is not { } rest)
            {
                continue;
            }

            foreach (var (_, edge) in waits[wait])
            {
                var others = rest.Select(other => FirstPlaceOf(other, alongside: edge)).ToList();
                if (others.TrueForAll(other => other.Edge is not null) && edge.Site.Syntax is not null && reported.Add(edge.Site.Syntax))
                {
                    context.ReportDiagnostic(Diagnostic.Create(
                        Descriptors.LockOrderCycle,
                        edge.Site.Syntax.GetLocation(),
                        others.Select(other => other.Edge.Site.Syntax?.GetLocation()).OfType<Location>(),
                        edge.Name,
                        Describe(wait.Held),
                        string.Join(" and ", others.Select(other => $"'{other.Method}'").Distinct())));
                }
            }
        }
    }

    private static string Describe(OrderName name) => name.Field?.Name ?? name.Type.Name;

    private static bool MayBeSame(OrderName left, OrderName right) =>
        left.Type.MayOverlap(right.Type) && (left.Field is null || right.Field is null || left.Field.Equals(right.Field));

    private static bool HoldsStronger(OrderEdge edge, OrderName held) =>
        edge.Held.Any(other => other != held && other with { Mode = held.Mode } == held && other.Mode.Includes(held.Mode));

    /// <summary>Two waits cannot happen at once if both hold one field's lock in conflicting modes.</summary>
    private static bool Excludes(OrderEdge left, OrderEdge right) =>
        left.Held.Any(own => own.Field is not null
            && right.Held.Any(other => own.Field.Equals(other.Field) && own.Mode.ConflictsWith(other.Mode)));

    /// <summary>The other waits of a shortest cycle through this one.</summary>
    private static List<Wait>? ShortestCycle(Wait start, Func<Wait, List<Wait>> after, ref int spent)
    {
        var reachedFrom = new Dictionary<Wait, Wait>();
        var frontier = new Queue<Wait>([start]);
        while (frontier.Count > 0 && spent < Limits.CycleSearch)
        {
            var wait = frontier.Dequeue();
            foreach (var next in after(wait))
            {
                spent++;
                if (next == start)
                {
                    var cycle = new List<Wait>();
                    for (; wait != start; wait = reachedFrom[wait])
                    {
                        cycle.Insert(0, wait);
                    }

                    return cycle;
                }

                if (!reachedFrom.ContainsKey(next))
                {
                    reachedFrom[next] = wait;
                    frontier.Enqueue(next);
                }
            }
        }

        return null;
    }

    private (string Method, OrderEdge Edge) FirstPlaceOf(Wait wait, OrderEdge alongside) => waits[wait]
        .Where(place => !Excludes(alongside, place.Edge))
        .OrderBy(place => place.Method, StringComparer.Ordinal)
        .FirstOrDefault();

    /// <summary>Drops the waits that lead nowhere, so that a project with no cycle is searched no further.</summary>
    private HashSet<Wait> OnCycles(Func<Wait, List<Wait>> after)
    {
        var live = new HashSet<Wait>(waits.Keys);
        for (var removed = 1; removed > 0;)
        {
            var dead = live.GroupBy(wait => wait.Wanted)
                .Where(group => !after(group.First()).Exists(live.Contains))
                .SelectMany(group => group).ToList();
            removed = dead.Count;
            live.ExceptWith(dead);
        }

        return live;
    }

    private sealed record Wait(OrderName Held, OrderName Wanted);
}
