using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>A procedure to be judged, and the terms on which it runs.</summary>
internal sealed record Root(Procedure Procedure, TransactionOptions Options, RootKind Kind)
{
    /// <summary>What a conservative plan does ahead of it. No lock can be added after that.</summary>
    public Procedure? Entry { get; init; }

    public bool IsAsync => Procedure.IsAsync || Procedure.Symbol?.ReturnType.IsTask() == true;

    /// <summary>Whether a plan takes all its locks on entry, so that it is never retried.</summary>
    public bool LocksOnEntry => Kind == RootKind.Method && Options.Protocol == Protocol.ConservativeTwoPhase;
}

internal enum RootKind
{
    /// <summary>A transaction method, which has an entry point and a plan.</summary>
    Method,

    /// <summary>A transaction that runs as written, such as a lambda.</summary>
    Unplanned,

    /// <summary>A method with no handle that relies on its contracts.</summary>
    Contract,
}

/// <summary>A rule that some path breaks.</summary>
/// <param name="Rule">The diagnostic.</param>
/// <param name="Site">Where it is reported.</param>
/// <param name="Arguments">The arguments of its message.</param>
internal sealed record Finding(DiagnosticDescriptor Rule, Site Site, params string[] Arguments)
{
    public Site? Cause { get; init; }

    /// <summary>The calls that lead to the offending step, and that step.</summary>
    public IReadOnlyList<Step> Trail { get; init; } = [];

    public Step? Offender => Trail.Count == 0 ? null : Trail[Trail.Count - 1];

    /// <summary>The transaction methods on the way there, which may have the same finding themselves.</summary>
    public IReadOnlyList<Procedure> Through { get; init; } = [];

    /// <summary>The mode that a fix would need.</summary>
    public Mode Mode { get; init; }

    public bool IsSameMistake(Finding other) => Rule == other.Rule && Offender == other.Offender;
}

/// <summary>A hand-written lock that may be awaited while others are held.</summary>
internal sealed record OrderEdge(ImmutableHashSet<OrderName> Held, OrderName Wanted, string Name, Site Site);

/// <summary>What following every path of a transaction has shown.</summary>
internal sealed class Verdict
{
    public List<Finding> Findings { get; } = [];

    /// <summary>The transaction's own steps under which a lock may be taken on demand, and for what.</summary>
    public Dictionary<Step, string> OnDemand { get; } = [];

    /// <summary>The transaction's own steps under which a contract is met by no lock taken earlier.</summary>
    public HashSet<Step> UnmetContracts { get; } = [];

    public List<OrderEdge> Order { get; } = [];

    /// <summary>
    /// A release that would be wrong if two names were one resource, in a way that counting lock calls does not cover.
    /// </summary>
    public Finding? AliasHazard { get; set; }

    /// <summary>Whether the step, or a contract under it, needs a lock that nothing has taken earlier.</summary>
    public bool LeavesUnmet(Step step, bool isContract) =>
        isContract ? UnmetContracts.Contains(step) : OnDemand.ContainsKey(step);

    public bool IsClean =>
        Findings.TrueForAll(finding => finding.Rule == Descriptors.AlreadyCovered || finding.Rule == Descriptors.SharedUpgrade);
}
