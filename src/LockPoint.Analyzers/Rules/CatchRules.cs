using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4006: a <c>catch</c> that can take the abort signal and carry on.</summary>
internal static class CatchRules
{
    private const string Signal = "TransactionAbortedException";

    public static void Check(Analysis analysis, Procedure procedure, IEnumerable<ICatchClauseOperation> clauses, Reporter report)
    {
        foreach (var clause in clauses.Where(TakesSignal))
        {
            var attempt = (ITryOperation)clause.Parent!;
            if (attempt.Catches.First(TakesSignal) == clause
                && CarriesOn(clause)
                && MaySignal(analysis, procedure, new Site(attempt.Body.Syntax)))
            {
                report.Add(new Finding(Descriptors.SwallowedAbort, new Site(clause.Syntax)));
            }
        }
    }

    /// <summary>A filter that looks at the exception is taken to know what it wants.</summary>
    private static bool TakesSignal(ICatchClauseOperation clause) => clause.ExceptionType.IsLockPoint(Signal)
        || ((clause.ExceptionType.SpecialType == SpecialType.System_Object || clause.ExceptionType.FullName() == "System.Exception")
            && !FiltersByException(clause));

    private static bool FiltersByException(ICatchClauseOperation clause) =>
        clause.Filter is { } filter
        && filter.DescendantsAndSelf().OfType<ILocalReferenceOperation>()
            .Any(local => clause.Locals.Contains(local.Local, SymbolEqualityComparer.Default));

    private static bool CarriesOn(ICatchClauseOperation clause) =>
        clause.Syntax is CatchClauseSyntax { Block: var block }
        && !block.DescendantNodes().OfType<IfStatementSyntax>().Any(RethrowsSignal)
        && clause.SemanticModel?.AnalyzeControlFlow(block) is { Succeeded: true } flow
        && (flow.EndPointIsReachable || !flow.ExitPoints.IsEmpty);

    private static bool RethrowsSignal(IfStatementSyntax test) =>
        test.Condition.ToString().Contains(Signal) && test.DescendantNodes().OfType<ThrowStatementSyntax>().Any();

    private static bool MaySignal(Analysis analysis, Procedure procedure, Site block) => CallGraph.WithNested(procedure).Any(nested =>
    {
        var effects = new StepEffects(analysis.Footprints, nested);
        return nested.Steps.Where(step => block.Contains(step.Site))
            .SelectMany(effects.Of)
            .Any(use => use.Effect.Kind <= EffectKind.Release);
    });
}
