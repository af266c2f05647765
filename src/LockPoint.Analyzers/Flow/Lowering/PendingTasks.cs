using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>
/// The analysis runs an async call to its end where it stands, which is true only if its task is waited for at once.
/// </summary>
internal static class PendingTasks
{
    public const string How = "to a task that is not awaited at once";

    public static bool IsLeftRunning(SyntaxNode? call)
    {
        var task = call;
        while (task?.Parent is ParenthesizedExpressionSyntax or CastExpressionSyntax or PostfixUnaryExpressionSyntax
            or ConditionalExpressionSyntax or SwitchExpressionArmSyntax or SwitchExpressionSyntax or BinaryExpressionSyntax
            or ConditionalAccessExpressionSyntax or MemberAccessExpressionSyntax or InvocationExpressionSyntax
            or ArgumentSyntax { Parent.Parent: BaseObjectCreationExpressionSyntax }
            or ArgumentListSyntax { Parent: BaseObjectCreationExpressionSyntax }
            or BaseObjectCreationExpressionSyntax)
        {
            task = task.Parent;
            if (task is MemberAccessExpressionSyntax { Name.Identifier.Text: "Result" or "Wait" or "GetResult" })
            {
                return false;
            }
        }

        return task is ExpressionSyntax && task.Parent switch
        {
            AwaitExpressionSyntax or ReturnStatementSyntax or ArrowExpressionClauseSyntax or LambdaExpressionSyntax => false,
            EqualsValueClauseSyntax { Parent: VariableDeclaratorSyntax local } => !IsAwaitedNext(local),
            _ => call is InvocationExpressionSyntax,
        };
    }

    public static bool OnlyCalls(SyntaxNode? function) =>
        function is LambdaExpressionSyntax { AsyncKeyword.RawKind: 0, ExpressionBody: InvocationExpressionSyntax };

    /// <summary>Whether the call is in such a lambda, which a query runs for each element without awaiting it.</summary>
    public static bool IsStartedForEach(SyntaxNode? call, CodeBase code) =>
        call?.FirstAncestorOrSelf<LambdaExpressionSyntax>() is { Parent: ArgumentSyntax { Parent.Parent: { } query } } lambda
        && OnlyCalls(lambda)
        && code.ModelOf(query.SyntaxTree).GetSymbolInfo(query).Symbol is IMethodSymbol method
        && method.Facts().Has(Does.RunAtOnce)
        && code.ModelOf(query.SyntaxTree).GetTypeInfo(lambda.ExpressionBody!).Type.IsTask();

    private static StatementSyntax? StatementAfter(SyntaxNode node) =>
        node.FirstAncestorOrSelf<StatementSyntax>()?.GetLastToken().GetNextToken().Parent?.FirstAncestorOrSelf<StatementSyntax>();

    private static bool IsAwaitedNext(VariableDeclaratorSyntax local) =>
        StatementAfter(local) is { } next and not BlockSyntax
        && next.DescendantTokens().Any(token =>
            token.IsKind(SyntaxKind.IdentifierToken)
            && token.ValueText == local.Identifier.ValueText
            && token.GetPreviousToken().Kind() is SyntaxKind.AwaitKeyword or SyntaxKind.ReturnKeyword);
}
