using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>
/// Recognises a <c>for</c> loop that visits every index of a collection once, upwards or downwards, as the
/// <c>foreach</c> that it is.
/// </summary>
internal sealed class IndexLoops
{
    private readonly List<IndexLoop> loops;

    private readonly List<ILocalSymbol> counters;

    public IndexLoops(IOperation? root)
    {
        var all = root.DescendantsAndSelf().OfType<IForLoopOperation>().ToList();
        loops = [.. all.Select(Recognise).OfType<IndexLoop>()];
        counters = [.. all.Where(StepsByOne).SelectMany(loop => loop.Locals)];
    }

    public bool IsCounted(IOperation index) => !index.ConstantValue.HasValue && index.DescendantsAndSelf().All(part =>
        part.ConstantValue.HasValue
        || part is IBinaryOperation
        || (part is ILocalReferenceOperation local && counters.Exists(counter => counter.Is(local.Local))));

    public IndexLoop? StartedBy(ISimpleAssignmentOperation assignment) =>
        assignment.Target is ILocalReferenceOperation { IsDeclaration: true } counter
            ? loops.Find(loop => loop.Counter.Is(counter.Local))
            : null;

    public IndexLoop? TestedBy(IOperation condition) => loops.Find(loop => loop.Condition == condition.Syntax);

    public IndexLoop? Visiting(IOperation? collection, IOperation index) =>
        index is ILocalReferenceOperation counter
            ? loops.Find(loop => loop.Counter.Is(counter.Local) && SameName(loop.Collection, collection))
            : null;

    private static bool StepsByOne(IForLoopOperation loop) =>
        loop.AtLoopBottom is [IExpressionStatementOperation { Operation: var step }] && Direction(step).Sign != 0;

    private static IndexLoop? Recognise(IForLoopOperation loop)
    {
        if (loop is not
            {
                Locals: [var counter],
                Before: [IVariableDeclarationGroupOperation { Declarations: [{ Declarators: [{ Initializer.Value: var start }] }] }],
                Condition: IBinaryOperation { LeftOperand: ILocalReferenceOperation tested } condition,
                AtLoopBottom: [IExpressionStatementOperation { Operation: var step }],
            }
            || !tested.Local.Is(counter)
            || Direction(step) is not (ILocalReferenceOperation stepped, var sign)
            || !stepped.Local.Is(counter))
        {
            return null;
        }

        static IOperation? LessOne(IOperation last) =>
            last is IBinaryOperation { OperatorKind: BinaryOperatorKind.Subtract, RightOperand.ConstantValue.Value: 1 } difference
                ? difference.LeftOperand
                : null;

        var size = (sign, condition.OperatorKind, start.ConstantValue.Value, condition.RightOperand.ConstantValue.Value) switch
        {
            (1, BinaryOperatorKind.LessThan or BinaryOperatorKind.NotEquals, 0, _) => condition.RightOperand,
            (1, BinaryOperatorKind.LessThanOrEqual, 0, _) => LessOne(condition.RightOperand),
            (-1, BinaryOperatorKind.GreaterThanOrEqual, _, 0) => LessOne(start),
            _ => null,
        };
        return Hoisted(size) is IPropertyReferenceOperation { Property.Name: "Length" or "Count", Instance: { } collection }
            && LibraryTypes.IsCollection(collection.Type)
            && SameName(collection, collection)
            && !loop.Body.Descendants().Any(operation => Assigns(operation, tested, collection))
            ? new IndexLoop(counter, collection, condition.Syntax)
            : null;
    }

    private static (IOperation? Target, int Sign) Direction(IOperation step) => step switch
    {
        IIncrementOrDecrementOperation unit => (unit.Target, unit.Kind == OperationKind.Increment ? 1 : -1),
        ICompoundAssignmentOperation { OperatorKind: BinaryOperatorKind.Add, Value.ConstantValue.Value: 1 } sum =>
            (sum.Target, 1),
        ICompoundAssignmentOperation { OperatorKind: BinaryOperatorKind.Subtract, Value.ConstantValue.Value: 1 } difference =>
            (difference.Target, -1),
        _ => (null, 0),
    };

    /// <summary>
    /// The initializer of a local that keeps a collection's size, if neither it nor the collection is ever assigned or
    /// given to a call.
    /// </summary>
    private static IOperation? Hoisted(IOperation? size)
    {
        if (size is not ILocalReferenceOperation local)
        {
            return size;
        }

        var all = local.Ancestors().Last().Descendants().ToList();
        var initial = all.OfType<IVariableDeclaratorOperation>()
            .FirstOrDefault(declarator => declarator.Symbol.Is(local.Local))?.Initializer?.Value;
        var collection = (initial as IPropertyReferenceOperation)?.Instance;
        bool MayResize(IOperation use) =>
            SameName(use, collection)
            && collection?.Type is not IArrayTypeSymbol
            && use.Parent is IInvocationOperation or IArgumentOperation;

        return all.Exists(operation => Assigns(operation, local, collection) || MayResize(operation)) ? null : initial;
    }

    /// <summary>Whether the operation assigns the local, the collection, or something that leads to the collection.</summary>
    private static bool Assigns(IOperation operation, IOperation local, IOperation? collection) =>
        operation.IsAssigned() && (SameName(operation, local) || Names(collection).Any(name => SameName(operation, name)));

    private static IEnumerable<IOperation> Names(IOperation? name) =>
        name is null ? [] : Names((name as IMemberReferenceOperation)?.Instance).Prepend(name);

    private static bool SameName(IOperation? left, IOperation? right) => (left, right) switch
    {
        (null, null) or (IInstanceReferenceOperation, IInstanceReferenceOperation) => true,
        (ILocalReferenceOperation a, ILocalReferenceOperation b) => a.Local.Is(b.Local),
        (IParameterReferenceOperation a, IParameterReferenceOperation b) => a.Parameter.Is(b.Parameter),
        (IFieldReferenceOperation a, IFieldReferenceOperation b) => a.Field.Is(b.Field) && SameName(a.Instance, b.Instance),
        (IPropertyReferenceOperation a, IPropertyReferenceOperation b) =>
            a.Property.Is(b.Property) && a.Property.IsAutoProperty() && SameName(a.Instance, b.Instance),
        _ => false,
    };
}

internal sealed record IndexLoop(ILocalSymbol Counter, IOperation Collection, SyntaxNode Condition);
