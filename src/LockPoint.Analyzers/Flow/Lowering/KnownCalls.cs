using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the library calls whose meaning is known whole, so that their arguments go nowhere else.</summary>
internal sealed class KnownCalls(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    /// <summary>Null for any other call.</summary>
    public Place? Lower(CallSite call)
    {
        var method = call.Method;
        var isImplicit = call.OperationAt(0)?.Parent?.IsImplicit == true || call.OperationAt(0)?.IsImplicit == true
            && call.OperationAt(0) is not IInstanceReferenceOperation;
        Func<Variable?>? result = method.Name switch
        {
            "GetEnumerator" or "GetAsyncEnumerator" when isImplicit => () =>
                expressions.Library.BeginLoop(call.Values[0], expressions.Places.StaticType(call.OperationAt(0))),
            "GetEnumerator" or "GetAsyncEnumerator" when LibraryMethods.IsLazySequence(method.ContainingType) => () => call.Values[0],
            "WithCancellation" or "ConfigureAwait" when LibraryMethods.IsAsyncSequence(method.ReturnType) =>
                () => call.Values[method.IsStatic ? 1 : 0],
            "MoveNext" or "MoveNextAsync" when method.ContainingType.TypeKind == TypeKind.Interface => () => MoveByHand(call),
            "Min" or "Max" when method.ContainingType.FullName() == "System.Math" && ConditionLowering.IsExact(call.Type) => () => Extreme(call),
            "Dispose" when UserDispose(call) is { } dispose => () => expressions.Calls.Dispatch(call with { Method = dispose }),
            "Dispose" when call.OperationAt(0) is { IsImplicit: true } receiver
                && expressions.Places.StaticType(receiver)?.Name.Contains("Enumerator") == true => () => null,
            "ConfigureAwait" or "AsTask" when method.ContainingType.IsTask() => () => call.Values[0],
            "GetValueOrDefault" when isImplicit && method.ContainingType.Name == "Nullable" => () => call.Values[0],
            "ReferenceEquals" when call.Values.Length == 3 => () => Builder.Compare(call.Values[1], Relation.Equal, call.Values[2]),
            ".ctor" when method.ContainingType.SpecialType == SpecialType.System_Object
                || (method.ContainingType.SelfAndBases().Any(level => level.Name == "Exception")
                    && method.Parameters.All(parameter => LibraryMethods.IsScalar(parameter.Type))) => () => null,
            _ when method.ContainingType.Name is "Interlocked" or "Volatile" && method.ContainingNamespace.FullName() == "System.Threading" =>
                () => expressions.Library.Result(call),
            _ when LibraryMethods.IsPure(method) => () => Pure(call),
            _ => null,
        };
        return result is null ? null : new Place(result, _ => { });
    }

    private Variable? MoveByHand(CallSite call)
    {
        expressions.Implicit.Override(call.Method, call.Method.ContainingType);
        Builder.Emit(Op.Enumerate, null, call.Values[0]).Traits |= StepTraits.WithinLoop;
        Builder.Emit(Op.Foreign);
        Builder.MayThrow();
        return expressions.Library.Result(call);
    }

    /// <summary>The result is one of the two arguments, so that what is known of it is known of that one.</summary>
    private Variable Extreme(CallSite call)
    {
        var (result, other, done) = (Builder.Temporary(call.Type), StepBuilder.Label(), StepBuilder.Label());
        var isMin = call.Method.Name == "Min";
        Builder.Split(Op.Branch, other, Builder.Compare(call.Values[1], Relation.Less, call.Values[2]));
        Builder.Assign(result, call.Values[isMin ? 1 : 2]);
        Builder.GoTo(done);
        Builder.MoveTo(other);
        Builder.Assign(result, call.Values[isMin ? 2 : 1]);
        Builder.Join(done);
        return result;
    }

    /// <summary>A <c>using</c> calls through the interface, even where the type is known.</summary>
    private IMethodSymbol? UserDispose(CallSite call) =>
        call.Method.ContainingType.TypeKind == TypeKind.Interface
        && expressions.Places.StaticType(call.OperationAt(0))?.FindImplementationForInterfaceMember(call.Method) is IMethodSymbol found
        && expressions.Method.Code.IsUserCode(found) ? found : null;

    private Variable Pure(CallSite call)
    {
        Builder.MayThrow();
        return Builder.Pure(call.Method.Id(), call.Type, [.. call.Values.Skip(call.Method.IsStatic ? 1 : 0)]);
    }
}
