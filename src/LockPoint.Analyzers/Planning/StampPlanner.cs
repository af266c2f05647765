using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Plans the waits of an async body under timestamps. Nothing is held, so an older write can arrive at any time:
/// each statement awaits the older writers of what it uses, just before it runs.
/// </summary>
internal sealed class StampPlanner(Analysis analysis, Procedure procedure, SyntaxNode body)
    : BodyPlanner(analysis, procedure, body, Scheme.TwoPhase)
{
    protected override bool IsMet(Happening.Need need, Holdings held) => true;

    protected override void Fill(Stop gap, Holdings held, List<PlannedCall> calls)
    {
        var named = Outlook.Immediate(gap).OfType<Happening.Need>()
            .Where(need => need.Path is { } path && Name(path, gap.Gap) is not null);
        var used = LocksFor(named, gap);
        calls.AddRange(used.IsEmpty ? [] : [new PlannedCall(CallKind.Acquire, used, $"Awaits older writers of {List(used)}.")]);
    }
}
