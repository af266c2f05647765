using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4002 and LP4003: guarded accesses and contract calls in code that has no transaction.</summary>
internal static class OutsideRules
{
    public static void Check(CodeBase code, ISymbol owner, Survey survey, bool hasContract, Reporter report)
    {
        bool IsOutside(IOperation operation) => !operation.Ancestors().Any(ancestor => ancestor is INameOfOperation)
            && !operation.EnclosingFunctions(owner).Any(function => function.TakesTransaction() || TransactionOptions.Of(function) is not null || (function.Is(owner) ? hasContract : Contract.Declared(function).Any()));

        var accesses = survey.Accesses.Where(access => IsOutside(access.Operation) && !IsInitializing(access.Instance, owner)).ToList();
        foreach (var write in accesses.Where(access => access.Writes))
        {
            report.Add(new Finding(Descriptors.WriteOutside.Id, new Site(write.Syntax), NameOf(write.Instance), Mode.X.LongName(), write.Member));
        }

        foreach (var statement in accesses.Where(access => !access.Writes).GroupBy(access => StatementOf(access.Syntax)))
        {
            var pair = statement.SelectMany(second => statement.TakeWhile(first => first != second).Where(first => !AreAlternatives(first.Operation, second.Operation)).Select(first => (first, second))).FirstOrDefault();
            pair = pair.second is null && IsRepeatedByQuery(statement.First().Operation) ? (statement.First(), statement.First()) : pair;
            if (pair.second is not null && !IsOnlyUsedInTransactions(owner))
            {
                report.Add(new Finding(Descriptors.ReadsTwice.Id, new Site(pair.second.Syntax), pair.first == pair.second ? $"'{pair.first.Syntax}' is read for each element" : $"'{pair.first.Syntax}' and '{pair.second.Syntax}' are read")
                {
                    Cause = pair.first == pair.second ? null : new Site(pair.first.Syntax),
                });
            }
        }

        foreach (var call in survey.Calls.OfType<IInvocationOperation>().Where(IsOutside))
        {
            foreach (var contract in code.ContractsOf(call.TargetMethod))
            {
                var subject = (contract.Argument == 0 ? call.Instance : call.Arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == contract.Argument - 1)?.Value).Unconverted();

                // A lone read is allowed, but only an accessor can make it a transaction of its own.
                var writes = contract.Mode.WritePart() != Mode.None;
                if (subject?.Type is { } type && (type.IsKeyed() || !IsInitializing(subject, owner)) && (writes || !type.HasGuardedProperties()))
                {
                    report.Add(new Finding((writes ? Descriptors.WriteOutside : Descriptors.NotCovered).Id, new Site(call.Syntax), NameOf(subject), contract.Mode.LongName(), call.TargetMethod.Name));
                }
            }
        }
    }

    /// <summary>A private helper that only transactions mention, directly or through others like it, reads inside them.</summary>
    private static bool IsOnlyUsedInTransactions(ISymbol owner)
    {
        var member = (owner as IMethodSymbol)?.AssociatedSymbol ?? owner;
        if (member.DeclaredAccessibility != Accessibility.Private || member is IMethodSymbol { MethodKind: not MethodKind.Ordinary } or IFieldSymbol)
        {
            return false;
        }

        var mentions = member.ContainingType.DeclaringSyntaxReferences.Where(part => !ResourceShape.IsGenerated(part.SyntaxTree))
            .SelectMany(part => part.GetSyntax().DescendantNodes()).OfType<SimpleNameSyntax>().ToLookup(name => name.Identifier.ValueText);
        var helpers = new List<string> { member.Name };
        var isUsed = false;
        for (var i = 0; i < helpers.Count; i++)
        {
            foreach (var mention in mentions[helpers[i]])
            {
                if (mention.Ancestors().Any(HasTransaction))
                {
                    isUsed = true;
                }
                else if (mention.FirstAncestorOrSelf<MethodDeclarationSyntax>() is { } caller && member.ContainingType.GetMembers(caller.Identifier.ValueText).All(other => other.DeclaredAccessibility == Accessibility.Private))
                {
                    helpers.AddRange(helpers.Contains(caller.Identifier.ValueText) ? [] : [caller.Identifier.ValueText]);
                }
                else
                {
                    return false;
                }
            }
        }

        return isUsed;
    }

    private static bool HasTransaction(SyntaxNode function) => function switch
    {
        MethodDeclarationSyntax method => method.ParameterList.Parameters.Any(parameter => parameter.Type?.GetLastToken().ValueText == "Transaction") || method.AttributeLists.ToString().Contains("RequiresLock"),
        LambdaExpressionSyntax { Parent.Parent.Parent: InvocationExpressionSyntax call } lambda =>
            call.Expression.GetLastToken().ValueText is "Run" or "RunAsync" && lambda is not ParenthesizedLambdaExpressionSyntax { ParameterList.Parameters.Count: 0 },
        _ => false,
    };

    private static string NameOf(IOperation? subject) => subject is null or IInstanceReferenceOperation ? "this" : subject.Syntax.ToString();

    private static SyntaxNode? StatementOf(SyntaxNode syntax) =>
        syntax.Ancestors().FirstOrDefault(node => node is StatementSyntax or AnonymousFunctionExpressionSyntax or ArrowExpressionClauseSyntax or MemberDeclarationSyntax);

    /// <summary>Whether the read is in a lambda that sums or otherwise combines a collection, as <c>Sum</c> does.</summary>
    private static bool IsRepeatedByQuery(IOperation read) =>
        read.Ancestors().OfType<IAnonymousFunctionOperation>().FirstOrDefault()?.Parent?.Parent?.Parent is IInvocationOperation { TargetMethod: var method }
        && LibraryMethods.IsLinq(method) && method.Name is "Sum" or "Average" or "Min" or "Max" or "Aggregate" or "Count";

    /// <summary>Whether at most one of the two runs.</summary>
    private static bool AreAlternatives(IOperation first, IOperation second) => first.Ancestors().Intersect(second.Ancestors()).FirstOrDefault() switch
    {
        IConditionalOperation choice => !choice.Condition.Syntax.Span.Contains(first.Syntax.Span),
        ISwitchExpressionOperation choice => choice.Arms.Any(arm => arm.Value.Syntax.Span.Contains(first.Syntax.Span)),
        _ => false,
    };

    /// <summary>Whether the object is being set up, and nobody else can have it yet.</summary>
    private static bool IsInitializing(IOperation? subject, ISymbol owner) => subject switch
    {
        IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ImplicitReceiver } => true,
        IInstanceReferenceOperation => subject.EnclosingFunctions(owner).FirstOrDefault(function => function.MethodKind != MethodKind.LocalFunction) is { MethodKind: MethodKind.Constructor } or { IsInitOnly: true },
        IMemberReferenceOperation { Instance: null } shared when shared.Type.IsGuardedDictionary() =>
            owner is IMethodSymbol { MethodKind: MethodKind.StaticConstructor } && owner.ContainingType.Is(shared.Member.ContainingType) && Dictionaries.IsMadeByOwner(shared.Member),
        IMemberReferenceOperation member when member.Type.IsGuardedDictionary() => Dictionaries.IsMadeByOwner(member.Member) && IsInitializing(member.Instance, owner),
        ILocalReferenceOperation local => IsStillPrivate(local),
        _ => false,
    };

    private static bool IsOnlyAccessed(IOperation use) => use.Parent is IPropertyReferenceOperation || (use.Parent is IInvocationOperation && use.Type.IsGuardedDictionary());

    private static bool IsStillPrivate(ILocalReferenceOperation use)
    {
        var root = use.Ancestors().Last();
        var declarator = root.Descendants().OfType<IVariableDeclaratorOperation>().FirstOrDefault(candidate => candidate.Symbol.Is(use.Local));
        if (declarator?.Initializer?.Value.Unconverted() is not (IObjectCreationOperation or ICollectionExpressionOperation))
        {
            return false;
        }

        // In a loop that the declaration is outside of, or in a lambda, a later line may run first.
        var scopes = declarator.Ancestors().ToImmutableHashSet();
        IEnumerable<IOperation> Between(IOperation operation) => operation.Ancestors().TakeWhile(ancestor => !scopes.Contains(ancestor));
        bool IsInFunction(IOperation operation) => Between(operation).Any(ancestor => ancestor is IAnonymousFunctionOperation or ILocalFunctionOperation);
        var end = Between(use).LastOrDefault(ancestor => ancestor is ILoopOperation)?.Syntax.Span.End ?? use.Syntax.SpanStart;
        return !IsInFunction(use) && !root.Descendants().OfType<ILocalReferenceOperation>()
            .Any(other => other != use && other.Local.Is(use.Local) && other.Syntax.SpanStart < end && (!IsOnlyAccessed(other) || IsInFunction(other)));
    }
}
