using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Recognises a <c>for</c> loop that visits every index of a collection once, upwards or downwards, as the <c>foreach</c> that it is.</summary>
internal sealed class IndexLoops
{
    private readonly List<IndexLoop> loops;

    public IndexLoops(IOperation root) => loops = [.. root.Descendants().OfType<IForLoopOperation>().Select(Recognise).OfType<IndexLoop>()];

    public IndexLoop? StartedBy(ISimpleAssignmentOperation assignment) =>
        assignment.Target is ILocalReferenceOperation { IsDeclaration: true } counter ? loops.Find(loop => loop.Counter.Is(counter.Local)) : null;

    public IndexLoop? TestedBy(IOperation condition) => loops.Find(loop => loop.Condition == condition.Syntax);

    public IndexLoop? Visiting(IOperation? collection, IOperation index) =>
        index is ILocalReferenceOperation counter ? loops.Find(loop => loop.Counter.Is(counter.Local) && SameName(loop.Collection, collection)) : null;

    private static IndexLoop? Recognise(IForLoopOperation loop)
    {
        if (loop is not
            {
                Locals: [var counter],
                Before: [IVariableDeclarationGroupOperation { Declarations: [{ Declarators: [{ Initializer.Value: var start }] }] }],
                Condition: IBinaryOperation { LeftOperand: ILocalReferenceOperation tested } condition,
                AtLoopBottom: [IExpressionStatementOperation { Operation: IIncrementOrDecrementOperation { Target: ILocalReferenceOperation stepped } step }],
            }
            || !tested.Local.Is(counter) || !stepped.Local.Is(counter))
        {
            return null;
        }

        var size = (step.Kind, condition.OperatorKind, start) switch
        {
            (OperationKind.Increment, BinaryOperatorKind.LessThan or BinaryOperatorKind.NotEquals, { ConstantValue.Value: 0 }) => condition.RightOperand,
            (OperationKind.Decrement, BinaryOperatorKind.GreaterThanOrEqual, IBinaryOperation { OperatorKind: BinaryOperatorKind.Subtract, RightOperand.ConstantValue.Value: 1 } last)
                when condition.RightOperand.ConstantValue.Value is 0 => last.LeftOperand,
            _ => null,
        };
        return size is IPropertyReferenceOperation { Property.Name: "Length" or "Count", Instance: { } collection }
            && LibraryMethods.IsCollection(collection.Type)
            && SameName(collection, collection)
            && !loop.Body.Descendants().Any(operation => operation.IsAssigned() && (SameName(operation, tested) || Names(collection).Any(name => SameName(operation, name))))
            ? new IndexLoop(counter, collection, condition.Syntax)
            : null;
    }

    private static IEnumerable<IOperation> Names(IOperation? name) => name is null ? [] : Names((name as IMemberReferenceOperation)?.Instance).Prepend(name);

    private static bool SameName(IOperation? left, IOperation? right) => (left, right) switch
    {
        (null, null) or (IInstanceReferenceOperation, IInstanceReferenceOperation) => true,
        (ILocalReferenceOperation a, ILocalReferenceOperation b) => a.Local.Is(b.Local),
        (IParameterReferenceOperation a, IParameterReferenceOperation b) => a.Parameter.Is(b.Parameter),
        (IFieldReferenceOperation a, IFieldReferenceOperation b) => a.Field.Is(b.Field) && SameName(a.Instance, b.Instance),
        (IPropertyReferenceOperation a, IPropertyReferenceOperation b) => a.Property.Is(b.Property) && a.Property.IsAutoProperty() && SameName(a.Instance, b.Instance),
        _ => false,
    };
}

internal sealed record IndexLoop(ILocalSymbol Counter, IOperation Collection, SyntaxNode Condition);
