using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers collections, loops over them, and calls into code that knows nothing of LockPoint.</summary>
internal sealed class LibraryLowering(ExpressionLowering expressions)
{
    private const int LongestExactList = 16;

    private readonly Dictionary<IndexLoop, Variable> indexLoops = [];

    private StepBuilder Builder => expressions.Builder;

    public Variable List(ImmutableArray<IOperation> elements)
    {
        var values = elements.Select(element => expressions.Evaluate((element as ISpreadOperation)?.Operand ?? element)).ToArray();
        if (values.Length <= LongestExactList && !elements.Any(element => element is ISpreadOperation))
        {
            return Builder.Emit(Op.List, Builder.Temporary(), values).Target!;
        }

        foreach (var spread in values.Where((_, i) => elements[i] is ISpreadOperation))
        {
            Builder.Emit(Op.Enumerate, null, spread);
            Builder.Emit(Op.Foreign);
        }

        if (elements is [ISpreadOperation])
        {
            return View(values[0], null, CollectionUse.SameElements, null);
        }

        var mixed = Builder.Emit(Op.Unknown, Builder.Temporary());
        mixed.Traits = StepTraits.Untracked;
        return mixed.Target!;
    }

    public void Start(IndexLoop loop) => Builder.Emit(Op.BeginLoop, IteratorOf(loop), expressions.Evaluate(loop.Collection));

    /// <summary>Lowers the test of a <c>foreach</c>, or of a <c>for</c> that amounts to one.</summary>
    public bool TryTestLoop(IOperation condition, Step otherwise)
    {
        if (expressions.Method.Loops.TestedBy(condition) is { } loop)
        {
            Builder.Split(Op.MoveNext, otherwise, IteratorOf(loop));
            return true;
        }

        if (condition is IInvocationOperation { IsImplicit: true, TargetMethod: { Name: "MoveNext" } method } call && !expressions.Method.Code.IsUserCode(method))
        {
            var iterator = expressions.Evaluate(call.Instance);
            Builder.Emit(Op.Enumerate, null, iterator).Traits |= StepTraits.WithinLoop;
            Builder.Split(Op.MoveNext, otherwise, iterator);
            return true;
        }

        return false;
    }

    public Place ElementOf(Variable? items, Variable? index, ITypeSymbol? type, IndexLoop? loop, ITypeSymbol? collection) => new(
        () =>
        {
            if (loop is not null)
            {
                return Builder.Compute(Op.Current, type, IteratorOf(loop)).Target;
            }

            MayRunOtherCode(collection);
            Builder.MayThrow();
            var element = Builder.Compute(Op.Element, type, items, index);
            element.Traits |= LibraryMethods.IsScalar(type) ? StepTraits.HoldsPlainValues : StepTraits.None;
            return element.Target;
        },
        value =>
        {
            MayRunOtherCode(collection);
            Builder.MayThrow();
            expressions.Calls.Escape(value?.Type == TypeKey.Handle ? value : null, "to a collection");
            Change(Op.Mutate, collection, items, value);
        });

    /// <summary>The few library properties that stay the same between two reads. Null for any other.</summary>
    public Place? PropertyOf(IPropertySymbol property, Variable? receiver)
    {
        var owner = property.ContainingType;
        Func<Variable?>? read = property.Name switch
        {
            _ when expressions.Method.Code.IsUserCode(property) => null,
            "Current" when owner.Name.Contains("Enumerator") => () => Builder.Compute(Op.Current, property.Type, receiver).Target,
            "Length" or "Count" when owner.SpecialType == SpecialType.System_Array || LibraryMethods.IsCollection(owner) => () => Load(Member.Count, receiver),
            "HasValue" when owner.Name == "Nullable" => () => Builder.Compare(receiver, Relation.Less | Relation.Greater, Builder.Constant(Step.Null)),
            "Value" when owner.Name == "Nullable" => () => receiver,
            _ when owner.Name is "KeyValuePair" or "Tuple" || owner.IsAnonymousType => () => Load(Builder.Keys.Of(property), receiver),
            _ => null,
        };
        return read is null ? null : new Place(read, _ => { });
    }

    /// <summary>An iterator method runs when its result is enumerated.</summary>
    public Variable Iterator(CallSite call) =>
        View(null, call.Type, CollectionUse.Reads, expressions.Calls.Synthesize(call.Method.Name, inner => inner.Calls.CallUserCode(call, hasContract: false)));

    public Variable? Call(CallSite call)
    {
        var method = call.Method;
        foreach (var output in call.Outputs.OfType<Variable>())
        {
            Builder.Emit(Op.Unknown, output);
        }

        if (Shortcut(call) is { } result)
        {
            return result.Read();
        }

        var first = method.IsStatic || method.MethodKind == MethodKind.Constructor ? 1 : 0;
        var type = expressions.Places.StaticType(call.OperationAt(first)) ?? (first == 0 ? method.ContainingType : method.Parameters.FirstOrDefault()?.Type);
        var items = first < call.Values.Length && LibraryMethods.ElementType(type) is not null | LibraryMethods.IsSpan(type) && !LibraryMethods.IsScalar(type) ? call.Values[first] : null;
        var use = items is null || method.MethodKind == MethodKind.Constructor ? CollectionUse.Reads : LibraryMethods.UseOfCollection(method);
        if (LibraryMethods.IsLinq(method) && LibraryMethods.IsLazySequence(call.Type) && !LibraryMethods.RunsElsewhere(method))
        {
            var isInert = call.Values.Skip(1).All(value => value == items) && items?.Type != TypeKey.LazySequence;
            return View(items, call.Type, use, isInert ? null : expressions.Calls.Synthesize(method.Name, inner => inner.Library.RunArguments(call, items, type, use)));
        }

        RunArguments(call, items, type, use);
        return items is null ? Result(call) : ResultFrom(call, items, type, use);
    }

    private Variable IteratorOf(IndexLoop loop)
    {
        if (!indexLoops.TryGetValue(loop, out var iterator))
        {
            indexLoops[loop] = iterator = Builder.Temporary();
        }

        return iterator;
    }

    private void MayRunOtherCode(ITypeSymbol? collection)
    {
        if (collection is not (IArrayTypeSymbol or { Name: "List" or "ImmutableArray" or "Span" or "ReadOnlySpan" })
            && !(collection is INamedTypeSymbol { Name: "Dictionary", TypeArguments: [var key, _] } && LibraryMethods.IsScalar(key)))
        {
            Builder.Emit(Op.Foreign);
        }
    }

    private Step Change(Op op, ITypeSymbol? collection, Variable? items, Variable? added)
    {
        var step = Builder.Emit(op, null, items, added);
        step.Traits |= LibraryMethods.IsScalar(LibraryMethods.ElementType(collection)) ? StepTraits.HoldsPlainValues : StepTraits.None;
        return step;
    }

    private Variable? Load(Member member, Variable? receiver)
    {
        var step = Builder.Emit(receiver is null ? Op.Unknown : Op.Load, Builder.Temporary(member.Type), receiver);
        step.Member = member;
        return step.Target;
    }

    private Variable View(Variable? items, ITypeSymbol? type, CollectionUse use, Procedure? deferred)
    {
        var step = Builder.Compute(Op.View, type, items);
        step.Constant = (long)use;
        step.Code = deferred;
        return step.Target!;
    }

    /// <summary>Calls whose meaning is known whole.</summary>
    private Place? Shortcut(CallSite call)
    {
        var method = call.Method;
        var isImplicit = call.OperationAt(0)?.Parent?.IsImplicit == true || call.OperationAt(0)?.IsImplicit == true && call.OperationAt(0) is not IInstanceReferenceOperation;
        Func<Variable?>? result = method.Name switch
        {
            "GetEnumerator" when isImplicit => () => BeginLoop(call.Values[0], expressions.Places.StaticType(call.OperationAt(0))),
            "Dispose" when call.OperationAt(0) is { IsImplicit: true } receiver && expressions.Places.StaticType(receiver)?.Name.Contains("Enumerator") == true => () => null,
            "Dispose" when UserDispose(call) is { } dispose => () => expressions.Calls.Dispatch(call with { Method = dispose }),
            "ConfigureAwait" or "AsTask" when method.ContainingType.IsTask() => () => call.Values[0],
            "GetValueOrDefault" when isImplicit && method.ContainingType.Name == "Nullable" => () => call.Values[0],
            "ReferenceEquals" when call.Values.Length == 3 => () => Builder.Compare(call.Values[1], Relation.Equal, call.Values[2]),
            ".ctor" when method.ContainingType.SpecialType == SpecialType.System_Object
                || (method.ContainingType.SelfAndBases().Any(level => level.Name == "Exception") && method.Parameters.All(parameter => LibraryMethods.IsScalar(parameter.Type))) => () => null,
            _ when method.ContainingType.Name is "Interlocked" or "Volatile" && method.ContainingNamespace.FullName() == "System.Threading" => () => Result(call),
            _ when LibraryMethods.IsPure(method) => () => Pure(call),
            _ => null,
        };
        return result is null ? null : new Place(result, _ => { });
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

    private Variable? BeginLoop(Variable? items, ITypeSymbol? type)
    {
        if (type is not null && type.TypeKind != TypeKind.Interface && expressions.Method.Code.IsUserCode(type)
            && type.GetMembers("GetEnumerator").OfType<IMethodSymbol>().FirstOrDefault() is { } own)
        {
            items = expressions.Calls.Dispatch(new CallSite(own, own.ReturnType, [items]));
        }

        MayRunOtherCode(type);
        return Builder.Emit(Op.BeginLoop, Builder.Temporary(), items).Target;
    }

    /// <summary>What a library method does with its arguments: it enumerates sequences, formats objects and runs delegates.</summary>
    private Variable? RunArguments(CallSite call, Variable? items, ITypeSymbol? itemsType, CollectionUse use)
    {
        var method = call.Method;
        Builder.Emit(Op.Foreign);
        Builder.MayThrow();
        if (LibraryMethods.IsOutput(method, call.OperationAt(0)?.Type))
        {
            Builder.Emit(Op.Output).Label = $"{method.ContainingType.Name}.{method.Name}";
        }

        for (var i = 0; i < call.Values.Length; i++)
        {
            var value = call.Values[i];
            var parameter = i == 0 ? null : method.Parameters.ElementAtOrDefault(i - 1);
            var type = expressions.Places.StaticType(call.OperationAt(i)) ?? parameter?.Type;
            if (value is null || LibraryMethods.IsScalar(type))
            {
                continue;
            }

            if (LibraryMethods.RunsElsewhere(method))
            {
                expressions.Calls.Escape(value, "to another thread");
            }
            else if (parameter?.OriginalDefinition.Type is INamedTypeSymbol { DelegateInvokeMethod: not null } && parameter.Type is INamedTypeSymbol { DelegateInvokeMethod: { } signature })
            {
                RunDelegate(value, signature, items, LibraryMethods.ElementType(itemsType), use);
            }
            else if (value.Type == TypeKey.Handle || (type?.TypeKind == TypeKind.Delegate && use is CollectionUse.Changes or CollectionUse.Appends))
            {
                expressions.Calls.Escape(use is CollectionUse.Changes or CollectionUse.Appends && call.OperationAt(0) is IMemberReferenceOperation ? value : null, "to a collection");
            }
            else if (LibraryMethods.IsLazySequence(type))
            {
                Builder.Emit(Op.Enumerate, null, value);
            }
            else if (value.Type.IsResource && LibraryMethods.Reflects(method))
            {
                Builder.Emit(Op.Opaque, null, value).Label = $"'{method.Name}' reads properties by reflection";
            }
            else if (i == 0 ? method.Name == "ToString" : method.Name.StartsWith("Write", StringComparison.Ordinal) || method.Name.StartsWith("Append", StringComparison.Ordinal) || method.Name is "Format" or "Concat")
            {
                expressions.Calls.Format(call.OperationAt(i), value);
            }
        }

        return null;
    }

    private void RunDelegate(Variable function, IMethodSymbol signature, Variable? items, ITypeSymbol? element, CollectionUse use)
    {
        var (top, done) = (StepBuilder.Label(), StepBuilder.Label());
        var position = element is null ? null : signature.Parameters.LastOrDefault(parameter => SymbolEqualityComparer.Default.Equals(parameter.Type, element))?.Ordinal;
        var iterator = items is null || position is null ? null : Builder.Emit(Op.BeginLoop, Builder.Temporary(), items).Target;
        Builder.Join(top);
        if (iterator is null || use != CollectionUse.VisitsAll)
        {
            Builder.Split(Op.Jump, done);
        }

        if (iterator is not null)
        {
            Builder.Split(Op.MoveNext, done, iterator);
        }

        var arguments = signature.Parameters.Select(parameter =>
            parameter.Ordinal == position && iterator is not null ? Builder.Compute(Op.Current, parameter.Type, iterator).Target
            : iterator is not null && SymbolEqualityComparer.Default.Equals(parameter.Type, element) ? Builder.Compute(Op.Element, parameter.Type, items, null).Target
            : Builder.Compute(Op.Unknown, parameter.Type).Target);
        Builder.Compute(Op.Invoke, signature.ReturnType, [function, .. arguments]).Traits |= iterator is null ? StepTraits.ConditionalInStatement | StepTraits.ConditionalInLoop : StepTraits.ConditionalInStatement;
        Builder.MayThrow();
        Builder.GoTo(top);
        Builder.MoveTo(done);
    }

    private Variable? Result(CallSite call) => call.Type is null ? null : Builder.Compute(Op.Unknown, call.Type).Target;

    private Variable? ResultFrom(CallSite call, Variable items, ITypeSymbol? type, CollectionUse use)
    {
        var last = call.Values[call.Values.Length - 1];
        switch (use)
        {
            case CollectionUse.SameElements or CollectionUse.DistinctElements or CollectionUse.SomeElements:
                return View(items, call.Type, use, null);
            case CollectionUse.Picks or CollectionUse.Takes:
                var picked = Builder.Compute(Op.Element, call.Type, items, null).Target;
                if (use == CollectionUse.Takes)
                {
                    Change(Op.Mutate, type, items, null);
                }

                return picked;
            case CollectionUse.Appends:
                Change(Op.Append, type, items, last);
                return null;
            case CollectionUse.Changes or CollectionUse.Reorders:
                Change(Op.Mutate, type, items, last is { Type.IsResource: true } ? last : null).Constant = use == CollectionUse.Reorders ? 1 : 0;
                return Result(call);
            case CollectionUse.Reads when call.Method.Name == "TryGetValue" && call.Outputs is [_, _, { } found]:
                return Builder.Truth(failed =>
                {
                    Builder.Emit(Op.Constant, found).Constant = Step.Null;
                    Builder.Split(Op.Jump, failed);
                    Builder.Emit(Op.Element, found, items, call.Values[1]);
                });
            default:
                return Result(call);
        }
    }
}
