using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the uses of a guarded collection. It has one guarded property, and so has each key, which is a child resource.</summary>
internal static class GuardedCollectionCalls
{
    public static Variable? Lower(ExpressionLowering expressions, CallSite call)
    {
        var (builder, method) = (expressions.Builder, call.Method);
        var use = GuardedCollections.UseOf(method);
        var name = method.AssociatedSymbol switch
        {
            IPropertySymbol { IsIndexer: true } => "the indexer",
            IPropertySymbol property => property.Name,
            _ => method.Name,
        };
        var owner = call.TextAt(0) ?? "the collection";
        if (use == GuardedUse.Nothing)
        {
            RunArguments(expressions, call);
            return name == "AsReadOnly" && call.Values[0] is { } wrapped
                ? Hide(builder, wrapped, $"'{owner}' is wrapped")
                : builder.Compute(new Op.Unknown(), call.Type).Target;
        }

        var collection = SubjectOf(builder, call);
        var walksLater = use == GuardedUse.Walks && LibraryTypes.IsLazySequence(call.Type);
        if (walksLater)
        {
            return Lazily(expressions, inner => Walk(inner, call, collection, name, owner));
        }

        if (use == GuardedUse.Walks)
        {
            Walk(expressions, call, collection, name, owner);
            return Results(builder, call, collection);
        }

        RunArguments(expressions, call);
        builder.MayThrow();
        switch (use)
        {
            case GuardedUse.LocksKey or GuardedUse.LocksRange:
                var isRange = use == GuardedUse.LocksRange;
                var locked = Key(expressions, collection, [.. call.Values.Skip(2).Take(isRange ? 2 : 1)]);
                var mode = isRange ? builder.Constant((int)Mode.S - 1) : call.Values[3];
                TransactionCalls.LockWithAncestors(builder, call, locked, mode, $"{owner}[{call.TextAt(2)}]");
                TransactionCalls.Await(expressions, call);
                return null;
            case GuardedUse.ReadsKey or GuardedUse.WritesKey:
                var key = Key(expressions, collection, call.Values.ElementAtOrDefault(1));
                var keyText = call.TextAt(1) is { } text ? $"{owner}[{text}]" : builder.Syntax?.ToString() ?? owner;
                return OnKey(builder, call, key, name, keyText);
            case GuardedUse.WritesAll:
                WriteAll(builder, call, collection, name, owner);
                return Results(builder, call, collection);
            default:
                var subject = use == GuardedUse.ReadsRange ? Key(expressions, collection, call.Values[1], call.Values[2]) : collection;
                var contents = Read(builder, subject, name, owner);
                return name switch
                {
                    "GetEnumerator" => builder.Emit(new Op.BeginLoop(), builder.Temporary(), Scan(expressions, collection, owner)).Target,
                    "ContainsValue" => builder.Compute(new Op.Unknown(), call.Type).Target,
                    _ when name == "Count" || method.ContainingType.IsGuardedDictionary() => builder.Pure(name, call.Type, contents),
                    _ => Results(builder, call, collection),
                };
        }
    }

    /// <summary>What a list pattern looks at: the elements as they are now.</summary>
    public static Variable Snapshot(StepBuilder builder, Variable? collection)
    {
        Read(builder, collection ?? builder.Untracked(TypeKey.Collection), "the pattern", "the list");
        return builder.Untracked(TypeKey.Other);
    }

    /// <summary>The collection as a value of an interface of the standard library.</summary>
    public static Variable? Convert(ExpressionLowering expressions, Variable collection, IConversionOperation conversion)
    {
        var (target, name) = (conversion.Type!, conversion.Operand.Syntax.ToString());
        var isCopied = conversion.Parent is IArgumentOperation { Parent: IObjectCreationOperation { Type: { } made } }
            && LibraryTypes.IsCollection(made)
            && !made.Name.Contains("ReadOnly");
        return isCopied || LibraryTypes.IsLazySequence(target)
            ? Scan(expressions, collection, name)
            : Hide(expressions.Builder, collection, $"'{name}' is used as an {target.Name}");
    }

    /// <summary>A spread counts, and then enumerates.</summary>
    public static Variable Spread(ExpressionLowering expressions, Variable collection, ISpreadOperation spread)
    {
        var (builder, name) = (expressions.Builder, spread.Operand.Syntax.ToString());
        var outer = builder.Syntax;
        builder.Syntax = spread.Syntax;
        Read(builder, collection, "the enumeration", name);
        var items = Scan(expressions, collection, name);
        builder.Syntax = outer;
        return items;
    }

    /// <summary>A query that reads the whole collection each time it is enumerated.</summary>
    public static Variable Scan(ExpressionLowering expressions, Variable collection, string name) =>
        Lazily(expressions, inner => Read(inner.Builder, collection, "the enumeration", name));

    public static Variable Key(ExpressionLowering expressions, Variable? dictionary, params Variable?[] keys)
    {
        var builder = expressions.Builder;

        // Two tuples with the same parts are one key.
        Variable? ByValue(Variable? key)
        {
            if (expressions.Tuples.PartsOf(key) is not { } parts || parts.Contains(null) || parts.Length > 7)
            {
                return key;
            }

            var make = new Op.Make(Member.Tuple, Naming: (1L << parts.Length) - 1);
            return builder.Emit(make, builder.Temporary(), [.. parts.Select(ByValue)]).Target;
        }

        Variable?[] operands = [dictionary, .. keys.Contains(null) ? [] : keys.Select(ByValue)];
        return builder.Emit(new Op.Key(), builder.Temporary(TypeKey.DictionaryKey), operands).Target!;
    }

    private static Variable Hide(StepBuilder builder, Variable collection, string how)
    {
        builder.Emit(new Op.Opaque($"{how}, which hides what is locked and when"), null, collection).Traits = StepTraits.Untracked;
        return collection;
    }

    private static Variable Lazily(ExpressionLowering expressions, Func<ExpressionLowering, Variable?> read)
    {
        var code = expressions.Calls.Synthesize("the enumeration", read);
        var sequence = expressions.Builder.Temporary(TypeKey.LazySequence);
        return expressions.Builder.Emit(new Op.View(ViewShape.Projected, code), sequence, [null]).Target!;
    }

    private static Variable SubjectOf(StepBuilder builder, CallSite call)
    {
        if (!call.Method.ContainingType.IsListNode())
        {
            return call.Values[0] ?? builder.Emit(new Op.Unknown(), builder.Temporary(TypeKey.Collection)).Target!;
        }

        var list = builder.Emit(new Op.Unknown(Provenance.Same), builder.Temporary(TypeKey.ListOfNode), call.Values[0]);
        list.Traits |= StepTraits.Untracked;
        return list.Target!;
    }

    /// <summary>Lowers the user's code that the member may run: delegates, sequences, and the equality or order of elements.</summary>
    private static void RunArguments(ExpressionLowering expressions, CallSite call)
    {
        var (builder, method) = (expressions.Builder, call.Method);
        var types = method.ContainingType.TypeArguments;
        var compared = types.ElementAtOrDefault(method.Name == "ContainsValue" || method.ContainingType.Name.Contains("Priority") ? 1 : 0);
        var compares = method.Facts().Calls != Calls.Nothing && (!LibraryTypes.IsScalar(compared) || method.Name == "ContainsValue")
            && !method.Parameters.Any(parameter => parameter.Type.IsListNode());
        foreach (var parameter in method.Parameters)
        {
            var value = call.Values.ElementAtOrDefault(parameter.Ordinal + 1);
            var isElement = parameter.OriginalDefinition.Type is ITypeParameterSymbol;
            var isCode = parameter.Type.TypeKind == TypeKind.Delegate || parameter.Type.IsTransaction();
            expressions.Calls.Escape(isElement && isCode ? value : null, "to a collection");
            if (!isElement && parameter.Type.IsGuardedCollection() && value is not null)
            {
                Read(builder, value, "the copy", call.TextAt(parameter.Ordinal + 1) ?? "the collection");
            }
        }

        if (method.MethodKind == MethodKind.Constructor ? method.Parameters.Any(IsSequence) : method.Parameters.Any(TakesCode))
        {
            var elements = builder.Emit(new Op.View(ViewShape.Projected), builder.Temporary(), [null]).Target;
            expressions.Arguments.Run(new LibraryCall(call, elements, method.ContainingType));
        }
        else if (compares && method.MethodKind != MethodKind.Constructor && GuardedCollections.UseOf(method) != GuardedUse.Nothing)
        {
            builder.Emit(new Op.Foreign());
            expressions.Implicit.MayCall(expressions.Method.Code.Callbacks.Of(compared, Calls.Equality | Calls.Order));
        }
    }

    private static bool IsSequence(IParameterSymbol parameter) => LibraryTypes.IsLazySequence(parameter.Type);

    private static bool TakesCode(IParameterSymbol parameter) =>
        parameter.OriginalDefinition.Type.TypeKind is TypeKind.Delegate or TypeKind.Interface or TypeKind.Array;

    /// <summary>A plan that must await its locks, or name them on entry, has only the whole dictionary to name.</summary>
    private static Variable? Walk(ExpressionLowering expressions, CallSite call, Variable dictionary, string name, string text)
    {
        RunArguments(expressions, call);
        var body = expressions.Builder.Procedure.Outermost;
        var isPlannedWhole = body.Options is { } options && (body.IsAsync || options.Protocol == Protocol.ConservativeTwoPhase);
        return Read(expressions.Builder, isPlannedWhole ? dictionary : Key(expressions, dictionary), name, text);
    }

    /// <summary>The last write is of nothing known, as the contents do not follow from what was put in.</summary>
    private static void WriteAll(StepBuilder builder, CallSite call, Variable collection, string name, string text)
    {
        var stored = call.Method.Parameters
            .Where(parameter => parameter is { RefKind: RefKind.None, OriginalDefinition.Type: ITypeParameterSymbol })
            .Where(parameter => !LibraryTypes.IsScalar(parameter.Type))
            .Select(parameter => call.Values.ElementAtOrDefault(parameter.Ordinal + 1));
        foreach (var value in stored.OfType<Variable>().Append(null))
        {
            Write(builder, call, collection, value, name, text);
        }
    }

    /// <summary>What comes out of a collection may have another name already.</summary>
    private static Variable? Results(StepBuilder builder, CallSite call, Variable collection)
    {
        var result = builder.Temporary(call.Type);
        builder.MayThrow();
        foreach (var variable in call.Outputs.OfType<Variable>().Append(result))
        {
            var isScalar = variable == result && (call.Type is null || LibraryTypes.IsScalar(call.Type));
            var isCopy = variable == result && LibraryTypes.IsCollection(call.Type)
                && call.Method.OriginalDefinition.ReturnType is not ITypeParameterSymbol;
            var element = isScalar ? builder.Emit(new Op.Unknown(), variable)
                : isCopy ? builder.Emit(new Op.Unknown(Provenance.Holds), variable, builder.Derive(Provenance.Inside, null, collection))
                : builder.Emit(new Op.Unknown(Provenance.Inside), variable, collection);
            element.Traits |= isScalar ? StepTraits.None : StepTraits.Untracked;
        }

        return result;
    }

    private static Variable? OnKey(StepBuilder builder, CallSite call, Variable key, string name, string subject)
    {
        var output = call.Outputs.OfType<Variable>().FirstOrDefault();
        if (GuardedCollections.UseOf(call.Method) == GuardedUse.WritesKey)
        {
            Write(builder, call, key, call.Method.ReturnsVoid ? call.Values.ElementAtOrDefault(2) : null, name, subject);
            builder.MayThrow();
            _ = output is null ? null : builder.Emit(new Op.Unknown(), output);
            return builder.Compute(new Op.Unknown(), call.Type).Target;
        }

        var type = GuardedCollections.ValueTypeOf(call.Method.ContainingType);
        var value = Read(builder, key, name, subject, output ?? builder.Temporary(type));
        builder.MayThrow();

        // Whether the key is there stays known for as long as its value does.
        return name is "Contains" or "ContainsKey" or "TryGetValue" ? builder.Pure("is present", call.Type, key, value)
            : call.Values.Length > 2 ? builder.Compute(new Op.Unknown(), call.Type).Target
            : value;
    }

    private static Member ValueThrough(string name) =>
        new("dictionary value", name, MemberKind.Guarded, TypeKey.Other, isNotNull: false);

    private static Variable? Read(StepBuilder builder, Variable subject, string name, string text, Variable? target = null) =>
        builder.Emit(new Op.Read(ValueThrough(name)), target ?? builder.Temporary(), subject).Naming(text).Target;

    private static void Write(StepBuilder builder, CallSite call, Variable subject, Variable? value, string name, string text) =>
        builder.Emit(new Op.Write(ValueThrough(name)), null, subject, value).Naming(text).Traits |=
            call.Method.Name.StartsWith("Try", StringComparison.Ordinal) && Polling.RepeatsOnFailure(builder.Syntax)
                ? StepTraits.IsRetried
                : StepTraits.None;
}
