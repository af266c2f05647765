using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>What the rest of a body needs, seen from one stop.</summary>
internal sealed class Outlook
{
    /// <summary>The strongest mode that may be needed on each resource, by the name that it has here.</summary>
    public Dictionary<AccessPath, Mode> May { get; private set; } = [];

    /// <summary>
    /// The same for the elements of collections that a later loop visits, though perhaps not all of them.
    /// </summary>
    public Dictionary<AccessPath, Mode> Elements { get; } = [];

    /// <summary>The resources that are written on every path. Null until a path has been seen to end.</summary>
    public HashSet<AccessPath>? Written { get; private set; }

    /// <summary>The resources that may be the very next to be needed. Null stands for one with no name here.</summary>
    public HashSet<AccessPath?> First { get; private set; } = [];

    /// <summary>Whether a resource that has no name here may be needed.</summary>
    public bool NeedsUnnamed { get; private set; }

    public bool HasWork { get; private set; }

    private int Size => May.Concat(Elements).Sum(need => 1 + (int)need.Value) + First.Count
        + (NeedsUnnamed ? 1 : 0) + (HasWork ? 1 : 0) - (Written?.Count ?? 1_000_000);

    public static Dictionary<Stop, Outlook> Of(StatementGraph graph, Scheme scheme, Flow.Budget budget)
    {
        var outlooks = graph.Stops.ToDictionary(stop => stop, _ => new Outlook());
        var changed = true;
        for (var round = 0; changed && round < Limits.Rounds.Outlooks; round++)
        {
            changed = false;
            foreach (var stop in Enumerable.Reverse(graph.Stops))
            {
                budget.Spend(1 + (outlooks[stop].May.Count / 4));
                var outlook = new Outlook { Written = stop.Next.Count == 0 ? [] : null };
                stop.Next.ForEach(next => outlook.Add(outlooks[next], isNormal: true));
                Enumerable.Reverse(stop.Happenings).ToList().ForEach(happening => outlook.Precede(happening, scheme));
                foreach (var handler in stop.Handlers)
                {
                    outlook.Add(outlooks[handler], isNormal: false);
                }

                changed |= outlook.Size != outlooks[stop].Size;
                outlooks[stop] = outlook;
            }
        }

        return outlooks;
    }

    /// <summary>The needs that come before the next gap, as long as their names keep their meaning.</summary>
    public static List<Happening> Immediate(Stop gap)
    {
        var found = new List<Happening>();
        var assigned = new HashSet<Variable>();
        foreach (var stop in StatementGraph.SegmentsAfter(gap))
        {
            foreach (var happening in stop.Happenings)
            {
                if (happening is Happening.Assignment assignment)
                {
                    assigned.Add(assignment.Variable);
                }
                else if (happening is not Happening.Work)
                {
                    found.Add(happening is Happening.Need need && need.Path?.Variables.Any(assigned.Contains) == true
                        ? need with { Path = null }
                        : happening);
                }
            }
        }

        return found;
    }

    /// <summary>The path with another in the place of its variable, or null if it uses that as an index.</summary>
    public static AccessPath? Rebase(AccessPath path, Variable variable, AccessPath source) => path switch
    {
        AccessPath.Root root => root.Variable == variable ? source : path,
        AccessPath.Field { Owner: { } owner } field =>
            Rebase(owner, variable, source) is { } rebased ? new AccessPath.Field(rebased, field.Member) : null,
        AccessPath.Key key when Rebase(key.Dictionary, variable, source) is { } dictionary =>
            RebaseKey(key, dictionary, variable, source),
        _ => path.Variables.Contains(variable) ? null : path,
    };

    private static AccessPath.Key RebaseKey(AccessPath.Key key, AccessPath dictionary, Variable variable, AccessPath source)
    {
        var first = key.First is null ? null : Rebase(key.First, variable, source);
        var last = key.Last is null ? null : Rebase(key.Last, variable, source);
        return first is not null && (last is null) == (key.Last is null)
            ? new AccessPath.Key(dictionary, first, last)
            : new AccessPath.Key(dictionary);
    }

    private static bool NeedsNoName(Origin source, Scheme scheme) =>
        source == Origin.Fresh || source is Origin.Holder || (source == Origin.Child && scheme == Scheme.Tree);

    private void Add(Outlook other, bool isNormal)
    {
        foreach (var need in other.May)
        {
            Want(need.Key, need.Value);
        }

        foreach (var need in other.Elements)
        {
            Join(Elements, need.Key, need.Value);
        }

        First.UnionWith(other.First);
        NeedsUnnamed |= other.NeedsUnnamed;
        HasWork |= other.HasWork;
        if (isNormal && other.Written is not null)
        {
            (Written ??= [.. other.Written]).IntersectWith(other.Written);
        }
    }

    private static void Join(Dictionary<AccessPath, Mode> needs, AccessPath path, Mode mode) =>
        needs[path] = needs.TryGetValue(path, out var known) ? known.Join(mode) : mode;

    private void Want(AccessPath path, Mode mode) => Join(May, path, mode);

    private void Precede(Happening happening, Scheme scheme)
    {
        HasWork |= happening is Happening.Work;
        if (happening is Happening.Need need)
        {
            First = need.IsCertain ? [] : First;
            First.Add(need.Path);
            NeedsUnnamed |= need.Path is null && !(scheme == Scheme.Tree && need.Effect.Origin == Origin.Child);
            if (need.Path is { } path)
            {
                Want(path, need.Mode);
                Written?.UnionWith(need is { IsCertain: true, Mode: Mode.X } && !path.IsPlural ? [path] : []);
            }
        }
        else if (happening is Happening.Link link && scheme == Scheme.Tree)
        {
            Want(link.Path, Mode.X);
        }
        else if (happening is Happening.Assignment assignment)
        {
            Written?.RemoveWhere(path => path.Variables.Contains(assignment.Variable));
            First = [.. First.Select(path => path?.Variables.Contains(assignment.Variable) == true ? null : path)];
            var renamed = May.Where(entry => entry.Key.Variables.Contains(assignment.Variable)).ToList();
            renamed.ForEach(entry => May.Remove(entry.Key));
            var stale = Elements.Keys.Where(path => path.Variables.Contains(assignment.Variable)).ToList();
            stale.ForEach(path => Elements.Remove(path));
            foreach (var (entry, source) in renamed.SelectMany(entry => assignment.Sources.Select(source => (entry, source))))
            {
                var rebased = source is Origin.Named named ? Rebase(entry.Key, assignment.Variable, named.Path) : null;
                if (rebased is { Length: <= Limits.PathLength, IsPlural: true })
                {
                    Join(Elements, rebased, entry.Value);
                }

                // A child is below a node that the same segment needs, and so is kept within reach by it.
                if (rebased is { Length: <= Limits.PathLength, IsPlural: false })
                {
                    Want(rebased, entry.Value);
                }
                else if (entry.Key is not AccessPath.Root || !NeedsNoName(source, scheme))
                {
                    NeedsUnnamed = true;
                    if (entry.Key is AccessPath.Key key && !key.Dictionary.Variables.Contains(assignment.Variable))
                    {
                        Want(new AccessPath.Key(key.Dictionary), entry.Value);
                    }
                }
            }
        }
    }
}
