using Microsoft.CodeAnalysis.FlowAnalysis;

namespace LockPoint.Analyzers.Flow.Graphs;

/// <summary>
/// Goes through the blocks and branches of Roslyn's graph, and adds the edges that it lacks. A <c>finally</c> block or a
/// filter is lowered once for each way through it, so that what follows it is never confused.
/// </summary>
/// <param name="graph">The code.</param>
/// <param name="leave">The step that passes an exception on to the caller.</param>
internal abstract class GraphWalk<TStep>(ControlFlowGraph graph, TStep leave)
    where TStep : Node<TStep>
{
    private readonly Dictionary<(int Block, Copy? Copy), TStep> labels = [];
    private readonly Dictionary<(ControlFlowRegion Region, Copy? Copy), TStep?> handlers = [];
    private readonly Dictionary<(ControlFlowRegion Region, TStep End), TStep> finallies = [];
    private readonly Queue<(BasicBlock Block, Copy? Copy)> pending = new();

    public void Run()
    {
        GoTo(LabelOf(0, null));
        while (pending.Count > 0)
        {
            var (block, copy) = pending.Dequeue();
            MoveTo(labels[(block.Ordinal, copy)]);
            Lower(block, () => HandlerOf(block.EnclosingRegion, copy));
            Leave(block, copy);
        }
    }

    protected abstract TStep Label();

    protected abstract void MoveTo(TStep label);

    protected abstract void GoTo(TStep? label);

    /// <summary>
    /// Lowers a block's operations. The function makes, when first asked, the step that an exception goes to.
    /// </summary>
    protected abstract void Lower(BasicBlock block, Func<TStep?> handler);

    /// <summary>Lowers a condition, and continues where it is true.</summary>
    protected abstract void Test(IOperation condition, TStep otherwise);

    /// <summary>Keeps the value for <see cref="Return"/>, which comes after the <c>finally</c> blocks.</summary>
    protected abstract void SetResult(IOperation value);

    protected abstract void Return();

    /// <summary>With no value, the exception in flight is thrown again.</summary>
    protected abstract void Throw(IOperation? value);

    /// <summary>The step that chooses between a clause and those after it.</summary>
    protected abstract TStep Catch(ITypeSymbol? type, TStep matched, TStep otherwise);

    private static bool Contains(ControlFlowRegion region, int block) =>
        block >= region.FirstBlockOrdinal && block <= region.LastBlockOrdinal;

    private void Leave(BasicBlock block, Copy? copy)
    {
        if (block.Kind == BasicBlockKind.Exit)
        {
            Return();
        }
        else if (block.ConditionalSuccessor is { } taken)
        {
            var (whenTrue, whenFalse) = block.ConditionKind == ControlFlowConditionKind.WhenTrue
                ? (taken, block.FallThroughSuccessor!)
                : (block.FallThroughSuccessor!, taken);
            var otherwise = Label();
            Test(block.BranchValue!, otherwise);
            Follow(whenTrue, copy);
            MoveTo(otherwise);
            Follow(whenFalse, copy);
        }
        else if (block.FallThroughSuccessor?.Semantics == ControlFlowBranchSemantics.Throw)
        {
            Throw(block.BranchValue);
        }
        else if (block.FallThroughSuccessor is { } branch)
        {
            if (block.BranchValue is not null)
            {
                SetResult(block.BranchValue);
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
            GoTo(Through(branch.FinallyRegions.Select(region => (region, copy)), target));
        }
        else if (branch.Semantics == ControlFlowBranchSemantics.StructuredExceptionHandling)
        {
            GoTo(copy?.End);
        }
        else if (branch.Semantics == ControlFlowBranchSemantics.Rethrow)
        {
            Throw(null);
        }
    }

    private TStep LabelOf(int block, Copy? copy)
    {
        while (copy is not null && !Contains(copy.Region, block))
        {
            copy = copy.Outer;
        }

        if (!labels.TryGetValue((block, copy), out var label))
        {
            labels[(block, copy)] = label = Label();
            pending.Enqueue((graph.Blocks[block], copy));
        }

        return label;
    }

    /// <summary>The way to a step through these <c>finally</c> blocks, innermost first.</summary>
    private TStep Through(IEnumerable<(ControlFlowRegion Region, Copy? Copy)> regions, TStep end)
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

    private TStep? HandlerOf(ControlFlowRegion region, Copy? copy)
    {
        if (!handlers.TryGetValue((region, copy), out var handler))
        {
            handler = Dispatch(region, copy, []);
            handlers[(region, copy)] = handler = handler == leave ? null : handler;
        }

        return handler;
    }

    /// <summary>Handlers are chosen, and filters run, before any <c>finally</c> block on the way to them.</summary>
    private TStep Dispatch(ControlFlowRegion? region, Copy? copy, ImmutableList<(ControlFlowRegion Region, Copy? Copy)> crossed)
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

    private TStep Clause(
        ControlFlowRegion clause, Copy? copy, ImmutableList<(ControlFlowRegion Region, Copy? Copy)> crossed, TStep next)
    {
        var filter = clause.Kind == ControlFlowRegionKind.FilterAndHandler ? clause.NestedRegions[0] : null;
        var body = Through(crossed, LabelOf((filter is null ? clause : clause.NestedRegions[1]).FirstBlockOrdinal, copy));
        var matched = filter is null ? body : LabelOf(filter.FirstBlockOrdinal, new Copy(filter, copy, next, body));
        return Catch(clause.ExceptionType, matched, next);
    }

    /// <summary>One way through a <c>finally</c> block or a filter.</summary>
    private sealed class Copy(ControlFlowRegion region, Copy? outer, TStep end, TStep? accept)
    {
        public ControlFlowRegion Region { get; } = region;

        public Copy? Outer { get; } = outer;

        /// <summary>What follows the block, or a filter's refusal.</summary>
        public TStep End { get; } = end;

        /// <summary>What follows a filter's acceptance.</summary>
        public TStep? Accept { get; } = accept;
    }
}
