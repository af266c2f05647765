using System.Globalization;
using System.Runtime.CompilerServices;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the operations of one graph, in the order in which they run.</summary>
internal sealed class ExpressionLowering
{
    public ExpressionLowering(MethodLowering method, ControlFlowGraph graph, StepBuilder builder)
    {
        Method = method;
        Builder = builder;
        Places = new PlaceLowering(this, graph);
        Calls = new CallLowering(this, graph);
        Creations = new CreationLowering(this);
        Library = new LibraryLowering(this);
        Collections = new CollectionLowering(this);
        Intrinsics = new Intrinsics(this);
        Tuples = new TupleLowering(this);
        Records = new RecordLowering(this);
        Callbacks = new CallbackLowering(this);
        Implicit = new ImplicitCalls(this);
        Arguments = new LibraryArguments(this);
        Conditions = new ConditionLowering(this);
    }

    public MethodLowering Method { get; }

    public StepBuilder Builder { get; }

    public PlaceLowering Places { get; }

    public CallLowering Calls { get; }

    public CreationLowering Creations { get; }

    public LibraryLowering Library { get; }

    public CollectionLowering Collections { get; }

    public Intrinsics Intrinsics { get; }

    public TupleLowering Tuples { get; }

    public RecordLowering Records { get; }

    public CallbackLowering Callbacks { get; }

    public ImplicitCalls Implicit { get; }

    public LibraryArguments Arguments { get; }

    public ConditionLowering Conditions { get; }

    /// <summary>A temporary that holds the operation's value, or null if nothing is known about it.</summary>
    public Variable? Evaluate(IOperation? operation)
    {
        if (operation is null)
        {
            return null;
        }

        RuntimeHelpers.EnsureSufficientExecutionStack();
        Method.Code.Cancellation.ThrowIfCancellationRequested();
        var outer = Builder.Syntax;
        Builder.Syntax = operation.Syntax;
        var value = operation.ConstantValue.HasValue ? Constant(operation.ConstantValue.Value) : Lower(operation);
        Builder.Syntax = outer;
        return value;
    }

    /// <summary>Continues if the condition holds, and otherwise goes to the label.</summary>
    public void Test(IOperation condition, Step otherwise)
    {
        Builder.Syntax = condition.Syntax;
        if (!Collections.TryTestLoop(condition, otherwise))
        {
            Builder.Split(new Op.Branch(), otherwise, Evaluate(condition));
        }
    }

    private Variable? Constant(object? value)
    {
        const int LongestText = 64;
        var invariant = CultureInfo.InvariantCulture;
        Variable Literal(string text) => Builder.Emit(new Op.Literal(text), Builder.Temporary()).Target!;
        return value switch
        {
            null => Builder.Null(),
            bool truth => Builder.Constant(truth ? 1 : 0),
            string text => Builder.Constant(
                StableHash.Of(text) | (1L << 62), text.Length <= LongestText ? SymbolDisplay.FormatLiteral(text, quote: true) : ""),
            decimal amount => Literal($"{amount.ToString(invariant)}m"),
            double real when !double.IsNaN(real) && !double.IsInfinity(real) => Literal($"{real.ToString("G17", invariant)}d"),
            float or double or ulong or long.MinValue => Builder.Pure($"={Convert.ToString(value, invariant)}", null),
            char or sbyte or byte or short or ushort or int or uint or long when Convert.ToInt64(value, invariant) is var number =>
                Builder.Constant(number, number.ToString(invariant)),
            _ => null,
        };
    }

    private Variable? Lower(IOperation operation)
    {
        switch (operation)
        {
            case IExpressionStatementOperation statement:
                return Evaluate(statement.Operation);
            case IFlowCaptureOperation capture:
                Places.Capture(capture);
                return null;
            case ILocalReferenceOperation or IParameterReferenceOperation or IInstanceReferenceOperation
                or IFlowCaptureReferenceOperation or IFieldReferenceOperation or IPropertyReferenceOperation
                or IArrayElementReferenceOperation or IImplicitIndexerReferenceOperation:
                return Places.Of(operation).Read();
            case ISimpleAssignmentOperation or IDeconstructionAssignmentOperation:
                return Places.Assign((IAssignmentOperation)operation);
            case ICompoundAssignmentOperation compound:
                return Places.Modify(compound.Target, compound.Value, compound.OperatorMethod);
            case IIncrementOrDecrementOperation { Kind: OperationKind.Increment, Target: ILocalReferenceOperation } count
                when count.Type?.SpecialType == SpecialType.System_Int32:
                var counter = Places.Of(count.Target);
                var before = counter.Read();
                var after = Builder.Compute(new Op.Increment(), count.Type, before).Target;
                counter.Write(after);
                return count.IsPostfix ? before : after;
            case IIncrementOrDecrementOperation step:
                Places.Modify(step.Target, null, step.OperatorMethod);
                return null;
            case IEventAssignmentOperation subscription:
                return Subscribe(subscription);
            case IConversionOperation conversion:
                return Conversion(conversion);
            case IUnaryOperation or IBinaryOperation or IIsNullOperation or IIsTypeOperation or IIsPatternOperation:
                return Conditions.Lower(operation);
            case IInvocationOperation invocation:
                return Calls.Invocation(invocation);
            case IObjectCreationOperation creation:
                return Creations.Lower(creation);
            case IDelegateCreationOperation creation:
                return Evaluate(creation.Target);
            case IFlowAnonymousFunctionOperation or IMethodReferenceOperation:
                return Calls.Delegate(operation);
            case IAwaitOperation wait:
                return Await(wait);
            case ITupleOperation tuple:
                return Tuples.Make(tuple.Type, [.. tuple.Elements.Select(element => (element.Type, Evaluate(element)))]);
            case IAnonymousObjectCreationOperation creation:
                return Builder.Pack(creation.Type, [.. creation.Initializers.OfType<ISimpleAssignmentOperation>()
                    .Where(member => member.Target is IPropertyReferenceOperation)
                    .Select(member => (Builder.Keys.Of(((IPropertyReferenceOperation)member.Target).Property), Evaluate(member.Value)))]);
            case IArrayCreationOperation { Initializer: { } initializer, DimensionSizes.Length: 1 }:
                return Collections.List(initializer.ElementValues);
            case IArrayCreationOperation { Initializer: null } array:
                Other(array);
                return Builder.Derive(Provenance.Holds, array.Type, Builder.Null());
            case IReturnOperation { Kind: OperationKind.YieldReturn, ReturnedValue: { } yielded }:
                Builder.Derive(Provenance.Yielded, yielded.Type, Evaluate(yielded));
                Builder.MayThrow();
                return null;
            case ICollectionExpressionOperation collection:
                var list = Collections.List(collection.Elements);
                return collection.Type.IsGuardedCollection()
                    ? Builder.Compute(new Op.New(), collection.Type).Target
                    : Implicit.Collect(collection, list);
            case IInterpolationOperation hole:
                var shown = Evaluate(hole.Expression);
                Implicit.Format(Callbacks.TypeOf(hole.Expression), shown);
                var isScalar = LibraryTypes.IsScalar(Places.StaticType(hole.Expression));
                return isScalar && hole is { Alignment: null, FormatString: null } ? shown : null;
            case IInterpolatedStringTextOperation text:
                return Evaluate(text.Text);
            case IInterpolatedStringOperation interpolated:
                return Builder.Pure("interpolation", interpolated.Type, [.. interpolated.Parts.Select(Evaluate)]);
            case ITranslatedQueryOperation query:
                return Evaluate(query.Operation);
            case INameOfOperation or ITypeOfOperation or IDefaultValueOperation or ICaughtExceptionOperation or IDiscardOperation:
                return null;
            default:
                return Other(operation);
        }
    }

    private Variable? Subscribe(IEventAssignmentOperation subscription)
    {
        var source = subscription.EventReference as IEventReferenceOperation;
        var (publisher, handler) = (Evaluate(source?.Instance), Evaluate(subscription.HandlerValue));
        Calls.Escape(handler, "to an event");
        Builder.Emit(new Op.Foreign());
        var accessor = subscription.Adds ? source?.Event.AddMethod : source?.Event.RemoveMethod;
        return accessor is not null && Method.Code.IsUserCode(accessor) && !accessor.IsMadeByTheCompiler()
            ? Calls.Dispatch(new CallSite(accessor, null, [publisher, null]) { IsVirtual = true })
            : null;
    }

    private Variable? Await(IAwaitOperation wait)
    {
        var awaited = Evaluate(wait.Operation);
        Builder.Emit(new Op.Foreign());
        if (CallLowering.IsSeenThrough(wait.Operation, Method.Code))
        {
            return awaited;
        }

        Builder.MayThrow();
        return Implicit.Await(wait, awaited) is { } result ? result.Read() : Builder.Derive(Provenance.Same, wait.Type, awaited);
    }

    private Variable? Conversion(IConversionOperation conversion)
    {
        var value = Evaluate(conversion.Operand);
        if (conversion.OperatorMethod is { } method)
        {
            return Calls.Operator(method, conversion.Type, value);
        }

        if (value is not null && conversion.Operand.Type.IsGuardedCollection() && LibraryTypes.IsCollection(conversion.Type))
        {
            return GuardedCollectionCalls.Convert(this, value, conversion);
        }

        if (conversion is { Type.IsTupleType: true, Conversion.IsIdentity: false }
            && conversion.Operand is { Type.IsTupleType: true } and not ITupleOperation)
        {
            return Tuples.Convert(value, conversion.Operand.Type, conversion.Type);
        }

        var kind = conversion.Conversion;
        var isUnchecked = kind.IsNumeric
            && !conversion.IsChecked
            && conversion.Operand.Type?.SpecialType != SpecialType.System_Decimal;
        if (!kind.IsImplicit && !conversion.IsTryCast && !conversion.IsImplicit && !isUnchecked)
        {
            Builder.MayThrow();
        }

        if (conversion.IsTryCast && !kind.IsImplicit)
        {
            return Conditions.TryCast(value, conversion.Type);
        }

        // A loop over an array gets each element as an object.
        var isElement = conversion is { IsImplicit: true, Operand.Type.SpecialType: SpecialType.System_Object };
        if (LibraryTypes.IsScalar(conversion.Type)
            && !kind.IsIdentity
            && !isElement
            && !(kind.IsImplicit && ConditionLowering.IsExact(conversion.Type)))
        {
            return Builder.Pure($"({conversion.Type!.Name})", conversion.Type, value);
        }

        // A cast to a resource tells more about the value, and one from it must not make the analysis forget.
        return value is not null && !kind.IsImplicit && conversion.Type.IsResource()
            ? Builder.Compute(new Op.Copy(), conversion.Type, value).Target
            : value;
    }

    /// <summary>An operation with no meaning of its own for locks: its parts run, and it may throw.</summary>
    private Variable? Other(IOperation operation)
    {
        var operands = operation.ChildOperations.Select(Evaluate).ToArray();
        if (operation is IInvalidOperation || operation.Type?.TypeKind == TypeKind.Error)
        {
            Builder.Procedure.Outermost.HasErrors = true;
        }

        if (operation is IInvalidOperation invalid && Calls.Recover(invalid, operands) is { } recovered)
        {
            return Calls.Dispatch(recovered);
        }

        if (Treatments.Of(operation.Kind) is var treatment && treatment is not (Treatment.Inert or Treatment.Followed))
        {
            var reason = treatment == Treatment.Unknown ? "the call is bound at run time" : $"'{operation.Kind}' is not followed";
            Builder.Emit(new Op.Opaque(reason), null, operands);
        }
        else if (operation is ITupleBinaryOperation comparison)
        {
            var isEquals = comparison.OperatorKind == BinaryOperatorKind.Equals;
            Tuples.Compare(operands[0], operands[1], comparison.LeftOperand.Type, isEquals);
        }
        else if (operation is ITypeParameterObjectCreationOperation)
        {
            Implicit.Construct(operation.Type);
        }
        else if (operation is { Kind: OperationKind.None, Syntax.Parent.Parent.Parent.Parent: FixedStatementSyntax })
        {
            Implicit.ByShape(operation.ChildOperations.FirstOrDefault()?.Type, operands.FirstOrDefault());
        }

        if (operation is not IArgumentOperation)
        {
            Builder.MayThrow();
        }

        Op op = operation is ITypeParameterObjectCreationOperation ? new Op.New() : new Op.Unknown();
        var result = Builder.Compute(op, operation.Type);
        result.Traits = operation is IInvalidOperation ? StepTraits.Untracked : StepTraits.None;
        return result.Target;
    }
}
