using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Adds to a plan, under any protocol, the calls that take no lock: where a factory's work ends and the body's begins, and
/// where the body acts outside.
/// </summary>
internal sealed class Marks(Analysis analysis, Procedure procedure, SyntaxNode body)
{
    private static readonly PlannedCall HandOver =
        new(CallKind.HandOver, [], "What a factory has written so far stays; what follows is the body's.");

    private static readonly PlannedCall BeforeEffect = new(CallKind.BeforeEffect, [], "The next call must not be repeated.");

    private readonly Footprint footprint = analysis.Footprints.Of(procedure);
    private readonly StatementGraph graph = new(body);

    /// <param name="plan">The lock calls.</param>
    /// <param name="isPlanned">
    /// Whether the plan names what a step uses, and so has asked its keeper for it before the statement.
    /// </param>
    public Plan AddTo(Plan plan, Func<Step, bool> isPlanned)
    {
        var effects = new StepEffects(analysis.Footprints, procedure);
        if (procedure.Options!.AllowsLockCalls && (footprint.Has(EffectKind.Act) || footprint.Has(EffectKind.Output)))
        {
            plan = Insert(plan, BeforeEffect, procedure.Steps.Where(step =>
                effects.Of(step).Any(use => use.Effect.Kind is EffectKind.Act or EffectKind.Output)));
        }

        var uses = analysis.Usages.Within(procedure);
        var factories = uses.Constructing.Concat(procedure.Steps.Where(step => MayHideFactory(step, effects))).ToList();
        if (factories.Count == 0)
        {
            return plan;
        }

        var later = Paths.After(factories);
        var writes = uses.All
            .Where(entry => entry.Use.Kind == UseKind.Write && MayBeNew(entry.Use.Target, entry.Step))
            .ToList();
        var asked = writes.Select(write => (write.Step, Keeper: uses.KeeperOf(write.Use.Target, write.Step)?.Site))
            .Where(write => write.Keeper is not null && Askers(write.Keeper).Any(ask =>
                graph.SegmentOf(ask.Site.Syntax) == graph.SegmentOf(write.Step.Site.Syntax)))
            .Where(write => !(isPlanned(write.Step) && (write.Keeper == write.Step || write.Keeper!.Op is Op.Load))).ToList();
        var spans = asked
            .Select(write => write.Keeper == write.Step || IsQuery(write.Keeper!) ? null : Wrappable(write.Keeper!))
            .ToList();

        // A delegate's writes cannot be seen, so the runtime's own judgement is better, unless a factory would mislead it.
        var misleads = uses.All.Any(entry =>
            entry.Use is { Kind: UseKind.Obtain, Target: Referent.Found { Keeper.Factory: >= Factory.Reads } });
        bool MayWriteUnseen(Step step) => effects.Of(step)
            .Any(use => use.Effect is { Kind: EffectKind.Invoke } or { Kind: EffectKind.Unseen, Origin: not null });
        var marked = writes.Select(write => write.Step)
            .Where(step => later.Contains(step) || uses.Constructing.Contains(step))
            .Concat(procedure.Steps.Where(step => later.Contains(step) && MayWriteUnseen(step)));
        (int, int) InBody(SyntaxNode node) => (node.SpanStart - body.SpanStart, node.Span.End - body.SpanStart);
        return Insert(plan, HandOver, marked) with
        {
            MarksHandOvers = !spans.Contains(null) && (misleads || !footprint.RunsUnknownDelegate),
            HandedOver = [.. spans.OfType<SyntaxNode>().Distinct().Select(InBody)],
        };
    }

    private static bool IsQuery(Step keeper) => keeper.Op is Op.View or Op.Unknown { Provenance: Provenance.Selected };

    /// <summary>A query asks its keeper wherever it is enumerated.</summary>
    private IEnumerable<Step> Askers(Step keeper) => IsQuery(keeper)
        ? procedure.Steps.Where(step => step.Op is Op.Enumerate).Append(keeper)
        : [keeper];

    /// <summary>Library code that can call nothing of the user's constructs no resource.</summary>
    private static bool MayHideFactory(Step step, StepEffects effects) =>
        step.Op is Op.Call or Op.Invoke or Op.Opaque
        && effects.Of(step).Any(use => use.Effect.Kind is EffectKind.Unseen or EffectKind.Invoke);

    /// <summary>An argument was there before the body ran, and a constructor is part of its own factory.</summary>
    private static bool MayBeNew(Referent target, Step write) =>
        target is not Referent.Found { Root: not null, IsInside: false } && (target as Referent.Made)?.IsBuiltBy(write) != true;

    /// <summary>The expression of a step, if a call around it means the same.</summary>
    private ExpressionSyntax? Wrappable(Step step)
    {
        if (step.Site.Syntax is not ExpressionSyntax expression
            || expression is ImplicitObjectCreationExpressionSyntax or CollectionExpressionSyntax
            || expression.GetFirstToken().Parent is MemberBindingExpressionSyntax or BracketedArgumentListSyntax)
        {
            return null;
        }

        expression = expression.Parent as AwaitExpressionSyntax ?? expression;
        return analysis.Code.ModelOf(expression.SyntaxTree).GetOperation(expression) is { Type.IsReferenceType: true } operation
            && !operation.Type.IsTask()
            && !operation.IsAssigned()
            && expression.Parent is not (RefExpressionSyntax or ArgumentSyntax { RefKindKeyword.RawKind: not 0 })
            && !operation.Ancestors().Any(QuotesItsArguments)
                ? expression
                : null;
    }

    private static bool QuotesItsArguments(IOperation operation) => operation.ChildOperations.OfType<IArgumentOperation>()
        .Any(argument => argument.Parameter?.HasAttributeNamed("CallerArgumentExpressionAttribute") == true);

    /// <summary>Puts a call after the other calls in each gap that leads to one of the steps.</summary>
    private Plan Insert(Plan plan, PlannedCall call, IEnumerable<Step> steps)
    {
        var segments = steps.Select(step => graph.SegmentOf(step.Site.Syntax)).ToImmutableHashSet();
        var insertions = plan.Insertions.ToList();
        var gaps = graph.Stops.Where(stop => stop.Gap is not null && StatementGraph.SegmentsAfter(stop).Any(segments.Contains));
        foreach (var gap in gaps)
        {
            var added = Insertion.At(gap.Gap!, body, [call]);
            var known = insertions.Find(other => other.Statement == added.Statement && other.IsAfter == added.IsAfter);
            insertions.Remove(known!);
            insertions.Add(known is null ? added : known with { Calls = known.Calls.Add(call) });
        }

        return plan with { Insertions = [.. insertions.OrderBy(insertion => insertion.Offset)] };
    }
}
