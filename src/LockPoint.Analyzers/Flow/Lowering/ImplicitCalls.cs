using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the user's code that runs with no call of it in sight: formatting, tuples, collection expressions, and what a library calls back.</summary>
internal sealed class ImplicitCalls(ExpressionLowering expressions)
{
    private const int DeepestRecord = 3;

    /// <summary>The records whose <c>ToString</c> is being lowered, which may contain each other.</summary>
    private readonly HashSet<ISymbol> printing = new(SymbolEqualityComparer.Default);

    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    /// <summary>The call of <c>ToString</c> that formatting a value makes.</summary>
    public void Format(IOperation? operation, Variable? value, ITypeSymbol? onlyIfString = null)
    {
        if (onlyIfString is null or { SpecialType: SpecialType.System_String })
        {
            Format(expressions.Places.StaticType(operation), value, depth: 2);
        }
    }

    /// <summary>The same for each element of a collection, whose literal shows their types best.</summary>
    public void FormatElements(IOperation? operation)
    {
        var literal = operation.Unconverted() switch
        {
            IArrayCreationOperation { Initializer: { } initializer } => initializer.ElementValues,
            ICollectionExpressionOperation collection => collection.Elements,
            _ => default,
        };
        foreach (var type in literal.IsDefault ? [LibraryMethods.ElementType(expressions.Places.StaticType(operation))] : literal.Select(expressions.Places.StaticType))
        {
            Format(type, null, depth: 2);
        }
    }

    /// <summary>A library method that the object may override in this project. Which override runs, if any, is not known.</summary>
    public void Override(IMethodSymbol method, ITypeSymbol? receiver)
    {
        if (receiver is not null && Code.OverridesOf(method, receiver) is { } callee)
        {
            Builder.Emit(Op.Call, Builder.Temporary()).Callee = callee;
        }
    }

    /// <summary>A library may call what this project overrides or implements in its receiver's class, and in the interfaces that it is given.</summary>
    public void Callbacks(CallSite call)
    {
        var method = call.Method;
        var given = method.Parameters.Select(parameter => (Declared: parameter.Type, Index: parameter.Ordinal + 1))
            .Where(operand => operand.Declared.TypeKind == TypeKind.Interface && LibraryMethods.ElementType(operand.Declared) is null)
            .Concat(method.IsStatic || method.ContainingType.TypeKind != TypeKind.Class ? [] : [(method.ContainingType, 0)]);
        foreach (var (declared, index) in given.Where(operand => call.OperationAt(operand.Index)?.Unconverted()?.ConstantValue.HasValue != true))
        {
            if (Code.CallbacksOf(declared, expressions.Places.StaticType(call.OperationAt(index)) ?? declared) is { } callee)
            {
                Builder.Emit(Op.Call, Builder.Temporary()).Callee = callee;
            }
        }
    }

    /// <summary>The sequence that a spread enumerates. Each element may go through a conversion of the user's.</summary>
    public Variable? Spread(ISpreadOperation spread)
    {
        var (value, type) = (expressions.Evaluate(spread.Operand), expressions.Places.StaticType(spread.Operand));
        var items = value?.Type.IsDictionary == true ? DictionaryCalls.Scan(expressions, value, spread.Operand.Syntax.ToString())
            : type is not null && Code.IsUserCode(type) && type.TypeKind != TypeKind.Array ? expressions.Library.BeginLoop(value, type)
            : value;
        if (spread.ElementConversion.MethodSymbol is not { } conversion || !Code.IsUserCode(conversion))
        {
            return items;
        }

        Builder.Emit(Op.Enumerate, null, items);
        Builder.ForEach(items, spread.ElementType, element => expressions.Calls.Operator(conversion, conversion.ReturnType, element));
        return Builder.Untracked(TypeKey.Other);
    }

    /// <summary>A collection expression of one of the user's types calls its builder, or its constructor and then <c>Add</c>.</summary>
    public Variable? Collect(ICollectionExpressionOperation collection, Variable? elements)
    {
        if (collection is not { ConstructMethod: { } construct, Type: { } type } || !Code.IsUserCode(construct))
        {
            return elements;
        }

        if (construct.MethodKind != MethodKind.Constructor)
        {
            return expressions.Calls.Dispatch(new CallSite(construct, type, [null, elements]));
        }

        var created = Builder.Compute(Op.New, type).Target;
        expressions.Calls.Dispatch(new CallSite(construct, null, [created, .. construct.Parameters.Select(_ => (Variable?)null)]));
        if (type.SelfAndBases().SelectMany(level => level.GetMembers("Add")).OfType<IMethodSymbol>().ToList() is [{ Parameters: [var item] } add])
        {
            Builder.ForEach(elements, item.Type, element =>
                expressions.Calls.Dispatch(new CallSite(add, null, [created, element]) { IsVirtual = true }));
        }
        else if (!collection.Elements.IsEmpty)
        {
            ByShape(type, created);
        }

        return created;
    }

    /// <summary>Tuples are compared part by part.</summary>
    public void CompareParts(Variable? left, Variable? right, ITypeSymbol? type, bool isEquality)
    {
        Builder.Emit(Op.Foreign);
        if (type is INamedTypeSymbol { IsTupleType: true } tuple)
        {
            var parts = tuple.TupleElements.Select(element => (ITypeSymbol?)element.Type).ToList();
            var (lefts, rights) = (Deconstruct(left, type, parts), Deconstruct(right, type, parts));
            for (var i = 0; i < parts.Count; i++)
            {
                CompareParts(lefts[i], rights[i], parts[i], isEquality);
            }
        }
        else if (type.SelfAndBases().SelectMany(level => level.GetMembers(isEquality ? "op_Equality" : "op_Inequality")).OfType<IMethodSymbol>()
            .FirstOrDefault(Code.IsUserCode) is { } method)
        {
            expressions.Calls.Operator(method, method.ReturnType, left, right);
        }
    }

    /// <summary>Tuples are converted part by part.</summary>
    public Variable? ConvertParts(Variable? value, ITypeSymbol from, ITypeSymbol to)
    {
        if ((from, to) is not (INamedTypeSymbol { IsTupleType: true } source, INamedTypeSymbol { IsTupleType: true } target))
        {
            return Code.Compilation.ClassifyCommonConversion(from, to).MethodSymbol is { } method
                ? expressions.Calls.Operator(method, to, value) : value;
        }

        var parts = Deconstruct(value, source, [.. source.TupleElements.Select(element => element.Type)]);
        return expressions.Pack(to, [.. target.TupleElements.Take(parts.Length).Select((element, i) =>
            (Builder.Keys.TupleItem($"Item{i + 1}", element.Type), ConvertParts(parts[i], source.TupleElements[i].Type, element.Type)))]);
    }

    /// <summary>Members that the compiler finds by their shape, such as a <c>Count</c> and an indexer.</summary>
    public void ByShape(ITypeSymbol? type, Variable? value) =>
        Builder.Emit(type is not null && Code.IsUserCode(type) ? Op.Opaque : Op.Foreign, null, value).Label = $"members of '{type?.Name}' are called implicitly";

    public Variable?[] Deconstruct(Variable? value, ITypeSymbol? type, IReadOnlyList<ITypeSymbol?> parts)
    {
        if (value is not null && expressions.TupleParts.TryGetValue(value, out var written) && written.Length == parts.Count)
        {
            return written;
        }

        var method = type is null or { IsTupleType: true }
            ? null
            : type.SelfAndBases().SelectMany(level => level.GetMembers("Deconstruct")).OfType<IMethodSymbol>().FirstOrDefault(candidate => candidate.Parameters.Length == parts.Count);
        if (method is { IsImplicitlyDeclared: false } && Code.IsUserCode(method))
        {
            Variable?[] outputs = [null, .. parts.Select(part => Builder.Temporary(part))];
            expressions.Calls.Dispatch(new CallSite(method, null, [value, .. parts.Select(_ => (Variable?)null)]) { Outputs = outputs, IsVirtual = true });
            return [.. outputs.Skip(1)];
        }

        if (method is null && type is { IsTupleType: false })
        {
            ByShape(type, value);
        }

        return [.. parts.Select((part, i) =>
        {
            var name = method?.Parameters[i].Name;
            if (type.SelfAndBases().SelectMany(level => level.GetMembers()).FirstOrDefault(member => member is IPropertySymbol && member.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } property)
            {
                return expressions.Places.OfMember(property, null, value).Read();
            }

            var load = Builder.Compute(value is null ? Op.Unknown : Op.Load, part, value);
            load.Member = Builder.Keys.TupleItem($"Item{i + 1}", part);
            load.Traits = StepTraits.NotNull;
            return load.Target;
        })];
    }

    /// <summary>What the compiler writes for a record reads every guarded property of its operands, and formats its members.</summary>
    public Variable? RecordMember(CallSite call)
    {
        var record = call.Method.ContainingType;
        foreach (var value in call.Values.Where(value => value is { Type.IsResource: true }))
        {
            foreach (var property in record.SelfAndBases().SelectMany(level => level.GuardedProperties()))
            {
                expressions.Places.OfMember(property, null, value).Read();
            }
        }

        if (call.Method.Name == "ToString" && printing.Add(record.OriginalDefinition))
        {
            var shown = record.SelfAndBases().SelectMany(level => level.GetMembers()).OfType<IPropertySymbol>()
                .Where(property => property is { IsStatic: false, IsIndexer: false, GetMethod.DeclaredAccessibility: Accessibility.Public });
            foreach (var property in shown.Where(property => !property.IsGuarded() || !LibraryMethods.IsScalar(property.Type)))
            {
                Format(property.Type, expressions.Places.OfMember(property, null, call.Values[0]).Read(),
                    depth: printing.Count < DeepestRecord ? 1 : 0);
            }

            printing.Remove(record.OriginalDefinition);
        }

        Builder.Emit(Op.Foreign);
        return (call.Method.Name == "<Clone>$" ? Builder.Compute(Op.New, record, call.Values[0]) : Builder.Compute(Op.Unknown, call.Type)).Target;
    }

    private void Format(ITypeSymbol? type, Variable? value, int depth)
    {
        if (type is null || LibraryMethods.IsScalar(type))
        {
            return;
        }

        Builder.Emit(Op.Foreign);
        var format = type.SelfAndBases().Append(Code.Compilation.ObjectType).SelectMany(level => level.GetMembers("ToString")).OfType<IMethodSymbol>().FirstOrDefault(method => method.Parameters.IsEmpty);
        if (format is not null && Code.IsUserCode(format) && depth > 0)
        {
            var receiver = value ?? Builder.Untracked(Builder.Keys.Of(type));
            expressions.Calls.Dispatch(new CallSite(format, null, [receiver]));
        }

        if (format is not null)
        {
            Override(format, type);
        }
    }
}
