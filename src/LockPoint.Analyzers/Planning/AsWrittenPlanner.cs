using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;

namespace LockPoint.Analyzers.Planning;

/// <summary>Walks a body that gets no lock calls from a plan, only to find where it waits.</summary>
internal sealed class AsWrittenPlanner(Analysis analysis, Root root, SyntaxNode body)
    : BodyPlanner(analysis, root.Procedure, body, root.Options.Scheme)
{
    private readonly Verdict? verdict = analysis.VerdictOn(root);

    protected override bool IsMet(Happening.Need need, Holdings held) => verdict?.OnDemand.ContainsKey(need.Step) == false;

    protected override void Fill(Stop gap, Holdings held, List<PlannedCall> calls)
    {
    }
}
