using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers what a library's method may call of its operands, and of the objects that its receiver keeps.</summary>
internal sealed class CallbackLowering(ExpressionLowering expressions)
{
    private CodeBase Code => expressions.Method.Code;

    public bool HasAny(CallSite call) => Of(call).Any();

    public void Emit(CallSite call)
    {
        foreach (var op in Of(call))
        {
            expressions.Builder.Emit(op, op is Op.Call ? expressions.Builder.Temporary() : null);
        }
    }

    /// <summary>A local that is only ever given a new object has that object's class.</summary>
    public ITypeSymbol? TypeOf(IOperation? value) =>
        (value.Unconverted() is ILocalReferenceOperation local ? expressions.Method.ClassOf(local.Local) : null)
        ?? expressions.Places.StaticType(value);

    private IEnumerable<Op> Of(CallSite call)
    {
        var (method, facts) = (call.Method, call.Method.Facts());
        var receiver = method.IsStatic ? null : TypeOf(call.OperationAt(0)) ?? method.ContainingType;
        var arguments = method.Parameters
            .Select(parameter => (Parameter: parameter, Value: call.OperationAt(parameter.Ordinal + 1)))
            .Where(argument => argument.Value.Unconverted() is { ConstantValue.HasValue: false }).ToList();

        // Another project has said what its methods do with the types that it declares. It could not see their overrides here.
        var operands = arguments.Where(argument => !Code.IsUserCode(argument.Parameter.OriginalDefinition.Type)
                || argument.Parameter.OriginalDefinition.Type is ITypeParameterSymbol)
            .SelectMany(argument => TypesOf(argument.Value))
            .Concat(Code.IsUserCode(method) ? method.ContainingType.TypeArguments : Enumerable.Repeat(receiver, 1)).ToList();
        var extended = arguments.Select(argument => (Declared: argument.Parameter.Type, Actual: TypeOf(argument.Value)))
            .Where(given => given.Declared.TypeKind == TypeKind.Interface || Code.IsUserCode(method))
            .Where(given => !LibraryTypes.IsLazySequence(given.Declared))
            .Concat(method is { IsStatic: false, ContainingType.TypeKind: TypeKind.Class }
                ? [(method.ContainingType, receiver)]
                : [])
            .ToList();
        var keys = (facts.Calls & Calls.Others) == 0 && KeysOf(method) is { } declared ? declared : operands;
        var onKeys = (facts.Calls & ~(Calls.Format | Calls.FormatKey))
            | ((facts.Calls & Calls.FormatKey) == 0 ? Calls.Nothing : Calls.Format);
        var comparers = (facts.Calls & Calls.KeptComparer) == 0
            ? []
            : keys.OfType<ITypeSymbol>().Where(key => !LibraryTypes.IsScalar(key)).SelectMany(Code.Callbacks.ComparersOf).ToList();
        var callees = extended.Select(given => Code.Callbacks.Behind(given.Declared, given.Actual))
            .Concat(comparers.Select(comparer => Code.Callbacks.Behind(comparer)))
            .Append(call.IsVirtual && method.CanBeOverridden() ? Code.Callbacks.OverridesOf(method, receiver) : null)
            .Concat(keys.Select(type => Code.Callbacks.Of(type, onKeys)))
            .Concat(operands.Select(type => Code.Callbacks.Of(type, facts.Calls & Calls.Format)));
        var keepers = extended
            .Where(given => given.Declared.Name is "IComparer" or "IEqualityComparer")
            .Select(given => given.Actual)
            .Concat(comparers)
            .Append(facts.Has(Does.RunKept) || facts == LibraryFacts.Unknown ? receiver : null);
        return callees.OfType<Callee>().Distinct().Select(Op (callee) => new Op.Call(callee))
            .Concat(keepers.OfType<ITypeSymbol>().Select(type => new Op.MayRun(new Carrier(type))));
    }

    /// <summary>A <c>params</c> array shows its elements' types best where it is written out.</summary>
    private IEnumerable<ITypeSymbol?> TypesOf(IOperation? argument) =>
        argument.WrittenElements().DefaultIfEmpty(argument).Select(TypeOf);

    /// <summary>
    /// The types that a generic method compares. Null if the method is not generic, so that its operands show them.
    /// </summary>
    private static List<ITypeSymbol?>? KeysOf(IMethodSymbol method)
    {
        var all = method.TypeParameters.Concat(method.ContainingType.TypeParameters)
            .Zip(
                method.TypeArguments.Concat(method.ContainingType.TypeArguments),
                (parameter, argument) => (parameter.Name, Type: argument))
            .ToList();
        var named = all.FindAll(entry => entry.Name is "TKey" or "TPriority");
        var keys = named.Count > 0 && method.Name != "ContainsValue" ? named
            : method.Parameters.Any(parameter => parameter.Name == "selector") ? all.FindAll(entry => entry.Name == "TResult")
            : all;
        return all.Count == 0 ? null : [.. keys.Select(entry => entry.Type)];
    }
}
