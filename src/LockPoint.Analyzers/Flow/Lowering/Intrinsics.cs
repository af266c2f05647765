using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the library members whose meaning is known whole, so that their arguments go nowhere else.</summary>
internal sealed class Intrinsics(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    /// <summary>Null for any other call.</summary>
    public Place? Lower(LibraryCall call) => Reading(CalledByTheCompiler(call.Site) ?? OnValues(call.Site) ?? OnCollection(call));

    /// <summary>The few properties that stay the same between two reads. Null for any other.</summary>
    public Place? PropertyOf(IPropertySymbol property, Variable? receiver, ITypeSymbol? type) => Reading(
        expressions.Method.Code.IsUserCode(property) ? null : property.GetMethod?.Facts().Intrinsic switch
        {
            _ when property.Name == "Current" && LibraryTypes.IsEnumerator(property.ContainingType) =>
                () => Builder.Compute(new Op.Current(), property.Type, receiver).Target,
            Intrinsic.Count => () => CountOf(receiver, type ?? property.ContainingType),
            Intrinsic.HasValue => () => Builder.IsNotNull(receiver),
            Intrinsic.NullableValue => () => ValueOf(receiver),

            // A pair stands for its value, so that a dictionary has the same elements however it is enumerated.
            Intrinsic.PairValue => () => Builder.Retype(receiver, property.Type),
            var intrinsic when intrinsic == Intrinsic.Field || property.ContainingType.IsAnonymousType =>
                () => Builder.Load(Builder.Keys.Of(property), receiver),
            _ => null,
        });

    private static Place? Reading(Func<Variable?>? read) => read is null ? null : new Place(read, _ => { });

    /// <summary>The calls of <c>foreach</c>, <c>??</c> and constructors, on any library's type.</summary>
    private Func<Variable?>? CalledByTheCompiler(CallSite call)
    {
        var (method, receiver) = (call.Method, call.OperationAt(0));
        var type = expressions.Places.StaticType(receiver);
        var isImplicit = receiver?.Parent?.IsImplicit == true
            || receiver is { IsImplicit: true } and not IInstanceReferenceOperation;
        return method.Name switch
        {
            "GetEnumerator" or "GetAsyncEnumerator" when isImplicit =>
                () => expressions.Collections.BeginLoop(Source(call.Values[0], type), type),
            "Dispose" or "DisposeAsync" when LibraryTypes.IsEnumerator(type) && !expressions.Method.Code.IsUserCode(type!) =>
                () => Close(call, type),
            "GetValueOrDefault" when isImplicit
                && method.ContainingType.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T =>
                () => call.Values[0],
            ".ctor" when method.ContainingType.SpecialType == SpecialType.System_Object
                || method.ContainingType.IsCollectionOwner()
                || (method.ContainingType.IsException()
                    && method.Parameters.All(parameter => LibraryTypes.IsScalar(parameter.Type))) =>
                () => null,
            _ => null,
        };
    }

    private Func<Variable?>? OnValues(CallSite call) => call.Method.Facts().Intrinsic switch
    {
        Intrinsic.Identity => () => call.Values[call.Method.IsStatic ? 1 : 0],
        Intrinsic.GetEnumerator when LibraryTypes.IsLazySequence(call.Method.ContainingType) =>
            () => Source(call.Values[0], expressions.Places.StaticType(call.OperationAt(0))),
        Intrinsic.MoveNext => () => MoveByHand(call),
        Intrinsic.Min or Intrinsic.Max when ConditionLowering.IsExact(call.Type) => () => Extreme(call),
        Intrinsic.Dispose when UserDispose(call) is { } dispose => () => expressions.Calls.Dispatch(call with { Method = dispose }),
        Intrinsic.ReferenceEquals => () => Builder.Compare(call.Values[1], Relation.Equal, call.Values[2]),
        Intrinsic.Guard when call.Method.TypeArguments.All(LibraryTypes.IsScalar) => Check,
        _ when call.Method.IsPure() => () => Pure(call),
        _ when call.Method.Facts() is { Does: Does.StoreAtomically, Result: null } => () => expressions.Library.Result(call),
        _ => null,
    };

    /// <summary>Questions about a collection whose answers other tests depend on.</summary>
    private Func<Variable?>? OnCollection(LibraryCall call)
    {
        if (call.Items is not { } items
            || !LibraryTypes.IsCollection(call.ItemsType)
            || LibraryTypes.IsLazySequence(call.ItemsType))
        {
            return null;
        }

        var (intrinsic, type) = (call.Facts.Intrinsic, call.Site.Type);
        Func<Variable?>? answer = (intrinsic, call.Rest) switch
        {
            (Intrinsic.Any, []) => () => Builder.HasElements(items),
            (Intrinsic.First, []) => () => Element(type, items, Builder.Constant(0, "0")),
            (Intrinsic.Last, []) => () => Element(type, items, Builder.Constant(-1)),
            (Intrinsic.ValueOrDefault, [var key]) => () => Element(type, items, Compared(key)),
            (Intrinsic.Contains, [var wanted]) => () => Builder.Pure(call.Method.Name, type, items, Compared(wanted)),
            (Intrinsic.Any or Intrinsic.All, [{ } predicate]) => () =>
                expressions.Arguments.Quantify(items, LibraryTypes.ElementType(call.ItemsType), predicate, intrinsic == Intrinsic.All),
            _ => null,
        };
        return answer is null ? null : () =>
        {
            expressions.Callbacks.Emit(call.Site);
            return answer();
        };
    }

    /// <summary>A sequence that is behind an interface may be a class of the user's.</summary>
    private Variable? Source(Variable? items, ITypeSymbol? type)
    {
        var callee = LibraryTypes.IsLazySequence(type) ? expressions.Method.Code.Callbacks.Behind(type) : null;
        expressions.Implicit.MayCall(callee, items);
        return items;
    }

    private Variable? Close(CallSite call, ITypeSymbol? enumerator)
    {
        if (LibraryTypes.IsLazySequence(enumerator))
        {
            expressions.Implicit.MayCall(expressions.Method.Code.Callbacks.OverridesOf(call.Method, enumerator), call.Values[0]);
            Builder.Emit(new Op.Close(), null, call.Values[0]);
        }

        return null;
    }

    private Variable? CountOf(Variable? items, ITypeSymbol type)
    {
        expressions.Implicit.MayCall(type.TypeKind == TypeKind.Interface ? expressions.Method.Code.Callbacks.Behind(type) : null);
        return Builder.Load(Member.Count, items);
    }

    private Variable? Compared(Variable? key)
    {
        Builder.Emit(new Op.Foreign());
        Builder.MayThrow();
        return key;
    }

    private Variable? Element(ITypeSymbol? type, Variable items, Variable? index)
    {
        Builder.MayThrow();
        return Builder.Compute(new Op.Element(), type, items, index).Target;
    }

    private Variable? Check()
    {
        Builder.MayThrow();
        return null;
    }

    private Variable? ValueOf(Variable? nullable)
    {
        Builder.MayThrow();
        return nullable;
    }

    private Variable? MoveByHand(CallSite call)
    {
        var type = expressions.Places.StaticType(call.OperationAt(0));
        expressions.Collections.Enumerate(call.Values[0], type).Traits |= StepTraits.WithinLoop;
        Builder.Emit(new Op.Foreign());
        Builder.MayThrow();
        return expressions.Library.Result(call);
    }

    /// <summary>The result is one of the two arguments, so that what is known of it is known of that one.</summary>
    private Variable Extreme(CallSite call)
    {
        var (result, other, done) = (Builder.Temporary(call.Type), StepBuilder.Label(), StepBuilder.Label());
        var isMin = call.Method.Facts().Intrinsic == Intrinsic.Min;
        Builder.Split(new Op.Branch(), other, Builder.Compare(call.Values[1], Relation.Less, call.Values[2]));
        Builder.Assign(result, call.Values[isMin ? 1 : 2]);
        Builder.GoTo(done);
        Builder.MoveTo(other);
        Builder.Assign(result, call.Values[isMin ? 2 : 1]);
        Builder.Join(done);
        return result;
    }

    /// <summary>A <c>using</c> calls through the interface, even where the type is known.</summary>
    private IMethodSymbol? UserDispose(CallSite call) =>
        expressions.Places.StaticType(call.OperationAt(0))?.FindImplementationForInterfaceMember(call.Method) is IMethodSymbol found
        && expressions.Method.Code.IsUserCode(found) ? found : null;

    private Variable Pure(CallSite call)
    {
        Builder.MayThrow();
        return Builder.Pure(call.Method.Id(), call.Type, [.. call.Values.Skip(call.Method.IsStatic ? 1 : 0)]);
    }
}
