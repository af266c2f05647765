using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>How a call ends: who waits for its task, and whether a timeout or a token can cut it short.</summary>
internal static class Waits
{
    public static Completion CompletionOf(SyntaxNode call, ITypeSymbol? result, Function caller)
    {
        if (!Library.IsAwaitable(result))
        {
            return Completion.Blocks;
        }

        for (var node = call; ; node = node.Parent)
        {
            switch (node.Parent)
            {
                case AwaitExpressionSyntax:
                    return Completion.Awaited;
                case MemberAccessExpressionSyntax { Name.Identifier.ValueText: "GetResult" or "Result" or "Wait" }:
                    return Completion.Blocks;
                case MemberAccessExpressionSyntax { Name.Identifier.ValueText: not "ContinueWith" }
                    or InvocationExpressionSyntax or ParenthesizedExpressionSyntax:
                    continue;
                case ReturnStatementSyntax or ArrowExpressionClauseSyntax or LambdaExpressionSyntax:
                    return caller.Symbol.ReturnsVoid ? Completion.Dropped : Completion.Returned;
                case ExpressionStatementSyntax or UsingStatementSyntax:
                case EqualsValueClauseSyntax { Parent.Parent.Parent: UsingStatementSyntax }:
                case EqualsValueClauseSyntax { Parent.Parent.Parent: LocalDeclarationStatementSyntax { UsingKeyword.RawKind: not 0 } }:
                    return Completion.Dropped;
                default:
                    return Completion.Kept;
            }
        }
    }

    public static bool IsTimeout(IArgumentOperation argument) =>
        argument.Parameter?.Name.IndexOf("timeout", StringComparison.OrdinalIgnoreCase) >= 0
            && argument.ArgumentKind == ArgumentKind.Explicit;

    public static bool IsInfinite(IOperation? timeout) => timeout.Unconverted() switch
    {
        { ConstantValue: { HasValue: true, Value: var constant } } => constant is -1 or -1L or -1d or int.MaxValue,
        IFieldReferenceOperation { Field: var field } =>
            field.Name.Contains("Infinite") || field.Name is "Forever" or "MaxValue",
        IInvocationOperation { TargetMethod.Name: nameof(TimeSpan.FromMilliseconds), Arguments: [var first, ..] } =>
            IsInfinite(first.Value),
        _ => false,
    };

    public static bool MayCancel(IArgumentOperation argument) =>
        argument is { Parameter.Type.Name: nameof(CancellationToken), ArgumentKind: ArgumentKind.Explicit }
        && argument.Value.Unconverted() is not (IDefaultValueOperation
            or IPropertyReferenceOperation { Property.Name: nameof(CancellationToken.None) });
}
