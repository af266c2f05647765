using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Finds the recursions that can go hand over hand: those whose callers need no node once the call is made.
/// The woven body then declares a local function of the callee's name, which leads to a woven copy of it.
/// </summary>
internal static class TreeRecursion
{
    public static Plan Extend(Analysis analysis, Procedure procedure, SyntaxNode body, Plan plan)
    {
        var members = ((TypeDeclarationSyntax)procedure.Syntax!.Parent!).Members;
        bool CanWeave(Procedure helper) => helper != procedure
            && helper.Syntax is MethodDeclarationSyntax declaration
            && members.Contains(declaration)
            && !helper.PassesCallerName
            && !helper.IsAsync
            && analysis.Footprints.Of(helper).Has(EffectKind.Access)
            && Planner.BodyOf(declaration) is { } own
            && Planner.WhyNotWoven(helper.Symbol!, own) is null
            && CanRedirect(analysis, procedure, body, helper)
            && (CanRedirect(analysis, helper, own, helper) || !CallGraph.Callees(helper).Contains(helper));

        HelperPlan PlanOf(Procedure helper)
        {
            var declaration = (MethodDeclarationSyntax)helper.Syntax!;
            var planner = new TreePlanner(analysis, helper, Planner.BodyOf(declaration)!);
            var insertions = planner.Run(new Holdings { Unnamed = Mode.X.Bit() }, canInsert: true);
            return new HelperPlan(members.IndexOf(declaration), insertions);
        }

        var helpers = CallGraph.Callees(procedure).Where(CanWeave).Select(PlanOf);
        return plan with
        {
            RecursesHandOverHand = CanRedirect(analysis, procedure, body, procedure),
            Helpers = [.. helpers.Where(helper => !helper.Insertions.IsEmpty)],
        };
    }

    /// <summary>
    /// Whether every use of the callee's name in the body is a plain call of it, after which no lock is needed.
    /// </summary>
    private static bool CanRedirect(Analysis analysis, Procedure caller, SyntaxNode body, Procedure callee)
    {
        var method = callee.Symbol!;
        bool IsPlainCall(Step step) => step.Op is Op.Call
            && step.Callee!.Dispatch.Targets is [{ IsJoined: false } target]
            && target.Procedure == callee;
        var calls = caller.Steps.Where(IsPlainCall).ToList();
        var invoked = calls.Select(call => (call.Site.Syntax as InvocationExpressionSyntax)?.Expression).ToList();
        bool IsInvoked(SyntaxToken token) => token.Parent is IdentifierNameSyntax name && invoked.Contains(name);
        var effects = new StepEffects(analysis.Footprints, caller);
        bool MayNeedLock(Step step) =>
            effects.Of(step).Any(use => use.Effect.NeedsLock || use.Effect.Kind is EffectKind.Unseen or EffectKind.Invoke);

        return calls.Count > 0
            && method is { IsGenericMethod: false, IsExtensionMethod: false, RefKind: RefKind.None }
            && method.ContainingType is { IsValueType: false }
            && !method.CanBeOverridden()
            && !method.ContainingType.IsExtensionBlock()
            && !caller.Symbol!.Parameters.Any(parameter => parameter.Name == method.Name)
            && body.DescendantTokens().Where(token => token.ValueText == method.Name).All(IsInvoked)
            && !Paths.After(calls).Any(MayNeedLock);
    }
}
