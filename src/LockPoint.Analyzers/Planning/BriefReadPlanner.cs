using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Plans a body whose reads keep no locks. A lock taken ahead of its statement would isolate more than the level asks for,
/// so each statement gets its own write locks and, where a wait must be awaited, the brief locks of its reads.
/// </summary>
internal sealed class BriefReadPlanner(Analysis analysis, Procedure procedure, SyntaxNode body)
    : BodyPlanner(analysis, procedure, body, Scheme.TwoPhase)
{
    private readonly HashSet<Step> planned = [];

    protected override bool LocksCollections => true;

    protected override bool IsMet(Happening.Need need, Holdings held) =>
        need.IsContract ? Required.Contains(need.Step) : planned.Contains(need.Step) || !MayWait(need, held);

    protected override void Fill(Stop gap, Holdings held, List<PlannedCall> calls)
    {
        var needs = Outlook.Immediate(gap).OfType<Happening.Need>().ToList();
        bool IsWanted(Happening.Need need) => !need.IsContract
            && MayWait(need, held)
            && (Procedure.IsAsync || need is { IsCertain: true, Mode: Mode.X })
            && need.Path is { } path
            && Name(path, gap.Gap) is not null;
        var wanted = needs.FindAll(IsWanted);
        var locks = LocksFor(wanted, gap);
        if (!locks.IsEmpty)
        {
            calls.Add(new PlannedCall(CallKind.Acquire, locks, $"For the next statement: {List(locks)}."));
        }
        else if (held.HasBriefLocks && Outlooks[gap].HasWork)
        {
            calls.Add(new PlannedCall(CallKind.EndReads, [], "The last statement's reads are over."));
        }

        held.HasBriefLocks = wanted.Exists(need => need.Mode == Mode.S && (!need.IsCertain || need.Path is AccessPath.Key));
        planned.UnionWith(wanted.Select(need => need.Step));
        foreach (var contract in needs.Where(need => need.IsContract))
        {
            TryRequire(contract, gap, calls);
        }
    }

    private bool MayWait(Happening.Need need, Holdings held) =>
        (need.Mode != Mode.S || Procedure.Options!.Isolation == Isolation.ReadCommitted)
        && (need.Path is null || held.ModeOf(need.Path) != Mode.X);
}
