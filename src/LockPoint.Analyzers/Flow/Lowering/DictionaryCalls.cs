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
        var (use, name) = (Dictionaries.UseOf(call.Method), (call.Method.AssociatedSymbol as IPropertySymbol) is { } property ? (property.IsIndexer ? "the indexer" : property.Name) : call.Method.Name);
        if (call.Method.MethodKind == MethodKind.Constructor || use == DictionaryUse.Nothing)
        {
            return builder.Compute(Op.Unknown, call.Type).Target;
        }

        var dictionary = call.Values[0] ?? builder.Emit(Op.Unknown, builder.Temporary(TypeKey.Dictionary)).Target!;
        var (owner, arguments) = (call.TextAt(0) ?? "the dictionary", call.Method.ContainingType.TypeArguments);
        if (!LibraryMethods.IsScalar(arguments[0]) || name == "ContainsValue")
        {
            // The keys' own equality or order runs.
            builder.Emit(Op.Foreign);
        }

        builder.MayThrow();
        switch (use)
        {
            case DictionaryUse.LocksKey or DictionaryUse.LocksRange:
                var isRange = use == DictionaryUse.LocksRange;
                var locked = Key(expressions, dictionary, [.. call.Values.Skip(2).Take(isRange ? 2 : 1)]);
                TransactionCalls.LockWithAncestors(builder, call, locked, isRange ? builder.Constant((int)Mode.S - 1) : call.Values[3], $"{owner}[{call.TextAt(2)}]");
                TransactionCalls.Await(expressions, call);
                return null;
            case DictionaryUse.ReadsKey or DictionaryUse.WritesKey:
                return OnKey(builder, call, Key(expressions, dictionary, call.Values[1]), name, call.TextAt(1) is { } text ? $"{owner}[{text}]" : builder.Syntax?.ToString() ?? owner);
            default:
                var subject = use == DictionaryUse.ReadsRange ? Key(expressions, dictionary, call.Values[1], call.Values[2]) : dictionary;
                var contents = Access(builder, use == DictionaryUse.WritesAll ? Op.Write : Op.Read, null, subject, null, name, owner);
                return name == "GetEnumerator" ? builder.Emit(Op.BeginLoop, builder.Temporary(), Scan(expressions, dictionary, owner)).Target
                    : builder.Pure(name, call.Type, name == "ContainsValue" ? null : contents);
        }
    }

    /// <summary>The dictionary as a value of an interface of the standard library.</summary>
    public static Variable? Convert(ExpressionLowering expressions, Variable dictionary, IConversionOperation conversion)
    {
        var (target, name) = (conversion.Type!, conversion.Operand.Syntax.ToString());
        var isCopied = conversion.Parent is IArgumentOperation { Parent: IObjectCreationOperation { Type: { } made } } && LibraryMethods.IsCollection(made) && !made.Name.Contains("ReadOnly");
        if (isCopied || LibraryMethods.IsLazySequence(target))
        {
            return Scan(expressions, dictionary, name);
        }

        var hidden = expressions.Builder.Emit(Op.Opaque, null, dictionary);
        (hidden.Label, hidden.Traits) = ($"'{name}' is used as an {target.Name}, which hides what is locked and when", StepTraits.Untracked);
        return dictionary;
    }

    /// <summary>A query that reads the whole dictionary each time it is enumerated.</summary>
    public static Variable Scan(ExpressionLowering expressions, Variable dictionary, string name)
    {
        var view = expressions.Builder.Emit(Op.View, expressions.Builder.Temporary(TypeKey.LazySequence), [null]);
        view.Code = expressions.Calls.Synthesize("the enumeration", inner => Access(inner.Builder, Op.Read, null, dictionary, null, "the enumeration", name));
        return view.Target!;
    }

    public static Variable Key(ExpressionLowering expressions, Variable? dictionary, params Variable?[] keys)
    {
        var builder = expressions.Builder;

        // Two tuples with the same parts are one key.
        Variable? ByValue(Variable? key)
        {
            if (key is null || !expressions.TupleParts.TryGetValue(key, out var parts) || parts.Contains(null) || parts.Length > 7)
            {
                return key;
            }

            var make = builder.Emit(Op.Make, builder.Temporary(), [.. parts.Select(ByValue)]);
            (make.Constant, make.Member) = ((1L << parts.Length) - 1, Member.Tuple);
            return make.Target;
        }

        Variable?[] operands = [dictionary, .. keys.Contains(null) ? [] : keys.Select(ByValue)];
        return builder.Emit(Op.Key, builder.Temporary(TypeKey.DictionaryKey), operands).Target!;
    }

    private static Variable? OnKey(StepBuilder builder, CallSite call, Variable key, string name, string subject)
    {
        var output = call.Outputs.OfType<Variable>().FirstOrDefault();
        if (Dictionaries.UseOf(call.Method) == DictionaryUse.WritesKey)
        {
            Access(builder, Op.Write, null, key, call.Method.ReturnsVoid ? call.Values[2] : null, name, subject);
            builder.MayThrow();
            _ = output is null ? null : builder.Emit(Op.Unknown, output);
            return builder.Compute(Op.Unknown, call.Type).Target;
        }

        var value = Access(builder, Op.Read, output ?? builder.Temporary(call.Method.ContainingType.TypeArguments[1]), key, null, name, subject);
        builder.MayThrow();

        // Whether the key is there stays known for as long as its value does.
        return name is "ContainsKey" or "TryGetValue" ? builder.Pure("is present", call.Type, key, value)
            : call.Values.Length > 2 ? builder.Compute(Op.Unknown, call.Type).Target
            : value;
    }

    private static Variable? Access(StepBuilder builder, Op op, Variable? target, Variable subject, Variable? value, string name, string text)
    {
        var step = op == Op.Read ? builder.Emit(op, target ?? builder.Temporary(), subject) : builder.Emit(op, null, subject, value);
        step.Member = new Member("dictionary value", name, MemberKind.Guarded, TypeKey.Other, isNotNull: false);
        step.Site = step.Site with { Subject = text };
        return step.Target;
    }
}
