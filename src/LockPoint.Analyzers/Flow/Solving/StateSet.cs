using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// The states that have reached one point. States are joined where that loses nothing. Only when there are too
/// many is something forgotten, and what depends on it can then give LP9001 but never an error.
/// </summary>
internal sealed class StateSet(Solver solver)
{
    private readonly Dictionary<string, List<State>> seen = [];
    private int count;

    private int ExactLimit => solver.HasBlurred ? Limits.ExactStatesAfterMerging : Limits.ExactStates;

    /// <summary>The states among these that no earlier one includes.</summary>
    public List<State> Admit(IEnumerable<State> arrivals)
    {
        var states = JoinExactly([.. arrivals.Select(solver.Normalize)]);
        if (states.Count > ExactLimit || (states.Count > 1 && count > Limits.States / 2))
        {
            states = JoinExactly(Blur(states));
        }

        if (states.Count > ExactLimit && solver.Root.Options.Scheme == Scheme.TwoPhase)
        {
            states = JoinExactly(Blur([.. states.Select(state => solver.Normalize(WithoutInferredLocks(state.State)))]));
        }

        var admitted = new List<State>();
        foreach (var (state, shape) in states)
        {
            var earlier = seen.TryGetValue(shape, out var known) ? known : seen[shape] = [];
            if (!earlier.Exists(other => Includes(other, state)))
            {
                earlier.Add(state);
                admitted.Add(state.Clone());
            }
        }

        count += admitted.Count;
        return count > Limits.States
            ? throw new TooComplexException("it has too many paths that differ in their locks")
            : admitted;
    }

    /// <summary>Until something is released, holding more than the analysis knows of breaks no rule.</summary>
    private static State WithoutInferredLocks(State state)
    {
        foreach (var value in state.All.Where(value => state[value].Is(Marks.Inferred) && !state[value].Is(Marks.Claimed)))
        {
            (state[value].Mode, state[value].Marks) = (Mode.None, state[value].Marks & ~Marks.Inferred);
        }

        state.Marks |= PathMarks.ForgotLocks;
        return state;
    }

    private static bool Includes(State wide, State narrow) =>
        wide.All.All(value => wide[value].Range == narrow[value].Range || wide[value].Range.Contains(narrow[value].Range));

    /// <summary>Widens the first state to hold the second, if the result holds nothing else.</summary>
    private static bool TryAbsorb(State state, State other)
    {
        if (Includes(other, state))
        {
            foreach (var value in state.All)
            {
                state[value].Range = other[value].Range;
            }
        }
        else if (!Includes(state, other))
        {
            var differences = state.All.Where(value => state[value].Range.Key != other[value].Range.Key);
            if (differences.Take(2).ToList() is not [var differing]
                || state[differing].Range.Hull(other[differing].Range, out var isExact) is var hull && !isExact)
            {
                return false;
            }

            state[differing].Range = hull;
        }

        state.Taken = state.Taken.Union(other.Taken);
        return true;
    }

    private List<Canonical> JoinExactly(List<Canonical> states)
    {
        for (var before = int.MaxValue; states.Count < before && states.Count > 1;)
        {
            before = states.Count;
            var joined = new List<Canonical>();
            foreach (var group in states.GroupBy(state => state.Shape))
            {
                var kept = new List<Canonical>();
                var widened = new HashSet<State>();
                foreach (var state in group)
                {
                    solver.Spend(kept.Count);
                    if (kept.Find(other => TryAbsorb(other.State, state.State)) is { } absorber)
                    {
                        widened.Add(absorber.State);
                    }
                    else
                    {
                        kept.Add(state);
                    }
                }

                joined.AddRange(kept.Select(state => widened.Contains(state.State) ? solver.Normalize(state.State) : state));
            }

            states = joined;
        }

        return states;
    }

    /// <summary>
    /// Forgets the derived values on which the states disagree, then joins the ranges of those with one shape.
    /// </summary>
    private List<Canonical> Blur(List<Canonical> states)
    {
        bool IsForgettable(State state, Edge edge) => edge.Kind is > EdgeKind.Parent and <= EdgeKind.Index
            && state[edge.To].Code is null
            && (edge.From < 0 || !state[edge.From].Is(Marks.Exact));
        IEnumerable<(string Label, string Text)> Facts(State state) => state.Edges
            .Where(edge => IsForgettable(state, edge))
            .GroupBy(edge => edge.Label, edge => Canonicalizer.Describe(state, edge.To, 0))
            .Select(texts => (texts.Key, string.Concat(texts)));

        var disputed = states
            .SelectMany(canonical => Facts(canonical.State))
            .GroupBy(fact => fact.Label)
            .Where(facts => facts.Count() < states.Count || facts.Distinct().Count() > 1)
            .Select(facts => facts.Key)
            .ToImmutableHashSet();
        solver.Forgotten.UnionWith(disputed);
        solver.HasBlurred = true;
        foreach (var (state, _) in states)
        {
            state.Edges.RemoveAll(edge => disputed.Contains(edge.Label) && IsForgettable(state, edge));
        }

        var shapes = states.Select(state => solver.Normalize(state.State)).GroupBy(state => state.Shape, state => state.State);
        return [.. shapes.Select(alike => solver.Normalize(alike.Aggregate(Widen)))];
    }

    private static State Widen(State state, State other)
    {
        foreach (var value in state.All.Where(value => state[value].Range.Key != other[value].Range.Key))
        {
            state[value].Range = state[value].Range.Hull(other[value].Range, out _).Hull(state[value].Initial, out _);
            state[value].Marks |= Marks.Blurred;
        }

        state.Taken = state.Taken.Union(other.Taken);
        return state;
    }
}

/// <summary>The paths of one transaction cannot be followed to a fixed point. Its plan does not depend on that.</summary>
internal sealed class TooComplexException(string reason) : Exception(reason);
