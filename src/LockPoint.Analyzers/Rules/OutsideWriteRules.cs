using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Rules;

/// <summary>
/// LP4002: guarded writes and contract calls, in code that has no transaction and is no helper, or in the helpers that
/// it calls.
/// </summary>
internal sealed class OutsideWriteRules(Analysis analysis, Procedure member, Reporter report)
{
    private const string Remedy = "make this a [Transaction] method, give it a Transaction parameter, or add [RequiresLock]";

    private readonly List<Procedure> functions = CallGraph.WithNested(member);

    /// <summary>Whether a call needs a transaction because of what a helper does.</summary>
    public static bool IsOwed(Analysis analysis, IMethodSymbol method)
    {
        var code = analysis.Code;
        var mayMatter = code.IsOwn(method)
            ? (method.CanBeOverridden() ? code.Hierarchy.Implementations(method.OriginalDefinition) : [method])
                .Any(code.Helpers.MayConcernLocks)
            : code.IsUserCode(method) && code.HasSummary(method);
        return mayMatter && code.CalleeOf(method, isVirtual: true).Dispatch.Targets
            .Any(target => !target.IsJoined && analysis.Usages.Of(target.Procedure).Uses.Any(NeedsTransaction));
    }

    public void Check()
    {
        foreach (var function in functions.Where(function => !IsInside(function) && !LeavesItToCallers(function)))
        {
            var uses = analysis.Usages.Within(function);
            var owed = uses.All.Where(entry => NeedsTransaction(entry.Use) && !uses.IsPrivate(entry.Use.Target, entry.Step));
            foreach (var (step, use) in owed)
            {
                if (!RunsElsewhere(step, use, uses))
                {
                    Report(step, use, IsCallback(function) ? "make the write in the body, as a callback runs after it" : Remedy);
                }
            }
        }
    }

    private static bool NeedsTransaction(Use use) => use is { IsOwed: true, Kind: UseKind.Write or UseKind.Contract };

    /// <summary>A lambda that is not run privately is judged by itself, and so not again where it is invoked.</summary>
    private bool RunsElsewhere(Step step, Use use, StepUses uses) => use.Inner is { } inner && step.Op is not Op.Call
        && uses.Of(step).Exists(run => run is { Kind: UseKind.Run, Target: Referent.Code code }
            && functions.Contains(code.Procedure) && !LeavesItToCallers(code.Procedure));

    private void Report(Step step, Use use, string remedy)
    {
        var site = use.Inner ?? step.Site;
        if (site.Syntax is null || Helpers.IsGenerated(site.Syntax))
        {
            return;
        }

        var writes = use.Mode.WritePart() != Mode.None;
        var isDirect = step.Op is not Op.Call || use.Inner is not null;
        var subject = site.Subject ?? "the resource";
        if (!writes)
        {
            report.Add(new Finding(Descriptors.NotCovered, site, subject, use.Mode.LongName(), use.Name));
            return;
        }

        var helper = step.Callee is { IsConstructor: true, Symbol: { } constructor }
            ? $"The constructor of '{constructor.ContainingType.Name}'"
            : $"'{step.Callee?.Name}'";
        var property = use.Target is Referent.Found { Via: { Type.IsCollection: true } holder } ? holder.Name : null;
        var problem = (isDirect, use.Kind) switch
        {
            (true, UseKind.Write) => $"'{site.Syntax}' writes guarded state outside a transaction",
            (true, _) => $"'{use.Name}' needs {use.Mode.LongName()} on '{subject}', and is called outside a transaction",
            (false, UseKind.Write) => $"{helper} writes '{property ?? use.Name}', and is called outside a transaction",
            _ => $"{helper} calls '{use.Name}', which needs a lock, and is called outside a transaction",
        };
        report.Add(new Finding(Descriptors.WriteOutside, site, problem, remedy));
    }

    private bool IsInside(Procedure function) =>
        (function.Symbol is { } symbol
            && (symbol.TakesTransaction() || function.Options is not null || !analysis.Code.ContractsOf(symbol).IsEmpty))
        || (function.Enclosing is { } outer && !IsCallback(function) && IsInside(outer));

    private bool IsCallback(Procedure function) => MakerOf(function) is { } maker && maker.Steps.Any(escape =>
        escape.Op is Op.Escape && escape.Has(StepTraits.AfterTheEnd) && maker.Steps.Any(step =>
            step.Code == function && step.Target == escape.Subject));

    /// <summary>An initializer that a constructor runs has no maker, and is judged as a member of its own.</summary>
    private bool LeavesItToCallers(Procedure function) =>
        function == member || function.Symbol?.MethodKind == MethodKind.LocalFunction
            ? function.IsHelper()
            : MakerOf(function) is not { } maker || analysis.Usages.Within(maker).RunsPrivately(function);

    private Procedure? MakerOf(Procedure function) => functions.Find(maker => maker.Steps.Any(step => step.Code == function));
}
