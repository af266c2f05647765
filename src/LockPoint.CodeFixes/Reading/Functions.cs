namespace LockPoint.CodeFixes.Reading;

/// <summary>Treats methods, local functions and lambdas alike.</summary>
internal static class Functions
{
    public static SyntaxNode? Around(SyntaxNode node) =>
        node.Ancestors().FirstOrDefault(ancestor => ancestor is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax or AccessorDeclarationSyntax or MemberDeclarationSyntax);

    public static IEnumerable<ParameterSyntax> ParametersOf(SyntaxNode function) => function is SimpleLambdaExpressionSyntax lambda
        ? [lambda.Parameter]
        : function.ChildNodes().OfType<ParameterListSyntax>().SelectMany(list => list.Parameters);

    public static bool CanAwaitAt(SyntaxNode node) => Around(node) is { } function
        && function.ChildTokens().Any(token => token.IsKind(SyntaxKind.AsyncKeyword))
        && !node.Ancestors().TakeWhile(ancestor => ancestor != function).Any(ancestor => ancestor is LockStatementSyntax);

    /// <summary>The statement, or the expression body, that the expression makes up alone. Null if its value is used.</summary>
    public static SyntaxNode? StatementOf(ExpressionSyntax expression, SemanticModel model) => expression.Parent switch
    {
        ExpressionStatementSyntax statement => statement,
        ArrowExpressionClauseSyntax or LambdaExpressionSyntax when model.GetOperation(expression)?.Parent is IExpressionStatementOperation => expression,
        _ => null,
    };

    /// <summary>A name like the wanted one that the member does not use yet.</summary>
    public static string FreeName(SyntaxNode node, string wanted, IEnumerable<string> alsoTaken)
    {
        var taken = node.FirstAncestorOrSelf<MemberDeclarationSyntax>()!.DescendantTokens().Select(token => token.ValueText).Concat(alsoTaken).ToImmutableHashSet();
        return Enumerable.Range(1, taken.Count + 2).Select(number => number == 1 ? wanted : $"{wanted}{number}")
            .First(name => !taken.Contains(name) && SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None);
    }
}
