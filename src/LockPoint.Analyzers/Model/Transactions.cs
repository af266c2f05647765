using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Model;

/// <summary>Says what a transaction method must look like.</summary>
internal static class Transactions
{
    /// <summary>The place of the <c>Transaction</c> parameter: first, or next after an extension method's receiver. Otherwise -1.</summary>
    public static int HandleIndex(IMethodSymbol method) =>
        method.Parameters is [{ RefKind: RefKind.None } first, ..] && first.Type.IsTransaction() ? 0
        : method.IsExtensionMethod && method.Parameters is [_, { RefKind: RefKind.None } second, ..] && second.Type.IsTransaction() ? 1
        : -1;

    public static bool IsGenerated(ISymbol member) => member.GetAttributes().Any(attribute =>
        attribute.AttributeClass?.Name == "GeneratedCodeAttribute"
        && attribute.ConstructorArguments is [{ Value: Symbols.GeneratorName }, ..]);

    /// <summary>The nearest overridden method that is marked <c>[Transaction]</c>.</summary>
    public static IMethodSymbol? OverriddenTransaction(IMethodSymbol method)
    {
        var overridden = method.OverriddenMethod;
        while (overridden is not null && TransactionOptions.Of(overridden) is null)
        {
            overridden = overridden.OverriddenMethod;
        }

        return overridden;
    }

    public static MethodDeclarationSyntax? Declaration(IMethodSymbol method) =>
        (method.PartialImplementationPart ?? method).DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() as MethodDeclarationSyntax;

    public static bool IsIterator(SyntaxNode? function) => function is not null && function
        .DescendantNodes(node => node == function || node is not (ExpressionSyntax or LocalFunctionStatementSyntax))
        .Any(node => node is YieldStatementSyntax);

    /// <summary>Why the method can have no entry point, with the remedy; or null.</summary>
    public static string? Problem(IMethodSymbol method)
    {
        if (method.MethodKind == MethodKind.ExplicitInterfaceImplementation)
        {
            return "an explicit interface implementation has no name for an entry point; make it an ordinary method";
        }

        if (method.MethodKind != MethodKind.Ordinary || method.ContainingType is null)
        {
            return "only a method of a type can have an entry point; pass a lambda to LockManager.Run instead";
        }

        var isAsync = method.ReturnType.IsTask();
        return ResourceShape.ProblemWithContainer(method.ContainingType)
            ?? (HandleIndex(method) < 0 ? "its first parameter must be a Transaction, passed by value"
            : method.Parameters.Count(parameter => parameter.Type.IsTransaction()) > 1 ? "it has two Transaction parameters; keep the first"
            : ProblemWith(TransactionOptions.Of(method)!) is { } unfit ? unfit
            : LibraryTypes.IsLazySequence(method.ReturnType) && IsIterator(Declaration(method))
                ? "an iterator would run after the commit; return a list"
            : method.IsAsync && method.ReturnsVoid ? "nothing can await an async void method to commit it; return Task"
            : !isAsync && (method.IsAsync || IsAwaitable(method.ReturnType))
                ? "it would commit before its result is awaited; return Task or ValueTask"
            : method.RefKind != RefKind.None ? "it returns by reference, which would outlive its locks"
            : isAsync && method.Parameters.Any(parameter => parameter.RefKind != RefKind.None || parameter.Type.IsRefLikeType)
                ? "an asynchronous entry point cannot keep a ref, in, out or ref struct parameter for a retry"
            : method.IsStatic && method.CanBeOverridden()
                ? "a static abstract or virtual method has no single body to run; mark its implementations instead"
            : EntryPoints.Problem(method));
    }

    private static string? ProblemWith(TransactionOptions options) =>
        !Enum.IsDefined(typeof(Protocol), options.Protocol) ? "its protocol is not a member of Protocol"
        : options.Isolation == Isolation.Other
            ? "its isolation level must be ReadUncommitted, ReadCommitted, RepeatableRead or Serializable; "
                + "for snapshots, use Protocol.Snapshot"
        : options.Isolation != Isolation.Serializable && options.Scheme != Scheme.TwoPhase
            ? $"isolation levels belong to two-phase locking, not to Protocol.{options.Protocol}; remove Isolation"
        : !options.InferLocks && !options.AllowsLockCalls ? $"Protocol.{options.Protocol} takes no lock calls; remove InferLocks"
        : null;

    private static bool IsAwaitable(ITypeSymbol type) => type.GetMembers("GetAwaiter").Any();
}
