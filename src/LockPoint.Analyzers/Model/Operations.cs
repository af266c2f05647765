using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Model;

/// <summary>Questions about an operation's place in its expression.</summary>
internal static class Operations
{
    public static IOperation? Unconverted(this IOperation? operation)
    {
        while (operation is IConversionOperation { OperatorMethod: null } conversion)
        {
            operation = conversion.Operand;
        }

        return operation;
    }

    /// <summary>The elements of an array or a collection that is written out, as a <c>params</c> argument is.</summary>
    public static ImmutableArray<IOperation> WrittenElements(this IOperation? operation) => operation.Unconverted() switch
    {
        IArrayCreationOperation { Initializer: { } initializer } => initializer.ElementValues,
        ICollectionExpressionOperation collection =>
            [.. collection.Elements.Select(element => (element as ISpreadOperation)?.Operand ?? element)],
        _ => [],
    };

    public static bool IsAssigned(this IOperation operation) => operation.Parent switch
    {
        IAssignmentOperation assignment => assignment.Target == operation,
        IArgumentOperation argument => argument.Parameter?.RefKind is RefKind.Ref or RefKind.Out,
        ITupleOperation or IDeclarationExpressionOperation => operation.Parent.IsAssigned(),
        var parent => parent is IIncrementOrDecrementOperation,
    };

    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (var parent = operation.Parent; parent is not null; parent = parent.Parent)
        {
            yield return parent;
        }
    }

    public static bool IsRun(this IMethodSymbol method) =>
        method.Name is "Run" or "RunAsync" && method.ContainingType.IsLockPoint("LockManager");

    /// <summary>Whether the lambda is an argument of <c>OnCommit</c> or <c>OnRollback</c>, and so runs outside the transaction.</summary>
    public static bool IsCallback(this IAnonymousFunctionOperation lambda) =>
        lambda.Parent?.Parent?.Parent is IInvocationOperation { TargetMethod: { Name: "OnCommit" or "OnRollback" } method }
        && method.ContainingType.IsTransaction();

    /// <summary>The functions around an operation, innermost first, up to and including a callback.</summary>
    public static IEnumerable<IMethodSymbol> EnclosingFunctions(this IOperation operation, ISymbol owner)
    {
        foreach (var ancestor in operation.Ancestors())
        {
            if (ancestor is ILocalFunctionOperation local)
            {
                yield return local.Symbol;
            }
            else if (ancestor is IAnonymousFunctionOperation lambda)
            {
                yield return lambda.Symbol;
                if (lambda.IsCallback())
                {
                    yield break;
                }
            }
        }

        if (owner is IMethodSymbol method)
        {
            yield return method;
        }
    }
}
