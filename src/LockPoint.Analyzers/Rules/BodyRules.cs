using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>Finds the transactions, contracts and stray accesses in one member's code, and hands each to its rules.</summary>
internal static class BodyRules
{
    public static void Check(OperationBlockAnalysisContext context, Analysis analysis, LockOrderRules order)
    {
        var owner = context.OwningSymbol;
        var blocks = context.OperationBlocks.Where(block => block.Kind is not (OperationKind.Attribute or OperationKind.ParameterInitializer)).ToList();
        if (blocks.Count == 0 || ResourceShape.IsGenerated(blocks[0].Syntax.SyntaxTree))
        {
            return;
        }

        var survey = new Survey(analysis.Code.Compilation, owner);
        blocks.ForEach(survey.Visit);
        var method = owner as IMethodSymbol;
        var options = method is null || !method.TakesTransaction() ? null : TransactionOptions.Of(method) ?? Inherited(method);
        survey.Functions.ForEach(function => DeclarationRules.CheckMethod(function, context.ReportDiagnostic));
        if (options is null && survey.IsEmpty)
        {
            return;
        }

        var findings = analysis.Code.Use(
            () =>
            {
                var report = new Reporter();
                var hasContract = method is not null && !method.TakesTransaction() && !analysis.Code.ContractsOf(method).IsEmpty;
                var member = new Lazy<Procedure?>(() => analysis.Code.ProcedureOf(owner, blocks[0].Ancestors().LastOrDefault() ?? blocks[0]));
                if ((survey.Writes || survey.Callees.Any(callee => NeedsTransaction(analysis, callee))) && member.Value is { } caller)
                {
                    new OutsideWriteRules(analysis, caller, report).Check();
                }

                new OutsideReadRules(analysis, owner, member, report).Check(survey);
                CloneRules.Check(survey.Clones, analysis.Code.Hierarchy, report);
                EnlistRules.Check(survey.Enlistments, owner, report);
                var needsFlow = options is not null || hasContract || survey.Runs.Count > 0 || survey.Catches.Exists(clause => clause.EnclosingFunctions(owner).Any(Symbols.TakesTransaction));
                if (needsFlow && member.Value is { } procedure)
                {
                    if (options is not null && Enum.IsDefined(typeof(Protocol), options.Protocol) && options.Isolation != Isolation.Other)
                    {
                        TransactionRules.Check(analysis, new Root(procedure, options, procedure.Options is null ? RootKind.Unplanned : RootKind.Method), null, order, report);
                    }
                    else if (hasContract)
                    {
                        analysis.VerdictOn(new Root(procedure, new TransactionOptions(Protocol.TwoPhase, InferLocks: false), RootKind.Contract))!.Findings.ForEach(report.Add);
                    }

                    survey.Runs.ForEach(run => CheckRun(analysis, procedure, run, owner, order, report));
                    CatchRules.Check(analysis, procedure, survey.Catches.Where(clause => clause.EnclosingFunctions(owner).Any(Symbols.TakesTransaction)), report);
                    report.HidesUnproved = procedure.HasErrors;
                }

                return report;
            },
            context.CancellationToken);
        findings.Flush(context.ReportDiagnostic, owner);
    }

    private static bool NeedsTransaction(Analysis analysis, IMethodSymbol callee) =>
        (MayHaveContract(callee) && !analysis.Code.ContractsOf(callee).IsEmpty) || (!callee.TakesTransaction() && OutsideWriteRules.IsOwed(analysis, callee));

    private static bool MayHaveContract(IMethodSymbol method) =>
        method.ContainingType.TypeKind == TypeKind.Interface || method.ContainingType.IsResource() || method.Parameters.Any(parameter => parameter.Type.IsResource());

    /// <summary>An override, or an implementation, runs under the entry point of the method that it stands in for.</summary>
    private static TransactionOptions? Inherited(IMethodSymbol method) => Contract.Bases(method).Select(TransactionOptions.Of).FirstOrDefault(options => options is not null);

    private static void CheckRun(Analysis analysis, Procedure procedure, IInvocationOperation run, ISymbol owner, LockOrderRules order, Reporter report)
    {
        // Directly inside a transaction, it joins that one and is judged with it.
        if (run.EnclosingFunctions(owner).FirstOrDefault(function => function.MethodKind != MethodKind.LocalFunction || function.TakesTransaction())?.TakesTransaction() == true)
        {
            return;
        }

        foreach (var (caller, step) in CallGraph.WithNested(procedure).SelectMany(nested => nested.Steps.Select(step => (nested, step))).Where(entry => entry.step.Op == Op.Transact && entry.step.Site.Syntax == run.Syntax).Take(1))
        {
            foreach (var origin in new Origins(analysis.Footprints, caller, stopsAtLocals: false).Of(step.Subject))
            {
                if (origin is not Origin.Code { Procedure: var body })
                {
                    report.Add(new Finding(Reports.Unproved, step.Site, "it is not known what the delegate does; pass a lambda or a method"));
                }
                else if (body.IsAsync && !step.Has(StepTraits.Awaitable))
                {
                    report.Add(new Finding(Descriptors.TransactionShape.Id, step.Site, body.Name, "Run would commit at its first await; use RunAsync"));
                }
                else if (Enum.IsDefined(typeof(Protocol), (int)step.Constant))
                {
                    // What is right at the strongest level is right at any.
                    var isolation = step.Isolation == Isolation.Other ? Isolation.Serializable : step.Isolation;
                    TransactionRules.Check(analysis, new Root(body, new TransactionOptions((Protocol)step.Constant, InferLocks: true, isolation), RootKind.Unplanned), step.Site, order, report);
                }
                else
                {
                    report.Add(new Finding(Reports.Unproved, step.Site, "the protocol is not a constant"));
                }
            }
        }
    }
}
