using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers what a library method does with its arguments: it enumerates sequences, formats objects and runs delegates.</summary>
internal sealed class LibraryArguments(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    /// <param name="call">The call.</param>
    /// <param name="items">The collection that is its receiver or first argument, if there is one.</param>
    /// <param name="itemsType">That collection's type.</param>
    /// <param name="use">What the method does with it.</param>
    public Variable? Run(CallSite call, Variable? items, ITypeSymbol? itemsType, CollectionUse use)
    {
        var method = call.Method;
        Builder.Emit(Op.Foreign);
        Builder.MayThrow();
        if (LibraryMethods.IsOutput(method, call.OperationAt(0)?.Type))
        {
            Builder.Emit(Op.Output).Label = $"{method.ContainingType.Name}.{method.Name}";
        }
        else if (LibraryEffects.IsCommand(method) || LibraryEffects.Sends(method))
        {
            var act = Builder.Emit(Op.Act);
            act.Label = $"{method.ContainingType.Name}.{method.Name}";
            act.Traits |= LibraryEffects.IsCommand(method) ? StepTraits.Command : StepTraits.None;
        }

        if (Detachments.StartsCallback(method, Builder.Syntax))
        {
            Escape(Builder.Emit(Op.Unknown, Builder.Temporary()).Target, StepTraits.RunsBeside | StepTraits.Ticks);
        }

        NoteOperands(call);

        for (var i = 0; i < call.Values.Length; i++)
        {
            var parameter = i == 0 ? null : method.Parameters.ElementAtOrDefault(i - 1);
            var type = expressions.Places.StaticType(call.OperationAt(i)) ?? parameter?.Type;
            if (call.Values[i] is not { } value || LibraryMethods.IsScalar(type))
            {
                continue;
            }

            if (LibraryMethods.RunsElsewhere(method))
            {
                Escape(value, type?.TypeKind == TypeKind.Delegate ? Detachments.TraitsOf(method, Builder) : StepTraits.None);
            }
            else if (parameter is { OriginalDefinition.Type: INamedTypeSymbol { DelegateInvokeMethod: { } declared }, Type: INamedTypeSymbol { DelegateInvokeMethod: { } signature } })
            {
                var source = method.IsStatic ? method.OriginalDefinition.Parameters[0].Type : method.ContainingType.OriginalDefinition;
                var element = itemsType is null ? null : LibraryMethods.ElementType(source);
                RunDelegate(value, signature, items, declared, element, use).Traits |= LibraryEffects.IsOfACollection(method)
                    ? 0
                    : StepTraits.MayRunLater;
            }
            else if (value.Type == TypeKey.Handle || (type?.TypeKind == TypeKind.Delegate && use is CollectionUse.Changes or CollectionUse.Appends))
            {
                expressions.Calls.Escape(use is CollectionUse.Changes or CollectionUse.Appends && call.OperationAt(0) is Microsoft.CodeAnalysis.Operations.IMemberReferenceOperation ? value : null, "to a collection");
            }
            else
            {
                Use(call, i, value, type, isFirstCollection: value == items);
            }
        }

        return null;
    }

    /// <summary><c>All</c> or <c>Any</c>, which stop at the first element that decides.</summary>
    public Variable Quantify(Variable items, ITypeSymbol? element, Variable predicate, bool all) => Builder.Truth(failed =>
    {
        var (top, passed) = (StepBuilder.Label(), StepBuilder.Label());
        var loop = Builder.Emit(Op.BeginLoop, Builder.Temporary(), items).Target;
        Builder.Emit(Op.Foreign);
        Builder.Join(top);
        Builder.Split(Op.MoveNext, all ? passed : failed, loop);
        var test = Builder.Emit(Op.Invoke, Builder.Temporary(TypeKey.Boolean), predicate, Builder.Compute(Op.Current, element, loop).Target);
        test.Traits |= StepTraits.ConditionalInStatement;
        Builder.Split(Op.Branch, all ? failed : top, test.Target);
        Builder.GoTo(all ? top : passed);
        Builder.MoveTo(passed);
    });

    private void Escape(Variable? value, StepTraits traits) => expressions.Calls.Escape(value, Step.ToAnotherThread, traits);

    /// <summary>Says which objects the call changes, and which it may keep.</summary>
    private void NoteOperands(CallSite call)
    {
        var method = call.Method;
        var first = method.IsStatic ? 1 : 0;
        bool IsObject(int index) => call.Values[index] is not null
            && !LibraryMethods.IsScalar(expressions.Places.StaticType(call.OperationAt(index)))
            && method.Parameters.ElementAtOrDefault(index - 1)?.Type.TypeKind != TypeKind.Delegate;

        foreach (var filled in method.Parameters.Where(parameter => LibraryEffects.Fills(method, parameter)))
        {
            Builder.Emit(Op.Change, null, call.Values.ElementAtOrDefault(filled.Ordinal + 1), Builder.Derive(Provenance.Unknown, null));
        }

        // An extension method for dictionaries is as safe as the dictionary that it is given.
        var isConcurrent = expressions.Places.StaticType(call.OperationAt(first))?.ContainingNamespace.FullName() == "System.Collections.Concurrent";
        if (first < call.Values.Length && LibraryEffects.Changes(method) && !isConcurrent)
        {
            Variable?[] operands = [.. call.Values.Skip(first).Where((_, i) => i == 0 || IsObject(first + i))];
            var change = Builder.Emit(Op.Change, null, operands);
            change.Member = method.AssociatedSymbol is IPropertySymbol { IsIndexer: false } property && !LibraryEffects.IsOfACollection(method)
                ? Builder.Keys.Of(property)
                : null;
            return;
        }

        // A query does not keep its source, and nor does a question to a collection.
        var isQuery = LibraryMethods.IsLinq(method) || LibraryEffects.IsPlainCollection(method.ContainingType)
            || method.Name == "ThrowIfNull" || method.ContainingType.FullName() is "System.Console" or "System.String";
        if (!isQuery && Enumerable.Range(1, call.Values.Length - 1).Where(IsObject).Select(index => call.Values[index]).ToArray() is [_, ..] given)
        {
            Builder.Emit(Op.Share, null, given);
        }
    }

    private void Use(CallSite call, int index, Variable value, ITypeSymbol? type, bool isFirstCollection)
    {
        var name = call.Method.Name;
        var formats = index == 0 ? name == "ToString" : name is "Format" or "Concat" or "Join" or "ToString" && !LibraryMethods.IsLinq(call.Method)
            || (index > 0 && !LibraryMethods.IsLinq(call.Method) && (name.StartsWith("Write", StringComparison.Ordinal) || name.StartsWith("Append", StringComparison.Ordinal) || name.StartsWith("Log", StringComparison.Ordinal)));
        if (value.Type.IsDictionary && LibraryMethods.Reflects(call.Method))
        {
            Builder.Emit(Op.Enumerate, null, DictionaryCalls.Scan(expressions, value, call.TextAt(index) ?? "the dictionary"));
        }

        var isReflected = value.Type.IsResource ? LibraryMethods.Reflects(call.Method) || LibraryEffects.Serializes(call.Method)
            : index > 0 && LibraryEffects.Serializes(call.Method) && LibraryEffects.Exposes(type);
        if (isReflected && (!value.Type.IsDictionary || LibraryEffects.Exposes(type)))
        {
            Builder.Emit(Op.Opaque, null, value).Label = $"'{name}' reads properties by reflection";
        }

        if (LibraryMethods.ElementType(type) is null || index == 0)
        {
            if (formats)
            {
                expressions.Implicit.Format(call.OperationAt(index), value);
            }

            return;
        }

        if (!LibraryMethods.IsCollection(type) || LibraryMethods.IsLazySequence(type))
        {
            Builder.Emit(Op.Enumerate, null, LibraryMethods.IsLazySequence(type) ? value : expressions.Library.BeginLoop(value, type));
        }
        else if (!isFirstCollection && name.Contains("Copy"))
        {
            expressions.Library.Change(Op.Mutate, type, value, null);
        }

        if (formats)
        {
            expressions.Implicit.FormatElements(call.OperationAt(index));
        }
    }

    /// <summary>A parameter gets the collection's elements only if the method's own declaration gives it their type.</summary>
    private Step RunDelegate(
        Variable function, IMethodSymbol signature, Variable? items, IMethodSymbol declared, ITypeSymbol? element, CollectionUse use)
    {
        bool IsElement(ITypeSymbol type) => items is not null && SymbolEqualityComparer.Default.Equals(type, element);

        expressions.Calls.Escape(
            signature.ReturnType.IsTask() && items is not null ? function : null, PendingTasks.How, StepTraits.Awaitable | StepTraits.RunsBeside);
        var (top, done) = (StepBuilder.Label(), StepBuilder.Label());
        var position = declared.Parameters.LastOrDefault(parameter => IsElement(parameter.Type))?.Ordinal;
        var loop = position is null ? null : Builder.Emit(Op.BeginLoop, Builder.Temporary(), items).Target;
        Builder.Join(top);
        if (loop is null || use != CollectionUse.VisitsAll)
        {
            Builder.Split(Op.Jump, done);
        }

        if (loop is not null)
        {
            Builder.Split(Op.MoveNext, done, loop);
        }

        var arguments = signature.Parameters.Select(parameter =>
            parameter.Ordinal == position ? Builder.Compute(Op.Current, parameter.Type, loop).Target
            : IsElement(declared.Parameters[parameter.Ordinal].Type) && !IsElement(declared.ReturnType) ? Builder.Compute(Op.Element, parameter.Type, items, null).Target
            : Builder.Untracked(Builder.Keys.Of(parameter.Type)));
        var invoke = Builder.Compute(Op.Invoke, signature.ReturnType, [function, .. arguments]);
        invoke.Traits |= StepTraits.ConditionalInStatement | (loop is null ? StepTraits.ConditionalInLoop : StepTraits.None);
        if (LibraryMethods.IsLazySequence(signature.ReturnType))
        {
            // Whoever gets the query runs it, here or later.
            Builder.Emit(Op.Enumerate, null, invoke.Target).Traits |= StepTraits.ConditionalInStatement | StepTraits.ConditionalInLoop;
        }

        Builder.MayThrow();
        Builder.GoTo(top);
        Builder.MoveTo(done);
        return invoke;
    }
}
