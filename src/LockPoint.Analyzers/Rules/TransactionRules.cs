using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;

namespace LockPoint.Analyzers.Rules;

/// <summary>Judges one transaction: by its paths, by its footprint, by its plan, and by what it does to objects.</summary>
internal static class TransactionRules
{
    /// <param name="analysis">The analysis.</param>
    /// <param name="root">The transaction.</param>
    /// <param name="call">The call of <c>Run</c> that starts it, if it has no entry point.</param>
    /// <param name="order">Collects the orders in which locks are taken.</param>
    /// <param name="reporter">Collects the findings.</param>
    public static void Check(Analysis analysis, Root root, Site? call, LockOrderRules order, Reporter reporter)
    {
        var plan = new Lazy<PlanResult>(() =>
            root.Kind == RootKind.Method ? Planner.For(analysis, root.Procedure) : Planner.AsWritten(analysis, root));
        var planRules = new PlanRules(analysis, root, plan);
        var findings = OnPaths(analysis, root, order).Where(finding => !planRules.IsMetOnEntry(finding))
            .Concat(new EffectRules(analysis, root).Check())
            .Concat(new StoredCodeRules(analysis, root).Check())
            .Concat(WaitRules.CheckTimeouts(analysis, root.Procedure))
            .Concat(planRules.Check())
            .Concat(OnObjects(analysis, root.Procedure, plan));
        foreach (var finding in findings)
        {
            // Code that stands in another member is reported at the call that runs it.
            var isInPlace = call is null
                || (finding.Site.Syntax?.SyntaxTree == call.Syntax!.SyntaxTree && root.Procedure.Enclosing is not null);
            reporter.Add(isInPlace ? finding : finding with { Site = call! });
        }
    }

    private static IEnumerable<Finding> OnPaths(Analysis analysis, Root root, LockOrderRules order)
    {
        if (analysis.VerdictOn(root) is not { } verdict)
        {
            return [];
        }

        bool IsReportedIn(Procedure callee, Finding finding) => callee != root.Procedure && callee.Syntax is not null
            && analysis.VerdictOn(new Root(callee, callee.Options!, RootKind.Method))?.Findings.Exists(finding.IsSameMistake) == true;

        bool IsReportedElsewhere(Finding finding) => finding.Trail.Count > 1
            && (verdict.Findings.Exists(direct => direct.Trail.Count == 1 && direct.IsSameMistake(finding))
                || finding.Through.Any(callee => IsReportedIn(callee, finding)));

        var member = root.Procedure.Outermost;
        order.Add(member.Symbol is { } method ? $"{method.ContainingType.Name}.{method.Name}" : member.Name, verdict.Order);

        // An entry point tells the runtime to keep its locks longer; nothing else can.
        var isUnaided = root.Kind != RootKind.Method || root.Procedure.Symbol!.CanBeOverridden();
        return verdict.Findings.Where(finding => !IsReportedElsewhere(finding))
            .Concat(verdict is { AliasHazard: { } hazard, IsClean: true } && isUnaided ? [hazard] : []);
    }

    private static IEnumerable<Finding> OnObjects(Analysis analysis, Procedure body, Lazy<PlanResult> plan)
    {
        var uses = analysis.Usages.Within(body);
        var hasContract = body.Symbol is { } method && !analysis.Code.ContractsOf(method).IsEmpty;
        return (hasContract ? [] : UnguardedStateRules.Check(analysis.Code, body, uses))
            .Concat(SetUpRules.Check(body, analysis.Footprints.Of(body), uses, () => plan.Value.Plan.MarksHandOvers));
    }
}
