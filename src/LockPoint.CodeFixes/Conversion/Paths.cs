using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.FlowAnalysis;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>Says in which order two parts of a function can run.</summary>
internal static class Paths
{
    /// <summary>Whether a path within the scope leads from the write to the later node.</summary>
    public static bool MayFollow(SemanticModel model, SyntaxNode scope, Effect write, SyntaxNode later)
    {
        // TryAdd, Remove and their like change nothing if they return false.
        var isConditional = write is { Deed: Deed.ChangesCollection, Origin: InvocationExpressionSyntax }
            && write.Origin == write.Site;
        return MayFollow(model, scope, write.Site, later, isConditional);
    }

    public static bool MayFollow(
        SemanticModel model, SyntaxNode scope, SyntaxNode first, SyntaxNode later, bool onlyIfTrue = false)
    {
        later = (later as ThrowStatementSyntax)?.Expression ?? (later as ThrowExpressionSyntax)?.Expression ?? later;
        var function = Functions.Around(first);
        var graph = function is BaseMethodDeclarationSyntax or AccessorDeclarationSyntax
            ? ControlFlowGraph.Create(function, model)
            : null;
        if (Locate(graph, first) is not var (block, index) || Locate(graph, later) is not { } goal
            || later.Ancestors().Any(node => node is CatchClauseSyntax))
        {
            // In a lambda or a handler, the order of the text must do.
            return first.SpanStart < later.SpanStart
                || first.Ancestors().TakeWhile(node => node != scope).Any(node => IsLoop(node) && node.Contains(later));
        }

        if (goal == (block, index) && !first.Contains(later) && first.Span.End <= later.Span.End)
        {
            return true;
        }

        var isTested = onlyIfTrue && block.BranchValue?.Syntax == first && block.ConditionKind != ControlFlowConditionKind.None;
        var whenTrue = block.ConditionKind == ControlFlowConditionKind.WhenTrue
            ? block.ConditionalSuccessor
            : block.FallThroughSuccessor;
        var pending = new Stack<(BasicBlock? Block, int Index)>([isTested ? (whenTrue?.Destination, 0) : (block, index + 1)]);
        var seen = new HashSet<(BasicBlock?, int)>();
        while (pending.Count > 0)
        {
            if (pending.Pop() is not ({ } at, var step) || !seen.Add((at, step)))
            {
                continue;
            }

            if ((at, step) == goal)
            {
                return true;
            }

            if (step > at.Operations.Length)
            {
                pending.Push((at.FallThroughSuccessor?.Destination, 0));
                pending.Push((at.ConditionalSuccessor?.Destination, 0));
            }
            else if (StepOf(at, step) is not { } operation || scope.Contains(operation.Syntax))
            {
                pending.Push((at, step + 1));
            }
        }

        return false;
    }

    public static bool IsLoop(SyntaxNode node) =>
        node is WhileStatementSyntax or DoStatementSyntax or ForStatementSyntax or CommonForEachStatementSyntax;

    private static IOperation? StepOf(BasicBlock block, int index) =>
        index < block.Operations.Length ? block.Operations[index] : block.BranchValue;

    /// <summary>The step that completes the node. An assignment's target is written by the assignment.</summary>
    private static (BasicBlock Block, int Index)? Locate(ControlFlowGraph? graph, SyntaxNode node)
    {
        node = node.Parent is AssignmentExpressionSyntax assignment && assignment.Left == node ? assignment : node;
        return graph?.Blocks
            .SelectMany(block => Enumerable.Range(0, block.Operations.Length + 1)
                .Select(index => ((BasicBlock Block, int Index)?)(block, index)))
            .FirstOrDefault(
                at => StepOf(at!.Value.Block, at.Value.Index).DescendantsAndSelf().Any(part => part.Syntax == node));
    }
}
