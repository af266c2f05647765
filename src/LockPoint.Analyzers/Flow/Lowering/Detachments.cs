using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Recognises work that starts in a body and goes on beside it.</summary>
internal static class Detachments
{
    public static void NoteAsyncVoid(StepBuilder builder, IMethodSymbol function)
    {
        if (function is { IsAsync: true, ReturnsVoid: true } && !IsOnPurpose(builder.Syntax))
        {
            var name = function.MethodKind == MethodKind.AnonymousFunction ? "The lambda" : $"'{function.Name}'";
            builder.Emit(new Op.Detach(
                $"{name} is async void, not async Task, so nothing awaits it, and its exception ends the process"));
        }
    }

    /// <summary>
    /// A lambda whose result is another awaitable than <c>Task</c> or <c>ValueTask</c> converts to an <c>Action</c>.
    /// </summary>
    public static void NoteDroppedResult(ExpressionLowering expressions, CallSite callback)
    {
        if (callback.Method.Parameters[0].Type.Name == "Action"
            && callback.OperationAt(1)?.Syntax
                is LambdaExpressionSyntax { AsyncKeyword.RawKind: 0, ExpressionBody: InvocationExpressionSyntax call }
            && expressions.Method.Code.ModelOf(call.SyntaxTree).GetTypeInfo(call).Type?.GetMembers("GetAwaiter") is [_, ..])
        {
            expressions.Builder.Emit(new Op.Detach("The lambda is not async, and drops a result that it should await"));
        }
    }

    /// <summary>
    /// Whether library code that was given a delegate earlier now starts it on another thread, with the execution
    /// context.
    /// </summary>
    public static bool StartsCallback(IMethodSymbol method, SyntaxNode? call)
    {
        // A lazy task starts when it is first asked for.
        var startsTask = method.Facts().Has(Does.RunKept) && method.ReturnType.IsTask()
            && call?.Ancestors().TakeWhile(node => node is not StatementSyntax).Any(node => node is AwaitExpressionSyntax) == false;
        return (startsTask || method.Facts().Has(Does.StartKept)) && !IsOnPurpose(call);
    }

    /// <summary>The traits of an escape to another thread.</summary>
    public static StepTraits TraitsOf(IMethodSymbol starter, StepBuilder builder)
    {
        // An async body's execution context flows into the task, which then joins the transaction.
        var isAwaited = builder.Procedure.IsAsync && starter.ContainingType.IsTask() && !PendingTasks.IsLeftRunning(builder.Syntax)
            && builder.Syntax?.FirstAncestorOrSelf<AwaitExpressionSyntax>() is not null;
        return isAwaited || starter.Facts().Has(Does.DropContext) ? StepTraits.None
            : TraitsOf(builder.Syntax) | (starter.Facts().Has(Does.Tick) ? StepTraits.Ticks : StepTraits.None);
    }

    public static StepTraits TraitsOf(SyntaxNode? start) => IsOnPurpose(start) ? StepTraits.None : StepTraits.RunsBeside;

    /// <summary>Work that is started under <c>SuppressFlow</c> is meant to have nothing to do with the transaction.</summary>
    private static bool IsOnPurpose(SyntaxNode? start) => start?.Ancestors().Any(scope => scope switch
    {
        UsingStatementSyntax block => Suppresses(block.Expression ?? (SyntaxNode?)block.Declaration),
        BlockSyntax block => block.Statements.Any(statement =>
            statement is LocalDeclarationStatementSyntax { UsingKeyword.RawKind: not 0 }
                && statement.SpanStart < start.SpanStart && Suppresses(statement)),
        _ => false,
    }) == true;

    private static bool Suppresses(SyntaxNode? resource) =>
        resource?.DescendantTokens().Any(token => token.ValueText == "SuppressFlow") == true;
}
