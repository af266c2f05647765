using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>The locks that one function holds at each of its steps, and at its exits.</summary>
internal sealed class LockFlow(Function function)
{
    private readonly ImmutableArray<Hold>[] held = new ImmutableArray<Hold>[function.Steps.Length];

    public Function Function { get; } = function;

    /// <summary>By step. Null where no path leads.</summary>
    public List<State>?[] Before { get; } = new List<State>?[function.Steps.Length];

    public List<State> Returns { get; } = [];

    public List<State> Throws { get; } = [];

    /// <summary>The locks whose taking and releasing could not be followed, so that nothing is said of their balance.</summary>
    public HashSet<Place> Unclear { get; } = [];

    /// <summary>The locks that it asks about, and so may take or release only if need be.</summary>
    public HashSet<Place> Probed { get; } = [];

    public Dictionary<Place, Step> FirstAcquisitions { get; } = [];

    public Dictionary<Place, Step> FirstReleases { get; } = [];

    /// <summary>Each release in a mode that is not held, and what is.</summary>
    public Dictionary<Step, Hold> WrongModes { get; } = [];

    public IEnumerable<Step> Reached => Function.Steps.Where(step => Before[step.Index] is not null);

    /// <summary>What it does to its caller's locks: one state for each way to return, or none if it does nothing.</summary>
    public List<State> Effects => field ??= Summarize();

    /// <summary>What some path holds at the step.</summary>
    public ImmutableArray<Hold> HeldAt(Step step) =>
        held[step.Index] is { IsDefault: false } known ? known
        : Before[step.Index] is null or [{ Holds.IsEmpty: true }] ? []
        : held[step.Index] = [.. Before[step.Index]!.SelectMany(state => state.Held).Distinct()];

    /// <summary>Whether it takes the lock before it releases it, and so cannot be releasing its caller's.</summary>
    public bool TakesFirst(Place subject) =>
        FirstAcquisitions.TryGetValue(subject, out var taken)
        && (!FirstReleases.TryGetValue(subject, out var released) || taken.Syntax.SpanStart <= released.Syntax.SpanStart);

    /// <summary>Whether it always returns with the lock, or its result or an argument says when.</summary>
    public bool TellsCaller(Hold hold)
    {
        var exits = Returns.Where(exit => !exit.IsDoubtful)
            .ToLookup(exit =>
                exit.Holds.Any(other => other.Lock == hold.Lock && other.Mode == hold.Mode && other.Status == hold.Status));

        // An argument may say whether to take a lock. One that skips its release is far likelier an early return.
        var isPaired = FirstAcquisitions.ContainsKey(hold.Lock) && FirstReleases.ContainsKey(hold.Lock);
        var signals = Function.Parameters
            .Where(parameter => !isPaired || parameter.Symbol is IParameterSymbol { RefKind: not RefKind.None });
        return !exits[false].Any() || signals.Prepend(Function.Result).Any(flag =>
            exits[true].FirstOrDefault()?[flag] is { } value
            && exits[true].All(exit => exit[flag] == value) && exits[false].All(exit => exit[flag] == !value));
    }

    private List<State> Summarize()
    {
        // A fault of this function's is reported here, and its callers are spared.
        bool IsMeant(Hold hold) => hold.Status switch
        {
            Status.Held when hold.Scope is not null => hold.Scope == Function.Result,
            Status.Held => !FirstReleases.ContainsKey(hold.Lock) || TellsCaller(hold),
            Status.Owed => !TakesFirst(hold.Lock),
            _ => false,
        };

        var exits = Returns.Where(exit => !exit.IsDoubtful)
            .Select(exit => exit with { Holds = [.. exit.Holds.Where(IsMeant)] }).ToList();
        return exits.TrueForAll(exit => exit.Holds.IsEmpty) ? [] : exits;
    }
}
