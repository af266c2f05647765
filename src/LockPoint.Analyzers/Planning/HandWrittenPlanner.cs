using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Plans a body that has lock calls of its own. They are checked against the locks as written, so nothing is taken
/// early or released: only a lock that the next statement would take anyway, for a contract or to await it.
/// </summary>
internal sealed class HandWrittenPlanner(
    Analysis analysis, Procedure procedure, SyntaxNode body, Scheme scheme, Verdict verdict, bool awaits)
    : BodyPlanner(analysis, procedure, body, scheme)
{
    protected override bool IsMet(Happening.Need need, Holdings held) =>
        !verdict.LeavesUnmet(need.Step, need.IsContract) || Required.Contains(need.Step);

    protected override void Fill(Stop gap, Holdings held, List<PlannedCall> calls)
    {
        var onDemand = Outlook.Immediate(gap)
            .TakeWhile(happening => happening is not Happening.LockCall)
            .OfType<Happening.Need>()
            .Where(need => verdict.OnDemand.ContainsKey(need.Step));
        foreach (var need in onDemand)
        {
            if ((need.IsContract || awaits) && !(need.IsCertain && TryRequire(need, gap, calls)))
            {
                return;
            }
        }
    }
}
