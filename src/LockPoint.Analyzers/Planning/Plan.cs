using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>The lock calls of one transaction method. Plain data: it refers to no syntax, and survives edits elsewhere.</summary>
internal sealed record Plan
{
    /// <summary>The calls before the body.</summary>
    public ImmutableArray<PlannedCall> Entry { get; init; } = [];

    public ImmutableArray<Insertion> Insertions { get; init; } = [];

    /// <summary>Why nothing can be inserted in the body, if that is so.</summary>
    public string? Fallback { get; init; }

    /// <summary>Whether the body's calls of itself are all its last act, so that they can release what lies above.</summary>
    public bool RecursesHandOverHand { get; init; }

    /// <summary>Recursive helpers that are woven too, by their place among the members of the method's type.</summary>
    public ImmutableArray<HelperPlan> Helpers { get; init; } = [];

    public bool IsSelfContained { get; init; }

    public bool NamesMayAlias { get; init; }

    /// <summary>Set only under the protocols that make use of it.</summary>
    public bool IsReadOnly { get; init; }

    public bool HasLockCalls { get; init; }

    /// <summary>Whether some access has no planned lock, and takes one when it happens.</summary>
    public bool LocksOnDemand { get; init; }
}

internal sealed record HelperPlan(int Member, ImmutableArray<Insertion> Insertions);

/// <summary>Calls that go between two statements.</summary>
/// <param name="Statement">The span of the statement that they go before or after, from the start of the body.</param>
/// <param name="IsAfter">Whether they go after it.</param>
/// <param name="NeedsBraces">Whether the statement stands alone, and must gain braces to make room.</param>
/// <param name="Calls">The calls, in order.</param>
internal sealed record Insertion((int Start, int End) Statement, bool IsAfter, bool NeedsBraces, ImmutableArray<PlannedCall> Calls)
{
    public int Offset => IsAfter ? Statement.End : Statement.Start;
}

internal sealed record PlannedCall(CallKind Kind, ImmutableArray<PlannedLock> Locks, string Reason)
{
    /// <summary>Whether it stands where an async method cannot await.</summary>
    public bool Blocks { get; init; }
}

internal enum CallKind
{
    /// <summary>Takes the locks in the global order.</summary>
    Acquire,

    /// <summary>Takes one lock exactly as the access after it would.</summary>
    Require,

    /// <summary>Keeps the locks, and gives up the rest.</summary>
    Release,

    /// <summary>Gives up the brief locks of the last statement.</summary>
    EndReads,
}

/// <param name="Name">The resource.</param>
/// <param name="Mode">The mode to take or keep.</param>
/// <param name="Member">For a required lock, the member that needs it.</param>
internal sealed record PlannedLock(ResourceName Name, Mode Mode, string Member = "");

/// <summary>An expression that finds a resource and cannot throw.</summary>
/// <param name="Expression">The resource or the key, or the collection that leads to them.</param>
/// <param name="Display">The name as the user would write it.</param>
internal sealed record ResourceName(string Expression, string Display)
{
    /// <summary>For a collection: the way from an element, called <c>item</c>, to its resource.</summary>
    public string? Selector { get; init; }

    /// <summary>For a key: the guarded dictionary.</summary>
    public string? Dictionary { get; init; }

    /// <summary>For a range of keys: its end.</summary>
    public string? LastKey { get; init; }

    /// <summary>Whether it is a whole dictionary or a range, which is too much to lock on the chance that it is read.</summary>
    public bool IsWide { get; init; }

    public bool IsSpan { get; init; }

    /// <summary>Whether the collection may turn out to be a query, which a plan does not enumerate.</summary>
    public bool MayBeLazy { get; init; }
}

/// <summary>A plan, and the needs that it does not meet, which the analyzer reports where they matter.</summary>
internal sealed record PlanResult(Plan Plan, ImmutableArray<UnmetNeed> Unmet);

/// <param name="Step">The method's own step that needs a lock.</param>
/// <param name="Effect">What needs it.</param>
internal sealed record UnmetNeed(Step Step, Flow.Footprints.Effect Effect);
