using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the uses of a guarded dictionary. Each key is a child resource with one guarded property.</summary>
internal static class DictionaryCalls
{
    public static Variable? Lower(ExpressionLowering expressions, CallSite call)
    {
        var builder = expressions.Builder;
        var use = Dictionaries.UseOf(call.Method);
        var name = call.Method.AssociatedSymbol switch
        {
            IPropertySymbol { IsIndexer: true } => "the indexer",
            IPropertySymbol property => property.Name,
            _ => call.Method.Name,
        };
        if (call.Method.MethodKind == MethodKind.Constructor || use == DictionaryUse.Nothing)
        {
            return builder.Compute(new Op.Unknown(), call.Type).Target;
        }

        var dictionary = call.Values[0] ?? builder.Emit(new Op.Unknown(), builder.Temporary(TypeKey.Dictionary)).Target!;
        var (owner, arguments) = (call.TextAt(0) ?? "the dictionary", call.Method.ContainingType.TypeArguments);
        if (!LibraryTypes.IsScalar(arguments[0]) || name == "ContainsValue")
        {
            // The keys' own equality or order runs.
            builder.Emit(new Op.Foreign());
            var compared = arguments[name == "ContainsValue" ? 1 : 0];
            expressions.Implicit.MayCall(expressions.Method.Code.Callbacks.Of(compared, Calls.Equality | Calls.Order));
        }

        builder.MayThrow();
        switch (use)
        {
            case DictionaryUse.LocksKey or DictionaryUse.LocksRange:
                var isRange = use == DictionaryUse.LocksRange;
                var locked = Key(expressions, dictionary, [.. call.Values.Skip(2).Take(isRange ? 2 : 1)]);
                var mode = isRange ? builder.Constant((int)Mode.S - 1) : call.Values[3];
                TransactionCalls.LockWithAncestors(builder, call, locked, mode, $"{owner}[{call.TextAt(2)}]");
                TransactionCalls.Await(expressions, call);
                return null;
            case DictionaryUse.ReadsKey or DictionaryUse.WritesKey:
                var key = Key(expressions, dictionary, call.Values.ElementAtOrDefault(1));
                var keyText = call.TextAt(1) is { } text ? $"{owner}[{text}]" : builder.Syntax?.ToString() ?? owner;
                return OnKey(builder, call, key, name, keyText);
            default:
                var subject = use == DictionaryUse.ReadsRange
                    ? Key(expressions, dictionary, call.Values[1], call.Values[2])
                    : dictionary;
                var contents = use == DictionaryUse.WritesAll
                    ? Write(builder, subject, null, name, owner)
                    : Read(builder, subject, name, owner);
                return name == "GetEnumerator"
                    ? builder.Emit(new Op.BeginLoop(), builder.Temporary(), Scan(expressions, dictionary, owner)).Target
                    : builder.Pure(name, call.Type, name == "ContainsValue" ? null : contents);
        }
    }

    /// <summary>The dictionary as a value of an interface of the standard library.</summary>
    public static Variable? Convert(ExpressionLowering expressions, Variable dictionary, IConversionOperation conversion)
    {
        var (target, name) = (conversion.Type!, conversion.Operand.Syntax.ToString());
        var isCopied = conversion.Parent is IArgumentOperation { Parent: IObjectCreationOperation { Type: { } made } }
            && LibraryTypes.IsCollection(made)
            && !made.Name.Contains("ReadOnly");
        if (isCopied || LibraryTypes.IsLazySequence(target))
        {
            return Scan(expressions, dictionary, name);
        }

        var reason = $"'{name}' is used as an {target.Name}, which hides what is locked and when";
        expressions.Builder.Emit(new Op.Opaque(reason), null, dictionary).Traits = StepTraits.Untracked;
        return dictionary;
    }

    /// <summary>A query that reads the whole dictionary each time it is enumerated.</summary>
    public static Variable Scan(ExpressionLowering expressions, Variable dictionary, string name)
    {
        var code = expressions.Calls.Synthesize(
            "the enumeration",
            inner => Read(inner.Builder, dictionary, "the enumeration", name));
        var sequence = expressions.Builder.Temporary(TypeKey.LazySequence);
        return expressions.Builder.Emit(new Op.View(ViewShape.Projected, code), sequence, [null]).Target!;
    }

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

    private static Variable? OnKey(StepBuilder builder, CallSite call, Variable key, string name, string subject)
    {
        var output = call.Outputs.OfType<Variable>().FirstOrDefault();
        if (Dictionaries.UseOf(call.Method) == DictionaryUse.WritesKey)
        {
            Write(builder, key, call.Method.ReturnsVoid ? call.Values.ElementAtOrDefault(2) : null, name, subject);
            builder.MayThrow();
            _ = output is null ? null : builder.Emit(new Op.Unknown(), output);
            return builder.Compute(new Op.Unknown(), call.Type).Target;
        }

        var value = Read(builder, key, name, subject, output ?? builder.Temporary(call.Method.ContainingType.TypeArguments[1]));
        builder.MayThrow();

        // Whether the key is there stays known for as long as its value does.
        return name is "ContainsKey" or "TryGetValue" ? builder.Pure("is present", call.Type, key, value)
            : call.Values.Length > 2 ? builder.Compute(new Op.Unknown(), call.Type).Target
            : value;
    }

    private static Member ValueThrough(string name) =>
        new("dictionary value", name, MemberKind.Guarded, TypeKey.Other, isNotNull: false);

    private static Variable? Read(StepBuilder builder, Variable subject, string name, string text, Variable? target = null) =>
        builder.Emit(new Op.Read(ValueThrough(name)), target ?? builder.Temporary(), subject).Naming(text).Target;

    private static Variable? Write(StepBuilder builder, Variable subject, Variable? value, string name, string text) =>
        builder.Emit(new Op.Write(ValueThrough(name)), null, subject, value).Naming(text).Target;
}
