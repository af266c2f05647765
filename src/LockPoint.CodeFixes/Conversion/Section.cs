using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>A critical section, in one of the forms that release on every path.</summary>
/// <param name="First">The statement that takes the lock.</param>
/// <param name="Last">The statement that releases it, which may be the same.</param>
/// <param name="Body">What runs in between.</param>
/// <param name="Lock">The lock's object.</param>
/// <param name="Token">The token that cancels the wait for a semaphore.</param>
internal sealed record Section(
    StatementSyntax First, StatementSyntax Last, StatementSyntax Body, ExpressionSyntax Lock, ExpressionSyntax? Token = null)
{
    public TextSpan Span => TextSpan.FromBounds(First.SpanStart, Last.Span.End);

    public SyntaxNode Function => Functions.Around(First)!;

    public MemberDeclarationSyntax Member => First.FirstAncestorOrSelf<MemberDeclarationSyntax>()!;

    /// <summary>The method, if the section is all of it but for a preamble and the return of a variable.</summary>
    public MethodDeclarationSyntax? WholeMethod => First.Parent is BlockSyntax { Parent: MethodDeclarationSyntax method } block
        && block.Statements.Skip(block.Statements.IndexOf(Last) + 1)
            .All(statement =>
                statement is ReturnStatementSyntax { Expression: null or LiteralExpressionSyntax or IdentifierNameSyntax })
        ? method
        : null;

    public IEnumerable<StatementSyntax> Preamble =>
        WholeMethod?.Body!.Statements.TakeWhile(statement => statement != First) ?? [];

    /// <summary>Whether the node is part of taking or releasing the lock.</summary>
    public bool IsFrame(SyntaxNode node) =>
        node.SyntaxTree == Body.SyntaxTree && Span.Contains(node.Span) && !Body.Contains(node);

    /// <summary>The section that starts with the statement, if one does.</summary>
    public static Section? At(StatementSyntax statement, SemanticModel model) => statement switch
    {
        LockStatementSyntax locked => new(locked, locked, locked.Statement, locked.Expression),
        UsingStatementSyntax { Expression: { } scope } used when CallIn(scope, model) is ("Lock.EnterScope", var subject, _) =>
            new(used, used, used.Statement, subject),
        ExpressionStatementSyntax { Parent: BlockSyntax block } taking
            when block.Statements.ElementAtOrDefault(block.Statements.IndexOf(taking) + 1) is TryStatementSyntax next =>
            ByHand(taking, next, model),
        _ => null,
    };

    private static Section? ByHand(ExpressionStatementSyntax taking, TryStatementSyntax next, SemanticModel model)
    {
        if (next is not { Catches.Count: 0, Finally.Block.Statements: [ExpressionStatementSyntax releasing] }
            || CallIn(taking.Expression, model) is not var (take, subject, arguments)
            || CallIn(releasing.Expression, model) is not (var release, var released, [])
            || !SyntaxFactory.AreEquivalent(subject, released))
        {
            return null;
        }

        var token = arguments.Find(argument => model.GetTypeInfo(argument).Type?.Name == nameof(CancellationToken));
        var isPair = take == "SemaphoreSlim.Wait"
            || (take == "SemaphoreSlim.WaitAsync" && taking.Expression is AwaitExpressionSyntax)
            ? release == "SemaphoreSlim.Release"
            : take.Contains(".Enter") && release == take.Replace(".Enter", ".Exit");
        return isPair && arguments.Count == (token is null ? 0 : 1) ? new(taking, next, next.Block, subject, token) : null;
    }

    /// <summary>
    /// A call of a method of <c>System.Threading</c>. The subject is its receiver, or else its first argument.
    /// </summary>
    public static (string Name, ExpressionSyntax Subject, List<ExpressionSyntax> Arguments)? CallIn(
        SyntaxNode node, SemanticModel model)
    {
        if (model.GetOperation((node as AwaitExpressionSyntax)?.Expression ?? node) is not IInvocationOperation
            { Syntax: InvocationExpressionSyntax syntax, TargetMethod: var method } call)
        {
            return null;
        }

        if (method.Name == nameof(Task.ConfigureAwait) && call.Instance is not null)
        {
            return CallIn(call.Instance.Syntax, model);
        }

        var operands = syntax.ArgumentList.Arguments.Select(argument => argument.Expression)
            .Prepend(call.Instance?.Syntax as ExpressionSyntax).OfType<ExpressionSyntax>().ToList();
        return method.ContainingNamespace.FullName() == "System.Threading" && operands.Count > 0
            ? ($"{method.ContainingType.Name}.{method.Name}", operands[0], operands.GetRange(1, operands.Count - 1))
            : null;
    }
}
