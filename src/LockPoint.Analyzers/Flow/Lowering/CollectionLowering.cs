using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers collections: their literals, their elements and the loops over them.</summary>
internal sealed class CollectionLowering(ExpressionLowering expressions)
{
    private readonly Dictionary<IndexLoop, Variable> indexLoops = [];

    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    public Variable List(ImmutableArray<IOperation> elements)
    {
        var values = elements.Select(element => element is ISpreadOperation spread
            ? expressions.Implicit.Spread(spread)
            : expressions.Evaluate(element)).ToArray();
        if (values.Length <= Limits.WrittenList && !elements.Any(element => element is ISpreadOperation))
        {
            return Builder.Emit(new Op.List(), Builder.Temporary(), values).Target!;
        }

        foreach (var (spread, value) in elements.Zip(values, (element, value) => (element as ISpreadOperation, value)))
        {
            if (spread is not null)
            {
                Enumerate(value, expressions.Places.StaticType(spread.Operand));
                Builder.Emit(new Op.Foreign());
            }
        }

        return elements is [ISpreadOperation] ? View(values[0], null, ViewShape.Same) : Builder.Untracked(TypeKey.Other);
    }

    public void Start(IndexLoop loop) => Builder.Emit(new Op.BeginLoop(), IteratorOf(loop), expressions.Evaluate(loop.Collection));

    public Variable? BeginLoop(Variable? items, ITypeSymbol? type)
    {
        var own = type is null || !Code.IsUserCode(type) ? null : type.SelfAndBases()
            .SelectMany(level => level.GetMembers()).OfType<IMethodSymbol>()
            .FirstOrDefault(method => method.Name.Split('.').Last() is "GetEnumerator" or "GetAsyncEnumerator");
        if (own is not null && Code.IsUserCode(own))
        {
            items = expressions.Calls.Dispatch(new CallSite(own, own.ReturnType, [items]) { IsVirtual = true });
            expressions.Implicit.MayCall(Code.Callbacks.Of(Code.IsUserCode(own.ReturnType) ? own.ReturnType : null, Calls.Others));
        }

        MayRunOtherCode(type);
        return Builder.Emit(new Op.BeginLoop(), Builder.Temporary(), items).Target;
    }

    /// <summary>Runs the sequence's deferred code. What is behind an interface may be a class of the user's, too.</summary>
    public Step Enumerate(Variable? items, ITypeSymbol? type)
    {
        var isLazy = LibraryTypes.IsLazySequence(type);
        var element = isLazy ? ((INamedTypeSymbol)type!).TypeArguments.FirstOrDefault() : LibraryTypes.ElementType(type);
        INamedTypeSymbol? Of(SpecialType definition) =>
            element is null ? null : Code.Compilation.GetSpecialType(definition).Construct(element);

        if (type is not null && (type.TypeKind == TypeKind.Interface || Code.IsUserCode(type)))
        {
            var enumerator = LibraryTypes.IsEnumerator(type) ? null : Of(SpecialType.System_Collections_Generic_IEnumerator_T);
            expressions.Implicit.MayCall(type.TypeKind == TypeKind.Interface ? Code.Callbacks.Behind(type) : null, items);
            expressions.Implicit.MayCall(Code.Callbacks.Behind(enumerator), items);
        }

        var sequence = isLazy ? Of(SpecialType.System_Collections_Generic_IEnumerable_T) : null;
        return Builder.Emit(new Op.Enumerate(sequence is null ? null : new Carrier(sequence)), null, items);
    }

    /// <summary>Lowers the test of a <c>foreach</c>, or of a <c>for</c> that amounts to one.</summary>
    public bool TryTestLoop(IOperation condition, Step otherwise)
    {
        if (expressions.Method.Loops.TestedBy(condition) is { } loop)
        {
            MayRunOtherCode(loop.Collection.Type is { TypeKind: TypeKind.Interface } hidden ? hidden : null);
            Builder.Split(new Op.MoveNext(), otherwise, IteratorOf(loop));
            return true;
        }

        var awaited = (condition as IAwaitOperation)?.Operation;
        if ((awaited ?? condition) is not IInvocationOperation { IsImplicit: true, TargetMethod: var method } call
            || method.Name is not ("MoveNext" or "MoveNextAsync") || Code.IsUserCode(method))
        {
            return false;
        }

        var (iterator, type) = (expressions.Evaluate(call.Instance), expressions.Places.StaticType(call.Instance));
        if (awaited is not null)
        {
            Builder.Emit(new Op.Foreign());
            Builder.MayThrow();
        }

        Enumerate(iterator, type).Traits |= StepTraits.WithinLoop;
        Builder.Split(new Op.MoveNext(), otherwise, iterator);
        return true;
    }

    public Place ElementOf(
        Variable? items, Variable? index, ITypeSymbol? type, IndexLoop? loop, ITypeSymbol? collection, StepTraits traits)
    {
        Variable? Read()
        {
            if (loop is not null)
            {
                return Builder.Compute(new Op.Current(), type, IteratorOf(loop)).Target;
            }

            LookUp(collection, items);
            var element = Builder.Compute(new Op.Element(), type, items, index);
            element.Traits |= traits | (LibraryTypes.IsScalar(type) ? StepTraits.HoldsPlainValues : StepTraits.None);
            return element.Target;
        }

        void Write(Variable? value)
        {
            LookUp(collection, items);
            expressions.Calls.Escape(value?.Type == TypeKey.Handle ? value : null, "to a collection");
            Change(new Op.Mutate(), collection, items, value, index);
            if (LibraryTypes.IsPlainCollection(collection))
            {
                Builder.Emit(new Op.Change(), null, items, value);
            }
        }

        return new Place(Read, Write);
    }

    public Place Slice(Variable? items, ITypeSymbol? type) => new(() => View(items, type, ViewShape.Filtered), _ => { });

    public void Change(
        Op.OnCollection change, ITypeSymbol? collection, Variable? items, Variable? added = null, Variable? index = null) =>
        Builder.Emit(change, null, items, added, index).Traits |=
            LibraryTypes.IsScalar(LibraryTypes.ElementType(collection)) ? StepTraits.HoldsPlainValues : StepTraits.None;

    public Variable View(
        Variable? items,
        ITypeSymbol? type,
        ViewShape shape,
        Procedure? deferred = null,
        bool sharesElements = false,
        Variable? selected = null)
    {
        var step = Builder.Compute(new Op.View(shape, deferred), type, selected is null ? [items] : [items, selected]);
        step.Traits |= LibraryTypes.IsSpan(type) ? StepTraits.Aliases : StepTraits.None;
        step.Traits |= sharesElements || shape.AddsNothing() ? StepTraits.SharesElements : StepTraits.None;
        return step.Target!;
    }

    private void LookUp(ITypeSymbol? collection, Variable? items)
    {
        MayRunOtherCode(collection);
        if (collection?.GetMembers("get_Item").FirstOrDefault() is IMethodSymbol indexer)
        {
            expressions.Callbacks.Emit(new CallSite(indexer, null, [items]));
        }

        Builder.MayThrow();
    }

    private void MayRunOtherCode(ITypeSymbol? collection)
    {
        var isPlain = collection is null or IArrayTypeSymbol || (LibraryTypes.IsCollection(collection) && collection switch
        {
            INamedTypeSymbol { Name: "Dictionary", TypeArguments: [var key, _] } => LibraryTypes.IsScalar(key),
            _ => collection.Name is "List" or "ImmutableArray" or "Span" or "ReadOnlySpan",
        });
        if (!isPlain)
        {
            Builder.Emit(new Op.Foreign());
            expressions.Implicit.MayCall(LibraryTypes.IsLazySequence(collection) ? null : Code.Callbacks.Behind(collection));
        }
    }

    private Variable IteratorOf(IndexLoop loop) =>
        indexLoops.TryGetValue(loop, out var iterator) ? iterator : indexLoops[loop] = Builder.Temporary();
}
