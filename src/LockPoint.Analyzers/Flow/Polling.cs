using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow;

/// <summary>Tells a wait that only another transaction could end from one that ends by itself.</summary>
internal static class Polling
{
    /// <summary>The step for a call that waits or pauses, or null if it is surely harmless.</summary>
    public static Op.Wait? WaitOf(IMethodSymbol method, ITypeSymbol? receiver, SyntaxNode? call)
    {
        var name = $"{method.ContainingType.Name}.{method.AssociatedSymbol?.Name ?? method.Name}";
        var hasTimeout = method.Parameters.Any(parameter => parameter.Name is "timeout" or "millisecondsTimeout");
        var isSignal = (method.Facts().Has(Does.Wait) || receiver.FullName() == "System.Threading.Semaphore") && !hasTimeout;
        return isSignal && !IsReleasedAgain(call) ? new Op.Wait(name, OnlyIfPolling: false)
            : LoopAround(call) is { } loop && !Counts(loop) ? new Op.Wait(name, OnlyIfPolling: true)
            : null;
    }

    /// <summary>Whether a cycle through the step reads guarded state and writes none, so that each round sees the same.</summary>
    public static bool Surrounds(Step wait, Func<Step, List<StepEffect>> effectsOf)
    {
        var seen = new HashSet<(Step, bool)>();
        var pending = new Stack<(Step? Step, bool HasRead)>([(wait.Next, false)]);
        while (pending.Count > 0)
        {
            var (step, hasRead) = pending.Pop();
            if (step is null || step == wait || !seen.Add((step, hasRead)))
            {
                seen.UnionWith(step == wait ? [(wait, hasRead)] : []);
                continue;
            }

            var modes = (step.Op is Op.Wait ? [] : effectsOf(step)).Where(use => use.Effect.NeedsLock && use.Effect.Origin != Origin.Fresh)
                .Select(use => use.Effect.Mode).ToList();
            if (modes.TrueForAll(mode => mode == Mode.S) || step.Has(StepTraits.IsRetried))
            {
                pending.Push((step.Next, hasRead || modes.Count > 0));
                pending.Push((step.Else, hasRead || modes.Count > 0));
            }
        }

        return seen.Contains((wait, true));
    }

    /// <summary>Whether the call is a test, such as <c>TryDequeue</c>, whose loop goes round again only if it fails.</summary>
    public static bool RepeatsOnFailure(SyntaxNode? call)
    {
        var isNegated = call?.Parent.IsKind(SyntaxKind.LogicalNotExpression) == true;
        return (isNegated ? call!.Parent!.Parent : call?.Parent) switch
        {
            WhileStatementSyntax or DoStatementSyntax => isNegated,
            IfStatementSyntax choice => LoopAround(choice) is not null && isNegated != Leaves(choice.Statement),
            _ => false,
        };
    }

    /// <summary>A semaphore that the same function releases is a mutex or a throttle, and no signal.</summary>
    private static bool IsReleasedAgain(SyntaxNode? call) =>
        call is InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax { Expression: var semaphore } }
        && call.Ancestors().FirstOrDefault(IsFunction)?.DescendantNodes().OfType<MemberAccessExpressionSyntax>()
            .Any(use => use.Name.Identifier.Text == "Release" && use.Expression.IsEquivalentTo(semaphore, topLevel: false)) == true;

    private static bool IsFunction(SyntaxNode node) =>
        node is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax or MemberDeclarationSyntax;

    private static SyntaxNode? LoopAround(SyntaxNode? node) => node?.Ancestors().TakeWhile(outer => !IsFunction(outer))
        .FirstOrDefault(outer => outer is WhileStatementSyntax or DoStatementSyntax or ForStatementSyntax or CommonForEachStatementSyntax);

    private static bool Leaves(StatementSyntax statement) =>
        (statement is BlockSyntax block ? block.Statements.LastOrDefault() : statement)
            is BreakStatementSyntax or ReturnStatementSyntax or ThrowStatementSyntax;

    /// <summary>Whether the loop makes progress of its own: a test that ends it has a variable that each round advances.</summary>
    private static bool Counts(SyntaxNode loop)
    {
        static IEnumerable<string> NamesIn(SyntaxNode? node) =>
            node?.DescendantNodesAndSelf().OfType<IdentifierNameSyntax>().Select(name => name.Identifier.Text) ?? [];

        var advanced = loop.DescendantNodes().Select(node => node switch
        {
            PrefixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            PostfixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            AssignmentExpressionSyntax set when set.OperatorToken.Text != "=" || NamesIn(set.Right).Intersect(NamesIn(set.Left)).Any() => set.Left,
            _ => null,
        });
        var tests = loop.DescendantNodes().OfType<IfStatementSyntax>().Where(choice => Leaves(choice.Statement))
            .Select(choice => choice.Condition)
            .Append((loop as WhileStatementSyntax)?.Condition ?? (loop as DoStatementSyntax)?.Condition ?? (loop as ForStatementSyntax)?.Condition);
        return loop is CommonForEachStatementSyntax || tests.SelectMany(NamesIn).Intersect(advanced.SelectMany(NamesIn)).Any();
    }
}
