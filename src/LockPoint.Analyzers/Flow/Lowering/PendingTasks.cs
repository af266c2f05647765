using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>The analysis runs an async call to its end where it stands, which is true only if its task is waited for at once.</summary>
internal static class PendingTasks
{
    public const string How = "to a task that is not awaited at once";

    public static bool IsLeftRunning(SyntaxNode? call)
    {
        var task = call;
        while (task?.Parent is ParenthesizedExpressionSyntax or ConditionalExpressionSyntax or SwitchExpressionArmSyntax or SwitchExpressionSyntax or ConditionalAccessExpressionSyntax or CastExpressionSyntax
            or BinaryExpressionSyntax or PostfixUnaryExpressionSyntax or MemberAccessExpressionSyntax or InvocationExpressionSyntax
            or ArgumentSyntax { Parent.Parent: BaseObjectCreationExpressionSyntax } or ArgumentListSyntax { Parent: BaseObjectCreationExpressionSyntax } or BaseObjectCreationExpressionSyntax)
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

    private static bool IsAwaitedNext(VariableDeclaratorSyntax local) =>
        local.FirstAncestorOrSelf<StatementSyntax>()?.GetLastToken().GetNextToken().Parent?.FirstAncestorOrSelf<StatementSyntax>() is { } next and not BlockSyntax
        && next.DescendantTokens().Any(token => token.IsKind(SyntaxKind.IdentifierToken) && token.ValueText == local.Identifier.ValueText
            && (token.GetPreviousToken().IsKind(SyntaxKind.AwaitKeyword) || token.GetPreviousToken().IsKind(SyntaxKind.ReturnKeyword)));
}
