using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>
/// Lowers the blocks and branches of Roslyn's graph, and adds the edges that it lacks. A <c>finally</c> block or a
/// filter is lowered once for each way through it, so that what follows it is never confused.
/// </summary>
internal sealed class GraphLowering(ControlFlowGraph graph, StepBuilder builder, ExpressionLowering expressions)
{
    private readonly Dictionary<(int Block, Copy? Copy), Step> labels = [];
    private readonly Dictionary<(ControlFlowRegion Region, Copy? Copy), Step?> handlers = [];
    private readonly Dictionary<(ControlFlowRegion Region, Step End), Step> finallies = [];
    private readonly Queue<(BasicBlock Block, Copy? Copy)> pending = new();
    private readonly Variable result = builder.Temporary(builder.Procedure.Symbol?.ReturnType);
    private readonly Step leave = new(new Op.Rethrow());

    public void Run()
    {
        builder.GoTo(LabelOf(0, null));
        while (pending.Count > 0)
        {
            var (block, copy) = pending.Dequeue();
            builder.MoveTo(labels[(block.Ordinal, copy)]);
            builder.Handler = () => HandlerOf(block.EnclosingRegion, copy);
            Lower(block, copy);
        }
    }

    private static bool Contains(ControlFlowRegion region, int block) =>
        block >= region.FirstBlockOrdinal && block <= region.LastBlockOrdinal;

    private void Lower(BasicBlock block, Copy? copy)
    {
        foreach (var operation in block.Operations)
        {
            expressions.Evaluate(operation);
        }

        if (block.Kind == BasicBlockKind.Exit)
        {
            builder.Syntax = null;
            builder.Emit(new Op.Return(), null, result);
            return;
        }

        if (block.ConditionalSuccessor is { } taken)
        {
            var (whenTrue, whenFalse) = block.ConditionKind == ControlFlowConditionKind.WhenTrue
                ? (taken, block.FallThroughSuccessor!)
                : (block.FallThroughSuccessor!, taken);
            var otherwise = StepBuilder.Label();
            expressions.Test(block.BranchValue!, otherwise);
            Follow(whenTrue, copy);
            builder.MoveTo(otherwise);
            Follow(whenFalse, copy);
            return;
        }

        var value = block.BranchValue is null ? null : expressions.Evaluate(block.BranchValue);
        builder.Syntax = block.BranchValue?.Syntax;
        if (block.FallThroughSuccessor?.Semantics == ControlFlowBranchSemantics.Throw)
        {
            var thrown = block.BranchValue.Unconverted() as IObjectCreationOperation;
            builder.Emit(new Op.Throw(thrown is null ? null : builder.Keys.Of(thrown.Type)));
        }
        else if (block.FallThroughSuccessor is { } branch)
        {
            if (block.BranchValue is not null)
            {
                builder.Assign(result, value);
            }

            Follow(branch, copy);
        }
    }

    private void Follow(ControlFlowBranch branch, Copy? copy)
    {
        if (branch.Destination is { } destination)
        {
            var target = copy is { Accept: { } accept } && !Contains(copy.Region, destination.Ordinal)
                ? accept
                : LabelOf(destination.Ordinal, copy);
            builder.GoTo(Through(branch.FinallyRegions.Select(region => (region, copy)), target));
        }
        else if (branch.Semantics == ControlFlowBranchSemantics.StructuredExceptionHandling)
        {
            builder.GoTo(copy?.End);
        }
        else if (branch.Semantics == ControlFlowBranchSemantics.Rethrow)
        {
            builder.Emit(new Op.Throw());
        }
    }

    private Step LabelOf(int block, Copy? copy)
    {
        while (copy is not null && !Contains(copy.Region, block))
        {
            copy = copy.Outer;
        }

        if (!labels.TryGetValue((block, copy), out var label))
        {
            labels[(block, copy)] = label = StepBuilder.Label();
            pending.Enqueue((graph.Blocks[block], copy));
        }

        return label;
    }

    /// <summary>The way to a step through these <c>finally</c> blocks, innermost first.</summary>
    private Step Through(IEnumerable<(ControlFlowRegion Region, Copy? Copy)> regions, Step end)
    {
        foreach (var (region, copy) in regions.Reverse())
        {
            if (!finallies.TryGetValue((region, end), out var start))
            {
                finallies[(region, end)] = start = LabelOf(region.FirstBlockOrdinal, new Copy(region, copy, end, null));
            }

            end = start;
        }

        return end;
    }

    private Step? HandlerOf(ControlFlowRegion region, Copy? copy)
    {
        if (!handlers.TryGetValue((region, copy), out var handler))
        {
            handler = Dispatch(region, copy, []);
            handlers[(region, copy)] = handler = handler == leave ? null : handler;
        }

        return handler;
    }

    /// <summary>Handlers are chosen, and filters run, before any <c>finally</c> block on the way to them.</summary>
    private Step Dispatch(ControlFlowRegion? region, Copy? copy, ImmutableList<(ControlFlowRegion Region, Copy? Copy)> crossed)
    {
        // A lambda's root lies inside the regions of the graph that it is written in.
        for (; region is { Kind: not ControlFlowRegionKind.Root, EnclosingRegion: { } parent }; region = parent)
        {
            if (copy?.Region == region)
            {
                if (region.Kind == ControlFlowRegionKind.Filter)
                {
                    return Through(crossed, copy.End);
                }

                copy = copy.Outer;
            }

            if (region.Kind == ControlFlowRegionKind.Try && parent.Kind == ControlFlowRegionKind.TryAndFinally)
            {
                crossed = crossed.Add((parent.NestedRegions[1], copy));
            }
            else if (region.Kind == ControlFlowRegionKind.Try)
            {
                var clauses = parent.NestedRegions.Skip(1).Reverse();
                var uncaught = Dispatch(parent, copy, crossed);
                return clauses.Aggregate(uncaught, (next, clause) => Clause(clause, copy, crossed, next));
            }
        }

        return Through(crossed, leave);
    }

    private Step Clause(
        ControlFlowRegion clause, Copy? copy, ImmutableList<(ControlFlowRegion Region, Copy? Copy)> crossed, Step next)
    {
        var filter = clause.Kind == ControlFlowRegionKind.FilterAndHandler ? clause.NestedRegions[0] : null;
        var body = Through(crossed, LabelOf((filter is null ? clause : clause.NestedRegions[1]).FirstBlockOrdinal, copy));
        var matched = filter is null ? body : LabelOf(filter.FirstBlockOrdinal, new Copy(filter, copy, next, body));
        var type = builder.Keys.Of(clause.ExceptionType);
        return type.Id is "" or "T:System.Exception" && clause.ExceptionType is not ITypeParameterSymbol
            ? matched
            : new Step(new Op.Catch(type)) { Next = matched, Else = next };
    }

    /// <summary>One way through a <c>finally</c> block or a filter.</summary>
    private sealed class Copy(ControlFlowRegion region, Copy? outer, Step end, Step? accept)
    {
        public ControlFlowRegion Region { get; } = region;

        public Copy? Outer { get; } = outer;

        /// <summary>What follows the block, or a filter's refusal.</summary>
        public Step End { get; } = end;

        /// <summary>What follows a filter's acceptance.</summary>
        public Step? Accept { get; } = accept;
    }
}
