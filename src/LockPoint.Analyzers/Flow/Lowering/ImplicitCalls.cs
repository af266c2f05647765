using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the user's code that runs with no call of it in sight: formatting, deconstruction, and overrides of library methods.</summary>
internal sealed class ImplicitCalls(ExpressionLowering expressions)
{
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

    /// <summary>Members that the compiler finds by their shape, such as a <c>Count</c> and an indexer.</summary>
    public void ByShape(ITypeSymbol? type, Variable? value) =>
        Builder.Emit(type is not null && Code.IsUserCode(type) ? Op.Opaque : Op.Foreign, null, value).Label = $"members of '{type?.Name}' are called implicitly";

    public Variable?[] Deconstruct(Variable? value, ITypeSymbol? type, IReadOnlyList<ITypeSymbol?> parts)
    {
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

        foreach (var member in call.Method.Name == "ToString" ? record.GetMembers().OfType<IPropertySymbol>().Where(property => property.Type.IsResource() && !property.Type.IsRecord) : [])
        {
            Format(member.Type, null, depth: 1);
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
