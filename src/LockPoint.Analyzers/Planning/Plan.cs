using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// The lock calls of one transaction method. Plain data: it refers to no syntax, and survives edits elsewhere.
/// </summary>
internal sealed record Plan
{
    /// <summary>The plan of a method that is too much to analyze. Its accessors take every lock.</summary>
    public static readonly Plan OverBudget = new() { Fallback = "it is too complex to analyze", LocksOnDemand = true };

    /// <summary>The calls before the body.</summary>
    public ImmutableArray<PlannedCall> Entry { get; init; } = [];

    public ImmutableArray<Insertion> Insertions { get; init; } = [];

    /// <summary>Why nothing can be inserted in the body, if that is so.</summary>
    public string? Fallback { get; init; }

    /// <summary>
    /// Whether the body's calls of itself are all its last act, so that they can release what lies above.
    /// </summary>
    public bool RecursesHandOverHand { get; init; }

    /// <summary>Recursive helpers that are woven too, by their place among the members of the method's type.</summary>
    public ImmutableArray<HelperPlan> Helpers { get; init; } = [];

    public bool IsSelfContained { get; init; }

    public bool NamesMayAlias { get; init; }

    /// <summary>Set only under the protocols that make use of it.</summary>
    public bool IsReadOnly { get; init; }

    /// <summary>Whether the runtime must know from the start what is read, for <c>WaitUntil</c> or <c>BeforeCommit</c>.</summary>
    public bool RemembersReads { get; init; }

    public bool HasLockCalls { get; init; }

    /// <summary>
    /// Whether the plan says where each factory's work ends, so that the runtime need not go by the body's accesses.
    /// </summary>
    public bool MarksHandOvers { get; init; }

    /// <summary>
    /// The expressions that may run a factory whose product their own statement writes, from the start of the body.
    /// </summary>
    public ImmutableArray<(int Start, int End)> HandedOver { get; init; } = [];

    /// <summary>Whether the result's type is so general that it may be a task which the body has started.</summary>
    public bool MayReturnTask { get; init; }

    /// <summary>
    /// Stands for the locks that no accessor could take later: those of contracts, and a conservative method's set.
    /// Null if there are none. The generator sees no other generator's output, and so may plan less than the analyzer does.
    /// </summary>
    public string? Digest { get; init; }

    public IEnumerable<PlannedCall> Calls => Entry.Concat(Insertions.SelectMany(insertion => insertion.Calls));

    public bool ChangesBody => !Insertions.IsEmpty || !Helpers.IsEmpty || !HandedOver.IsEmpty;

    /// <summary>Whether some access has no planned lock, and takes one when it happens.</summary>
    public bool LocksOnDemand { get; init; }
}

internal sealed record HelperPlan(int Member, ImmutableArray<Insertion> Insertions);

/// <summary>Calls that go between two statements.</summary>
/// <param name="Statement">The span of the statement that they go before or after, from the start of the body.</param>
/// <param name="IsAfter">Whether they go after it.</param>
/// <param name="NeedsBraces">Whether the statement stands alone, and must gain braces to make room.</param>
/// <param name="Calls">The calls, in order.</param>
internal sealed record Insertion(
    (int Start, int End) Statement, bool IsAfter, bool NeedsBraces, ImmutableArray<PlannedCall> Calls)
{
    public int Offset => IsAfter ? Statement.End : Statement.Start;

    public static Insertion At(Gap gap, SyntaxNode body, IEnumerable<PlannedCall> calls)
    {
        var span = (gap.Statement.SpanStart - body.SpanStart, gap.Statement.Span.End - body.SpanStart);
        return new(span, gap.IsAfter, gap.IsEmbedded, [.. calls]);
    }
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

    /// <summary>Ends the set-up of the resources that have been constructed.</summary>
    HandOver,

    /// <summary>Announces a call that must not be repeated.</summary>
    BeforeEffect,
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

    /// <summary>
    /// Whether it is a whole dictionary or a range, which is too much to lock on the chance that it is read.
    /// </summary>
    public bool IsWide { get; init; }

    public bool IsSpan { get; init; }

    /// <summary>Whether the collection may turn out to be a query, which a plan does not enumerate.</summary>
    public bool MayBeLazy { get; init; }

    /// <summary>The lookups in it whose results cannot change while the body runs, inner ones first.</summary>
    public string[] Lookups { get; init; } = [];

    /// <summary>
    /// Code of the user's that evaluating it may run. Only a lock that no accessor could take later has any.
    /// </summary>
    public string? RunsAhead { get; init; }
}

/// <summary>A plan, and the needs that it does not meet, which the analyzer reports where they matter.</summary>
internal sealed record PlanResult(Plan Plan, ImmutableArray<UnmetNeed> Unmet)
{
    public ImmutableArray<RepeatedAct> Repeated { get; init; } = [];

    /// <summary>The names and modes of a conservative method's set.</summary>
    public ImmutableArray<Flow.Footprints.Effect> OnEntry { get; init; } = [];
}

/// <summary>A call that may act outside, after which the attempt can still be aborted.</summary>
/// <param name="Step">The method's own step that makes it.</param>
/// <param name="Label">What is called.</param>
/// <param name="Wait">A lock that is taken after it, or null if it is the commit that may fail.</param>
internal sealed record RepeatedAct(Step Step, string Label, UnmetNeed? Wait);

/// <param name="Step">The method's own step that needs a lock.</param>
/// <param name="Effect">What needs it.</param>
internal sealed record UnmetNeed(Step Step, Flow.Footprints.Effect Effect);
