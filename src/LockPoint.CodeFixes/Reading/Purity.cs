namespace LockPoint.CodeFixes.Reading;

/// <summary>Says when an expression can be dropped, repeated or evaluated elsewhere without a change of meaning.</summary>
internal static class Purity
{
    public static bool HasNoEffect(IOperation? value) => value is not null && value.DescendantsAndSelf().All(part => part is ILocalReferenceOperation or IParameterReferenceOperation
        or IInstanceReferenceOperation or IFieldReferenceOperation or IPropertyReferenceOperation or IArrayElementReferenceOperation or IArgumentOperation or ILiteralOperation
        or IConversionOperation { OperatorMethod: null } or IBinaryOperation or IUnaryOperation or IIsPatternOperation or IConstantPatternOperation or INegatedPatternOperation);

    public static bool IsReassigned(ISymbol variable, SyntaxNode use, SemanticModel model) =>
        Writes(use.FirstAncestorOrSelf<MemberDeclarationSyntax>() is { } member and not GlobalStatementSyntax ? member : model.SyntaxTree.GetRoot(), variable, model);

    /// <summary>Whether the expression has the same value before and after the statements.</summary>
    public static bool Survives(IOperation value, IReadOnlyCollection<StatementSyntax> statements, SemanticModel model) => HasNoEffect(value) && value.DescendantsAndSelf().All(part => part switch
    {
        ILocalReferenceOperation local => IsUntouched(local.Local, part.Syntax, statements, model),
        IParameterReferenceOperation parameter => IsUntouched(parameter.Parameter, part.Syntax, statements, model),
        IFieldReferenceOperation { Field: { IsReadOnly: true } or { IsConst: true } } => true,
        IPropertyReferenceOperation { Property: { SetMethod: null or { IsInitOnly: true } } property } when property.IsAutoProperty() => true,
        IMemberReferenceOperation or IArrayElementReferenceOperation => !statements.SelectMany(statement => statement.DescendantNodes()).Any(node => MayChangeTheHeap(node, model)),
        _ => true,
    });

    public static bool IsWritten(IOperation target) => target.Parent switch
    {
        IAssignmentOperation assignment => assignment.Target == target,
        IIncrementOrDecrementOperation or IArgumentOperation { Parameter.RefKind: RefKind.Ref or RefKind.Out } => true,
        ITupleOperation tuple => IsWritten(tuple),
        _ => target.Syntax.Parent is RefExpressionSyntax,
    };

    private static bool IsUntouched(ISymbol variable, SyntaxNode use, IReadOnlyCollection<StatementSyntax> statements, SemanticModel model) =>
        !statements.Any(statement => Writes(statement, variable, model) || variable.Locations.Any(location => location.SourceTree == statement.SyntaxTree && statement.Span.Contains(location.SourceSpan)))
        && Functions.Around(use)?.DescendantNodes().Any(node => node is LocalFunctionStatementSyntax or AnonymousFunctionExpressionSyntax && Writes(node, variable, model)) != true;

    private static bool Writes(SyntaxNode scope, ISymbol variable, SemanticModel model) => scope.DescendantNodes().OfType<IdentifierNameSyntax>()
        .Any(name => name.Identifier.ValueText == variable.Name && model.GetSymbolInfo(name).Symbol.Is(variable) && model.GetOperation(name) is { } use && IsWritten(use));

    private static bool MayChangeTheHeap(SyntaxNode node, SemanticModel model) => node is ExpressionSyntax && model.GetOperation(node) switch
    {
        IInvocationOperation or IObjectCreationOperation => LockCall.At(node, model) is null,
        IOperation place and (IMemberReferenceOperation or IArrayElementReferenceOperation) => IsWritten(place),
        _ => false,
    };
}
