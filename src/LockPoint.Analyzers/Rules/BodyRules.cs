using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>Finds the transactions, contracts and stray accesses in one member's code, and hands each to its rules.</summary>
internal static class BodyRules
{
    public static void Check(OperationBlockAnalysisContext context, Analysis analysis, LockOrderRules order)
    {
        var owner = context.OwningSymbol;
        var blocks = context.OperationBlocks
            .Where(block => block.Kind is not (OperationKind.Attribute or OperationKind.ParameterInitializer))
            .ToList();
        if (blocks.Count == 0 || ResourceShape.IsGenerated(blocks[0].Syntax.SyntaxTree))
        {
            return;
        }

        var survey = new Survey(analysis.Code.Compilation, owner);
        blocks.ForEach(survey.Visit);
        var method = owner as IMethodSymbol;
        var options = method is null || !method.TakesTransaction() ? null : TransactionOptions.Of(method) ?? Inherited(method);
        survey.Functions.ForEach(function => DeclarationRules.CheckMethod(function, context.ReportDiagnostic));

        // Most members end here, and do not wait for the code base.
        if (options is null && survey.OnlyCalls && survey.Callees.All(callee => IsPlainlyHarmless(analysis.Code, callee)))
        {
            return;
        }

        analysis.Code.Use(() => Judge(analysis, owner, blocks[0], survey, options, order), context.CancellationToken)
            .Flush(context.ReportDiagnostic, owner);
    }

    /// <summary>If the budget runs out, what was found until then stands.</summary>
    private static Reporter Judge(
        Analysis analysis, ISymbol owner, IOperation block, Survey survey, TransactionOptions? options, LockOrderRules order)
    {
        var report = new Reporter();
        var member = new Lazy<Procedure?>(() => analysis.Code.ProcedureOf(owner, block.Ancestors().LastOrDefault() ?? block));
        try
        {
            CloneRules.Check(survey.Clones, analysis.Code.Hierarchy, report);
            EnlistRules.Check(survey.Enlistments, owner, report);
            WaitRules.CheckConditions(survey.Waits, report);
            if ((survey.Writes || survey.Callees.Any(callee => NeedsTransaction(analysis, callee))) && member.Value is { } caller)
            {
                new OutsideWriteRules(analysis, caller, report).Check();
            }

            new OutsideReadRules(analysis, owner, member, report).Check(survey);
            CheckTransactions(analysis, owner, member, survey, options, order, report);
        }
        catch (Exception error) when (Budget.IsExceeded(error))
        {
            var place = block.Syntax.FirstAncestorOrSelf<MethodDeclarationSyntax>();
            report.Add(new Finding(Descriptors.Unproved, new Site(place), "it is too complex to analyze; split it up"));
        }

        return report;
    }

    private static void CheckTransactions(
        Analysis analysis,
        ISymbol owner,
        Lazy<Procedure?> member,
        Survey survey,
        TransactionOptions? options,
        LockOrderRules order,
        Reporter report)
    {
        var hasContract = owner is IMethodSymbol method && !method.TakesTransaction() && !analysis.Code.ContractsOf(method).IsEmpty;
        var catches = survey.Catches.FindAll(clause => clause.EnclosingFunctions(owner).Any(Symbols.TakesTransaction));
        if (!(options is not null || hasContract || survey.Runs.Count + catches.Count > 0) || member.Value is not { } procedure)
        {
            return;
        }

        report.HidesUnproved = procedure.HasErrors;
        if (options is not null && Enum.IsDefined(typeof(Protocol), options.Protocol) && options.Isolation != Isolation.Other)
        {
            var kind = procedure.Options is null ? RootKind.Unplanned : RootKind.Method;
            TransactionRules.Check(analysis, new Root(procedure, options, kind), null, order, report);
        }
        else if (hasContract)
        {
            var terms = new TransactionOptions(Protocol.TwoPhase, InferLocks: false);
            analysis.VerdictOn(new Root(procedure, terms, RootKind.Contract))!.Findings.ForEach(report.Add);
        }

        survey.Runs.ForEach(run => CheckRun(analysis, procedure, run, owner, order, report));
        CatchRules.Check(analysis, procedure, catches, report);
    }

    private static bool IsPlainlyHarmless(CodeBase code, IMethodSymbol callee) =>
        code.IsOwn(callee) && !callee.CanBeOverridden() && !MayHaveContract(callee) && !code.Helpers.MayConcernLocks(callee);

    private static bool NeedsTransaction(Analysis analysis, IMethodSymbol callee) =>
        (MayHaveContract(callee) && !analysis.Code.ContractsOf(callee).IsEmpty)
            || (!callee.TakesTransaction() && OutsideWriteRules.IsOwed(analysis, callee));

    private static bool MayHaveContract(IMethodSymbol method) =>
        method.ContainingType.TypeKind == TypeKind.Interface || method.ContainingType.IsResource()
            || method.Parameters.Any(parameter => parameter.Type.IsResource());

    /// <summary>An override, or an implementation, runs under the entry point of the method that it stands in for.</summary>
    private static TransactionOptions? Inherited(IMethodSymbol method) =>
        Contract.Bases(method).Select(TransactionOptions.Of).FirstOrDefault(options => options is not null);

    private static void CheckRun(
        Analysis analysis, Procedure procedure, IInvocationOperation run, ISymbol owner, LockOrderRules order, Reporter report)
    {
        // Directly inside a transaction, it joins that one and is judged with it.
        var enclosing = run.EnclosingFunctions(owner)
            .FirstOrDefault(function => function.MethodKind != MethodKind.LocalFunction || function.TakesTransaction());
        if (enclosing?.TakesTransaction() == true)
        {
            return;
        }

        var calls = CallGraph.WithNested(procedure)
            .SelectMany(nested => nested.Steps.Select(step => (nested, step)))
            .Where(entry => entry.step.Op is Op.Transact && entry.step.Site.Syntax == run.Syntax);
        foreach (var (caller, step) in calls.Take(1))
        {
            foreach (var origin in new Origins(analysis.Footprints, caller, stopsAtLocals: false).Of(step.Subject))
            {
                if (origin is not Origin.Code { Procedure: var body })
                {
                    report.Add(new Finding(
                        Descriptors.Unproved, step.Site, "it is not known what the delegate does; pass a lambda or a method"));
                }
                else if (body.IsAsync && !step.Has(StepTraits.Awaitable))
                {
                    report.Add(new Finding(
                        Descriptors.TransactionShape, step.Site, body.Name, "Run would commit at its first await; use RunAsync"));
                }
                else if (step.Op is Op.Transact { Protocol: { } protocol } terms && Enum.IsDefined(typeof(Protocol), protocol))
                {
                    // What is right at the strongest level is right at any.
                    var isolation = terms.Isolation == Isolation.Other ? Isolation.Serializable : terms.Isolation;
                    var options = new TransactionOptions(protocol, InferLocks: true, isolation);
                    TransactionRules.Check(analysis, new Root(body, options, RootKind.Unplanned), step.Site, order, report);
                }
                else
                {
                    report.Add(new Finding(Descriptors.Unproved, step.Site, "the protocol is not a constant"));
                }
            }
        }
    }
}
