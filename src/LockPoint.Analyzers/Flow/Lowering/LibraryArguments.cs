using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers what a library method does with its arguments: it enumerates sequences, calls back and runs delegates.</summary>
internal sealed class LibraryArguments(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    public void Run(LibraryCall call)
    {
        Builder.Emit(new Op.Foreign());
        Builder.MayThrow();
        NoteEffects(call);
        NoteOperands(call);
        expressions.Callbacks.Emit(call.Site);
        for (var i = 0; i < call.Site.Values.Length; i++)
        {
            var parameter = i == 0 ? null : call.Method.Parameters.ElementAtOrDefault(i - 1);
            var type = TypeAt(call, i) ?? parameter?.Type;
            if (call.Site.Values[i] is not { } value || LibraryTypes.IsScalar(type))
            {
                continue;
            }

            if (call.Facts.Has(Does.RunElsewhere))
            {
                var traits = type?.TypeKind == TypeKind.Delegate ? Detachments.TraitsOf(call.Method, Builder) : StepTraits.None;
                expressions.Calls.Escape(value, Op.Escape.ToAnotherThread, traits);
            }
            else if (parameter?.OriginalDefinition.Type.TypeKind == TypeKind.Delegate)
            {
                RunDelegate(call, value, parameter);
            }
            else if (value.Type == TypeKey.Handle || type?.TypeKind == TypeKind.Delegate)
            {
                var isKept = call.Use is CollectionUse.Changes or CollectionUse.Appends
                    && call.Site.OperationAt(0) is IMemberReferenceOperation;
                expressions.Calls.Escape(isKept ? value : null, "to a collection");
            }
            else if (parameter is not null)
            {
                Reflect(call, parameter, value, type);
                Enumerate(call, parameter, value, type);
            }
        }
    }

    /// <summary><c>All</c> or <c>Any</c>, which stop at the first element that decides.</summary>
    public Variable Quantify(Variable items, ITypeSymbol? element, Variable predicate, bool all) => Builder.Truth(failed =>
    {
        var (top, passed) = (StepBuilder.Label(), StepBuilder.Label());
        var loop = Builder.Emit(new Op.BeginLoop(), Builder.Temporary(), items).Target;
        Builder.Emit(new Op.Foreign());
        Builder.Join(top);
        Builder.Split(new Op.MoveNext(), all ? passed : failed, loop);
        var current = Builder.Compute(new Op.Current(), element, loop).Target;
        var test = Builder.Emit(new Op.Invoke(), Builder.Temporary(TypeKey.Boolean), predicate, current);
        test.Traits |= StepTraits.ConditionalInStatement;
        Builder.Split(new Op.Branch(), all ? failed : top, test.Target);
        Builder.GoTo(all ? top : passed);
        Builder.MoveTo(passed);
    });

    /// <summary>Whether the method writes into the array or the span that it gets for this parameter.</summary>
    private static bool Fills(LibraryCall call, IParameterSymbol parameter) =>
        call.Facts.Has(Does.Fill) && parameter.Name is "array" or "destination" or "destinationArray" or "dst" or "values";

    private ITypeSymbol? TypeAt(LibraryCall call, int index) => expressions.Places.StaticType(call.Site.OperationAt(index));

    private void NoteEffects(LibraryCall call)
    {
        var (facts, name) = (call.Facts, $"{call.Method.ContainingType.Name}.{call.Method.Name}");
        if (facts.Has(Does.Output))
        {
            if (TypeAt(call, 0).FullName() is not ("System.IO.MemoryStream" or "System.IO.StringWriter"))
            {
                Builder.Emit(new Op.Output(name));
            }
        }
        else if (facts.Has(Does.Command | Does.Send) || Conventions.Sends(call.Method))
        {
            var isCommand = facts.Has(Does.Command) || Conventions.IsOfDatabase(call.Method);
            Builder.Emit(new Op.Act(name)).Traits |= isCommand ? StepTraits.Command : StepTraits.None;
        }

        if (facts.Has(Does.Wait | Does.Pause) && Polling.WaitOf(call.Method, TypeAt(call, 0), Builder.Syntax) is { } wait)
        {
            Builder.Emit(wait);
        }

        if (Detachments.StartsCallback(call.Method, Builder.Syntax))
        {
            var kept = Builder.Emit(new Op.Unknown(), Builder.Temporary()).Target;
            expressions.Calls.Escape(kept, Op.Escape.ToAnotherThread, StepTraits.RunsBeside | StepTraits.Ticks);
        }
    }

    /// <summary>Says which objects the call changes, and which it may keep.</summary>
    private void NoteOperands(LibraryCall call)
    {
        var (method, values) = (call.Method, call.Site.Values);
        var first = method.IsStatic ? 1 : 0;
        Variable?[] ObjectsFrom(int start) =>
        [
            .. values.Where((value, index) => index >= start && value is not null && !LibraryTypes.IsScalar(TypeAt(call, index))
                && method.Parameters.ElementAtOrDefault(index - 1)?.Type.TypeKind != TypeKind.Delegate),
        ];

        foreach (var filled in method.Parameters.Where(parameter => Fills(call, parameter)))
        {
            var buffer = values.ElementAtOrDefault(filled.Ordinal + 1);
            Builder.Emit(new Op.Change(), null, buffer, Builder.Derive(Provenance.Unknown, null));
        }

        var property = method.AssociatedSymbol is IPropertySymbol { IsIndexer: false, IsStatic: false } set
            && method.MethodKind == MethodKind.PropertySet && !LibraryTypes.IsOfCollections(method) ? set : null;
        var changes = call.Facts.Has(Does.Change) || (property?.IsAutoProperty() == true && !method.IsOfThePlatform());

        // An extension method for dictionaries is as safe as the dictionary that it is given.
        if (changes
            && first < values.Length
            && TypeAt(call, first)?.ContainingNamespace.FullName() != "System.Collections.Concurrent")
        {
            var change = new Op.Change(property is null ? null : Builder.Keys.Of(property));
            Builder.Emit(change, null, [values[first], .. ObjectsFrom(first + 1)]);
        }
        else if (!call.Facts.Has(Does.KeepNothing) && ObjectsFrom(1) is [_, ..] given)
        {
            Builder.Emit(new Op.Share(), null, given);
        }
    }

    /// <summary>
    /// A method that is not known may read the properties of anything that it is given. Another project has said what its
    /// methods do with resources, but only where their signatures show any.
    /// </summary>
    private void Reflect(LibraryCall call, IParameterSymbol parameter, Variable value, ITypeSymbol? type)
    {
        var isUnknown = call.Facts == LibraryFacts.Unknown && !call.Method.ContainingType.IsException();
        var isExamined = expressions.Method.Code.IsUserCode(call.Method) && LibraryTypes.Exposes(parameter.OriginalDefinition.Type);
        if (!call.Facts.Has(Does.Serialize | Does.Reflect) && (!isUnknown || isExamined))
        {
            return;
        }

        var name = call.Method.Name;
        if (value.Type.IsCollection)
        {
            var text = call.Site.TextAt(parameter.Ordinal + 1) ?? "the collection";
            Builder.Emit(new Op.Enumerate(), null, GuardedCollectionCalls.Scan(expressions, value, text));
        }

        if (ElementTypes(call.Site.OperationAt(parameter.Ordinal + 1)).Append(type).Any(given => LibraryTypes.Exposes(given))
            || value.Type is { IsResource: true, Scheme: null })
        {
            var reason = isUnknown
                ? $"it is not known what '{name}' does with its arguments"
                : $"'{name}' reads properties by reflection";
            Builder.Emit(new Op.Opaque(reason), null, value);
        }
    }

    private IEnumerable<ITypeSymbol?> ElementTypes(IOperation? argument) =>
        argument.WrittenElements().Select(expressions.Places.StaticType);

    private void Enumerate(LibraryCall call, IParameterSymbol parameter, Variable value, ITypeSymbol? type)
    {
        if (LibraryTypes.IsLazySequence(type))
        {
            expressions.Collections.Enumerate(value, type);
        }
        else if (LibraryTypes.ElementType(type) is null)
        {
            return;
        }
        else if (!LibraryTypes.IsCollection(type))
        {
            expressions.Collections.Enumerate(expressions.Collections.BeginLoop(value, type), type);
        }
        else if (Fills(call, parameter)
            ? call.Use != CollectionUse.Reorders
            : value != call.Items && call.Facts == LibraryFacts.Unknown)
        {
            expressions.Collections.Change(new Op.Mutate(), type, value);
        }
    }

    /// <summary>A parameter gets the collection's elements only if the method's own declaration gives it their type.</summary>
    private void RunDelegate(LibraryCall call, Variable function, IParameterSymbol given)
    {
        var (method, items) = (call.Method, call.Items);
        if (((INamedTypeSymbol)given.Type).DelegateInvokeMethod is not { } signature
            || ((INamedTypeSymbol)given.OriginalDefinition.Type).DelegateInvokeMethod is not { } declared)
        {
            return;
        }

        var element = LibraryTypes.ElementType(
            method.IsStatic ? method.OriginalDefinition.Parameters[0].Type : method.ContainingType.OriginalDefinition);
        bool IsElement(ITypeSymbol type) => items is not null && SymbolEqualityComparer.Default.Equals(type, element);

        // A lambda that only calls a method has ended by then, and that call answers for its own task.
        var leavesTasks = signature.ReturnType.IsTask() && items is not null
            && !(call.Facts.Has(Does.RunAtOnce) && PendingTasks.OnlyCalls(call.Site.OperationAt(given.Ordinal + 1)?.Syntax));
        expressions.Calls.Escape(leavesTasks ? function : null, PendingTasks.How, StepTraits.Awaitable | StepTraits.RunsBeside);
        var (top, done) = (StepBuilder.Label(), StepBuilder.Label());
        var position = declared.Parameters.LastOrDefault(parameter => IsElement(parameter.Type))?.Ordinal;
        var loop = position is null ? null : Builder.Emit(new Op.BeginLoop(), Builder.Temporary(), items).Target;
        Builder.Join(top);
        if (loop is null || call.Use != CollectionUse.VisitsAll)
        {
            Builder.Split(new Op.Jump(), done);
        }

        if (loop is not null)
        {
            Builder.Split(new Op.MoveNext(), done, loop);
        }

        Variable? Argument(IParameterSymbol parameter) =>
            parameter.Ordinal == position ? Builder.Compute(new Op.Current(), parameter.Type, loop).Target
            : IsElement(declared.Parameters[parameter.Ordinal].Type) && !IsElement(declared.ReturnType)
                ? Builder.Compute(new Op.Element(), parameter.Type, items, null).Target
            : Builder.Untracked(Builder.Keys.Of(parameter.Type));

        var invoke = Builder.Compute(
            new Op.Invoke(new Carrier(given.Type)), signature.ReturnType, [function, .. signature.Parameters.Select(Argument)]);
        invoke.Traits |= StepTraits.ConditionalInStatement | (loop is null ? StepTraits.ConditionalInLoop : StepTraits.None);
        var runsInPlace = (call.Facts.Has(Does.RunAtOnce) && items is not null) || call.Facts.Has(Does.Defer);
        invoke.Traits |= runsInPlace ? StepTraits.None : StepTraits.MayRunLater;
        if (LibraryTypes.IsLazySequence(signature.ReturnType))
        {
            // Whoever gets the query runs it, here or later.
            expressions.Collections.Enumerate(invoke.Target, signature.ReturnType).Traits |=
                StepTraits.ConditionalInStatement | StepTraits.ConditionalInLoop;
        }

        Builder.MayThrow();
        Builder.GoTo(top);
        Builder.MoveTo(done);
    }
}
