using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Flow;

/// <summary>The locks that a function's own text says its caller holds, or that it does without on purpose.</summary>
internal static class Presumptions
{
    /// <summary>
    /// What is held at the step, what the function will release for its caller, and what a flag has let it skip.
    /// </summary>
    public static IEnumerable<Hold> HeldOrPresumedAt(this LockFlow flow, Step step)
    {
        var released = flow.Effects.SelectMany(exit => exit.Holds).Where(hold => hold.Status == Status.Owed);
        var skipped = flow.FirstAcquisitions.Values
            .Where(site => step.Syntax.Ancestors().OfType<IfStatementSyntax>()
                .Any(choice => Skips(flow.Function, choice, step.Syntax, site.Syntax)))
            .SelectMany(site => site.Next is { } inside ? flow.HeldAt(inside) : []);
        return flow.HeldAt(step).Concat(released).Concat(skipped);
    }

    /// <summary>As in <c>if (alreadyHeld) Work(); else lock (gate) Work();</c>.</summary>
    private static bool Skips(Function function, IfStatementSyntax choice, SyntaxNode use, SyntaxNode acquisition)
    {
        if (((choice.Condition as PrefixUnaryExpressionSyntax)?.Operand ?? choice.Condition) is not IdentifierNameSyntax flag
            || choice.Condition.Contains(use))
        {
            return false;
        }

        return choice.Contains(acquisition)
            ? choice.Statement.Contains(use) != choice.Statement.Contains(acquisition)
            : acquisition.SpanStart > use.SpanStart
                && function.Symbol.Parameters.Any(parameter => parameter.Name == flag.Identifier.ValueText);
    }
}
