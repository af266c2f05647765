using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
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
        var values = elements.Select(element => element is ISpreadOperation spread
            ? expressions.Implicit.Spread(spread)
            : expressions.Evaluate(element)).ToArray();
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

        return Builder.Untracked(TypeKey.Other);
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

        var awaited = (condition as IAwaitOperation)?.Operation;
        if ((awaited ?? condition) is IInvocationOperation { IsImplicit: true, TargetMethod: { Name: "MoveNext" or "MoveNextAsync" } method } call
            && !expressions.Method.Code.IsUserCode(method))
        {
            var iterator = expressions.Evaluate(call.Instance);
            if (awaited is not null)
            {
                Builder.Emit(Op.Foreign);
                Builder.MayThrow();
            }

            Builder.Emit(Op.Enumerate, null, iterator).Traits |= StepTraits.WithinLoop;
            Builder.Split(Op.MoveNext, otherwise, iterator);
            return true;
        }

        return false;
    }

    public Place ElementOf(Variable? items, Variable? index, ITypeSymbol? type, IndexLoop? loop, ITypeSymbol? collection, StepTraits traits) => new(
        () =>
        {
            if (loop is not null)
            {
                return Builder.Compute(Op.Current, type, IteratorOf(loop)).Target;
            }

            MayRunOtherCode(collection);
            Builder.MayThrow();
            var element = Builder.Compute(Op.Element, type, items, index);
            element.Traits |= traits;
            element.Traits |= LibraryMethods.IsScalar(type) ? StepTraits.HoldsPlainValues : StepTraits.None;
            return element.Target;
        },
        value =>
        {
            MayRunOtherCode(collection);
            Builder.MayThrow();
            expressions.Calls.Escape(value?.Type == TypeKey.Handle ? value : null, "to a collection");
            Change(Op.Mutate, collection, items, value, index);
            _ = LibraryEffects.IsPlainCollection(collection) ? Builder.Emit(Op.Change, null, items, value) : null;
        });

    public Place Slice(Variable? items, ITypeSymbol? type) => new(() => View(items, type, CollectionUse.SomeElements, null), _ => { });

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
            "Value" when owner.Name == "Nullable" => () => ValueOf(receiver),

            // A pair stands for its value, so that a dictionary has the same elements however it is enumerated.
            "Value" when owner.Name == "KeyValuePair" => () => Builder.Compute(receiver is null ? Op.Unknown : Op.Copy, property.Type, receiver).Target,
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
        var isLookup = LibraryMethods.IsCollection(method.ContainingType) && (method.Name == "TryGetValue" || LibraryMethods.UseOfCollection(method) == CollectionUse.TriesToTake);
        foreach (var output in isLookup ? [] : call.Outputs.OfType<Variable>())
        {
            var unknown = Builder.Emit(Op.Unknown, output, LibraryEffects.IsOfACollection(method) ? [call.Values[0]] : []);
            unknown.Constant = (long)(unknown.Subject is null ? Provenance.Unknown : Provenance.Inside);
            unknown.Traits = expressions.Method.Code.IsUserCode(method) ? StepTraits.Untracked : StepTraits.None;
        }

        if (new KnownCalls(expressions).Lower(call) is { } result)
        {
            return result.Read();
        }

        if (call.IsVirtual && method.CanBeOverridden() && method.Name != "ToString" && !method.ContainingNamespace.FullName().StartsWith("System.Collections", StringComparison.Ordinal))
        {
            expressions.Implicit.Override(method, expressions.Places.StaticType(call.OperationAt(0)));
        }

        expressions.Implicit.Callbacks(call);
        var first = method.IsStatic || method.MethodKind == MethodKind.Constructor ? 1 : 0;
        var type = expressions.Places.StaticType(call.OperationAt(first)) ?? (first == 0 ? method.ContainingType : method.Parameters.FirstOrDefault()?.Type);
        var items = first < call.Values.Length && LibraryMethods.ElementType(type) is not null | LibraryMethods.IsSpan(type) && !LibraryMethods.IsScalar(type) ? call.Values[first] : null;
        var use = items is null || method.MethodKind == MethodKind.Constructor ? CollectionUse.Reads : LibraryMethods.UseOfCollection(method);
        if (LibraryMethods.IsLinq(method) && LibraryMethods.IsLazySequence(call.Type) && !LibraryMethods.RunsElsewhere(method))
        {
            var isInert = call.Values.Skip(1).All(value => value == items) && items?.Type != TypeKey.LazySequence;
            var deferred = isInert ? null : expressions.Calls.Synthesize(method.Name, inner => inner.Arguments.Run(call, items, type, use));
            var selected = method.Name == "Select" ? Selected(call, items, type) : null;
            return View(items, call.Type, use, deferred, sharesElements: !call.Operations.Skip(2).Any(MayBuild), selected);
        }

        if (items is not null && Query(call, items, type) is { } answer)
        {
            return answer;
        }

        expressions.Arguments.Run(call, items, type, use);
        return items is null ? Result(call)
            : method.Name is "ToDictionary" or "ToLookup" ? Builder.Derive(Provenance.Holds, call.Type, Selected(call, items, type))
            : ResultFrom(call, items, type, use);
    }

    /// <summary>Questions about a collection whose answers other tests depend on.</summary>
    private Variable? Query(CallSite call, Variable items, ITypeSymbol? type)
    {
        var rest = call.Values.Skip(call.Method.IsStatic ? 2 : 1).ToList();
        if (!LibraryMethods.IsCollection(type) || LibraryMethods.IsLazySequence(type))
        {
            return null;
        }

        switch (call.Method.Name, rest)
        {
            case ("Any", []):
                return Builder.Compare(Load(Member.Count, items), Relation.Greater, Builder.Constant(0));
            case ("First" or "Last", []):
                Builder.MayThrow();
                return Builder.Compute(Op.Element, call.Type, items, call.Method.Name == "First" ? Builder.Constant(0, "0") : Builder.Constant(-1)).Target;
            case ("GetValueOrDefault", [var key]):
                Builder.Emit(Op.Foreign);
                return Builder.Compute(Op.Element, call.Type, items, key).Target;
            case ("Contains" or "ContainsKey", [var wanted]):
                Builder.Emit(Op.Foreign);
                Builder.MayThrow();
                return Builder.Pure(call.Method.Name, call.Type, items, wanted);
            case ("All" or "TrueForAll" or "Any" or "Exists", [{ } predicate]):
                return expressions.Arguments.Quantify(items, LibraryMethods.ElementType(type), predicate, all: call.Method.Name is "All" or "TrueForAll");
            default:
                return null;
        }
    }

    /// <summary>What a query's last selector makes of an element.</summary>
    private Variable Selected(CallSite call, Variable? items, ITypeSymbol? type)
    {
        var element = Builder.Derive(Provenance.Inside, LibraryMethods.ElementType(type), items);
        return call.Method.Parameters.LastOrDefault(parameter => parameter.Name is "selector" or "elementSelector" or "converter") is { } selector
            ? Builder.Derive(Provenance.Selected, (selector.Type as INamedTypeSymbol)?.DelegateInvokeMethod?.ReturnType,
                call.Values[selector.Ordinal + 1], element)
            : element;
    }

    /// <summary>Whether a selector does more than pick a member of its argument.</summary>
    private static bool MayBuild(IOperation? selector) =>
        selector?.Syntax is not LambdaExpressionSyntax { ExpressionBody: IdentifierNameSyntax or MemberAccessExpressionSyntax };

    private Variable? ValueOf(Variable? nullable)
    {
        Builder.MayThrow();
        return nullable;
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

    public Step Change(Op op, ITypeSymbol? collection, Variable? items, Variable? added, Variable? index = null)
    {
        var step = Builder.Emit(op, null, items, added, index);
        step.Traits |= LibraryMethods.IsScalar(LibraryMethods.ElementType(collection)) ? StepTraits.HoldsPlainValues : StepTraits.None;
        return step;
    }

    private Variable? Load(Member member, Variable? receiver)
    {
        var step = Builder.Emit(receiver is null ? Op.Unknown : Op.Load, Builder.Temporary(member.Type), receiver);
        step.Member = member;
        return step.Target;
    }

    private Variable View(Variable? items, ITypeSymbol? type, CollectionUse use, Procedure? deferred,
        bool sharesElements = false, Variable? selected = null)
    {
        var step = Builder.Compute(Op.View, type, selected is null ? [items] : [items, selected]);
        step.Traits |= LibraryMethods.IsSpan(type) ? StepTraits.Aliases : StepTraits.None;
        step.Traits |= sharesElements || use != CollectionUse.Reads ? StepTraits.SharesElements : StepTraits.None;
        step.Constant = (long)use;
        step.Code = deferred;
        return step.Target!;
    }

    public Variable? BeginLoop(Variable? items, ITypeSymbol? type)
    {
        if (type is not null && type.TypeKind != TypeKind.Interface && expressions.Method.Code.IsUserCode(type)
            && type.GetMembers("GetEnumerator").OfType<IMethodSymbol>().FirstOrDefault() is { } own)
        {
            items = expressions.Calls.Dispatch(new CallSite(own, own.ReturnType, [items]));
        }

        MayRunOtherCode(type);
        return Builder.Emit(Op.BeginLoop, Builder.Temporary(), items).Target;
    }

    /// <summary>A helper of another project that has no summary may well return one of its arguments.</summary>
    public Variable? Result(CallSite call) => call.Type is null ? null
        : call.Type.IsResource() && call.Method.IsGenericMethod && expressions.Method.Code.IsUserCode(call.Method) ? Builder.Untracked(Builder.Keys.Of(call.Type))
        : Builder.Derive(
            LibraryMethods.IsScalar(call.Type) ? Provenance.Unknown : LibraryEffects.ProvenanceOf(call.Method),
            call.Type,
            [call.Values.ElementAtOrDefault(call.Method.IsStatic ? 1 : 0), .. Factories(call)]);

    private static IEnumerable<Variable?> Factories(CallSite call) =>
        call.Values.Skip(1).Where((_, i) => call.Method.Parameters.ElementAtOrDefault(i)?.Type.TypeKind == TypeKind.Delegate);

    private Variable? ResultFrom(CallSite call, Variable items, ITypeSymbol? type, CollectionUse use)
    {
        var last = call.Values[call.Values.Length - 1];
        switch (use)
        {
            case CollectionUse.SameElements or CollectionUse.SortedElements or CollectionUse.DistinctElements or CollectionUse.SomeElements:
                return View(items, call.Type, use, null);
            case CollectionUse.Picks when call.Values.Any(value => value?.Type.IsResource == true):
                return Builder.Untracked(Builder.Keys.Of(call.Type));
            case CollectionUse.Picks:
                return Builder.Compute(Op.Element, call.Type, items, null).Target;
            case CollectionUse.Takes:
                var take = Builder.Compute(Op.Take, call.Type, items);
                take.Constant = call.Method.Name == "Pop" ? 0 : 1;
                return take.Target;
            case CollectionUse.TriesToTake:
                return Builder.Truth(failed =>
                {
                    Builder.Emit(Op.Constant, call.Outputs[1]).Constant = Step.Null;
                    Builder.Split(Op.Branch, failed, Builder.Compare(Load(Member.Count, items), Relation.Greater, Builder.Constant(0)));
                    Builder.Emit(Op.Take, call.Outputs[1], items).Constant = call.Method.Name == "TryPop" ? 0 : 1;
                });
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
            case CollectionUse.Reads when LibraryMethods.ElementType(call.Type).IsResource():
                // Other names may lead to the same resources.
                Variable? part = null;
                Builder.With(StepTraits.Untracked, () => part = Result(call));
                return part;
            default:
                return Result(call);
        }
    }
}
