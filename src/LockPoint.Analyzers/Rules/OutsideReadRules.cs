using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4003: reads that belong together, in code that has no transaction.</summary>
internal sealed class OutsideReadRules(Analysis analysis, ISymbol owner, Lazy<Procedure?> member, Reporter report)
{
    private const string ReadTogether = "make them in one transaction";
    private const string Copy = "copy what you need into a plain record in one transaction";

    private readonly Dictionary<Procedure, StepUses> uses = [];

    public void Check(Survey survey)
    {
        foreach (var statement in survey.Reads.Where(read => IsOutside(read.Operation)).GroupBy(read => StatementOf(read.Syntax)))
        {
            // Few statements have a pair, and only those are worth lowering.
            if (FirstPair([.. statement]) is not null
                && FirstPair([.. statement.Where(read => !IsPrivate<Op.Read>(read.Syntax))]) is ({ } first, { } second)
                && !IsLeftToCallers(second.Operation))
            {
                var reads = first == second ? $"'{first.Syntax}' is read for each element"
                    : first.Syntax.IsEquivalentTo(second.Syntax, topLevel: false) ? $"'{first.Syntax}' is read twice"
                    : $"'{first.Syntax}' and '{second.Syntax}' are read";
                report.Add(new Finding(Descriptors.ReadsTwice, new Site(second.Syntax), $"{reads} outside a transaction", ReadTogether)
                {
                    Cause = first == second ? null : new Site(first.Syntax),
                });
            }
        }

        foreach (var (value, serializer, isLater) in survey.Serialized)
        {
            var isSafe = !isLater && (!IsOutside(value) || IsLeftToCallers(value));
            if (!isSafe && !Helpers.IsGenerated(value.Syntax) && !IsPrivate<Op.Share>(serializer))
            {
                var reader = isLater ? "The response" : "The serializer";
                var reads = $"{reader} reads the guarded state of '{Shorten(value.Syntax)}' piece by piece";
                report.Add(new Finding(Descriptors.ReadsTwice, new Site(value.Syntax), $"{reads}, outside a transaction", Copy));
            }
        }
    }

    private static string Shorten(SyntaxNode syntax) =>
        syntax.ToString() is { Length: <= 40 } text && !text.Contains('\n') ? text : "its value";

    private static (GuardedRead First, GuardedRead Second)? FirstPair(List<GuardedRead> reads)
    {
        foreach (var second in reads)
        {
            var first = reads.TakeWhile(earlier => earlier != second)
                .FirstOrDefault(earlier => !AreAlternatives(earlier.Operation, second.Operation)
                    && !Finds(earlier, second) && !Finds(second, earlier));
            if (first is not null)
            {
                return (first, second);
            }
        }

        return reads.Find(read => IsRepeatedByQuery(read.Operation)) is { } repeated ? (repeated, repeated) : null;
    }

    /// <summary>Whether one read only finds the object that the other reads, as in <c>table[key].Member</c>.</summary>
    private static bool Finds(GuardedRead lookup, GuardedRead read)
    {
        for (var receiver = read.Instance.Unconverted(); receiver is not null; receiver = ReceiverOf(receiver).Unconverted())
        {
            if (receiver == lookup.Operation || (receiver is ILocalReferenceOperation local && Declares(lookup.Operation, local.Local)))
            {
                return true;
            }
        }

        return false;
    }

    private static IOperation? ReceiverOf(IOperation operation) => operation switch
    {
        IMemberReferenceOperation member => member.Instance,
        IInvocationOperation call => call.Instance,
        IArrayElementReferenceOperation element => element.ArrayReference,
        IConditionalAccessInstanceOperation => operation.Ancestors().OfType<IConditionalAccessOperation>()
            .First(access => access.WhenNotNull.Syntax.Span.Contains(operation.Syntax.Span)
                || access.Operation.Syntax == operation.Syntax)
            .Operation,
        _ => null,
    };

    /// <summary>The variable of <c>TryGetValue(key, out var found)</c> or of <c>table[key] is { } found</c>.</summary>
    private static bool Declares(IOperation lookup, ILocalSymbol local) =>
        (lookup.Parent as IIsPatternOperation ?? lookup).Syntax.Span.Contains(local.Locations[0].SourceSpan);

    private bool IsOutside(IOperation operation) =>
        !operation.Ancestors().Any(ancestor => ancestor is INameOfOperation)
        && !operation.EnclosingFunctions(owner).Any(function => function.TakesTransaction()
            || TransactionOptions.Of(function) is not null
            || !analysis.Code.ContractsOf(function).IsEmpty);

    /// <summary>A helper that writes can only be called in a transaction. One that reads may only happen to be.</summary>
    private bool IsLeftToCallers(IOperation operation)
    {
        var (code, functions) = (analysis.Code, operation.EnclosingFunctions(owner));
        return functions.FirstOrDefault(function => function.MethodKind != MethodKind.AnonymousFunction) is { } helper
            && code.Helpers.Includes(helper)
            && (code.Helpers.IsOnlyUsedInTransactions(helper) || (helper.Is(owner) && OutsideWriteRules.IsOwed(analysis, helper)));
    }

    /// <summary>Whether nobody else can have what the steps of this kind at the syntax use.</summary>
    private bool IsPrivate<TOp>(SyntaxNode? syntax)
    {
        foreach (var function in member.Value is { } procedure && syntax is not null ? CallGraph.WithNested(procedure) : [])
        {
            if (function.Steps.FirstOrDefault(step => step.Op is TOp && step.Site.Syntax == syntax) is { } step)
            {
                var within = uses.TryGetValue(function, out var known) ? known : uses[function] = analysis.Usages.Within(function);
                var used = within.Referents.Of(step.Subject, step);
                var isSerialized = step.Op is Op.Share && !step.Subject!.Type.IsResource;
                return (isSerialized ? [.. within.Closure(used)] : used).TrueForAll(referent => within.IsPrivate(referent, step));
            }
        }

        return false;
    }

    private static SyntaxNode? StatementOf(SyntaxNode syntax) =>
        syntax.Ancestors().FirstOrDefault(node =>
            node is StatementSyntax or AnonymousFunctionExpressionSyntax or ArrowExpressionClauseSyntax or MemberDeclarationSyntax);

    /// <summary>Whether the read is in a lambda that sums or otherwise combines a collection, as <c>Sum</c> does.</summary>
    private static bool IsRepeatedByQuery(IOperation read) =>
        read.Ancestors().OfType<IAnonymousFunctionOperation>()
            .FirstOrDefault()?.Parent?.Parent?.Parent is IInvocationOperation { TargetMethod: var method }
        && method.Facts() is { Use: CollectionUse.VisitsAll } facts && facts.Has(Does.Defer);

    /// <summary>Whether at most one of the two runs.</summary>
    private static bool AreAlternatives(IOperation first, IOperation second) =>
        first.Ancestors().Intersect(second.Ancestors()).FirstOrDefault() switch
        {
            IConditionalOperation choice => !choice.Condition.Syntax.Span.Contains(first.Syntax.Span),
            ISwitchExpressionOperation choice => choice.Arms.Any(arm => arm.Value.Syntax.Span.Contains(first.Syntax.Span)),
            _ => false,
        };
}
