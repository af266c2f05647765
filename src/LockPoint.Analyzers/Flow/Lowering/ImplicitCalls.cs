using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the user's code that runs with no call of it in sight: what a library calls back, and what C# calls by shape.</summary>
internal sealed class ImplicitCalls(ExpressionLowering expressions)
{
    private static readonly string[] Comparers = ["System.Collections.Generic.IComparer`1", "System.Collections.Generic.IEqualityComparer`1"];

    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    /// <summary>Library code runs, or perhaps one of the user's methods in its place.</summary>
    /// <param name="callee">Those methods, if there are any.</param>
    /// <param name="sequence">What they would be methods of. They cannot be if that is a query, or a list of the method's own.</param>
    public void MayCall(Callee? callee, Variable? sequence = null)
    {
        if (callee is not null)
        {
            Builder.Emit(new Op.Call(callee), Builder.Temporary(), sequence is null ? [] : [sequence]);
        }
    }

    public bool HasCallbacks(CallSite call) => CallbacksOf(call).Any();

    /// <summary>What a library's method may call of its operands, and of the objects that its receiver keeps.</summary>
    public void Callbacks(CallSite call)
    {
        foreach (var op in CallbacksOf(call))
        {
            Builder.Emit(op, op is Op.Call ? Builder.Temporary() : null);
        }
    }

    /// <summary>The call of <c>ToString</c> that formatting a value makes.</summary>
    public void Format(ITypeSymbol? type, Variable? value)
    {
        if (type is null || LibraryTypes.IsScalar(type))
        {
            return;
        }

        Builder.Emit(new Op.Foreign());
        var isFormattable = type.AllInterfaces.Any(level => level.Name == nameof(IFormattable));
        var format = type.SelfAndBases().SelectMany(level => level.GetMembers(nameof(ToString))).OfType<IMethodSymbol>()
            .FirstOrDefault(method => method.Parameters.IsEmpty);
        if (format is not null && Code.IsUserCode(format) && !isFormattable)
        {
            var receiver = value ?? Builder.Untracked(Builder.Keys.Of(type));
            expressions.Calls.Dispatch(new CallSite(format, null, [receiver]) { IsVirtual = Code.IsOwn(format) && Code.Hierarchy.Subtypes(type).Any() });
        }
        else if (!LibraryTypes.IsCollection(type) || type.TypeKind == TypeKind.Interface)
        {
            MayCall(Code.Callbacks.Of(type, Calls.Format));
        }
    }

    /// <summary>The sequence that a spread enumerates. Each element may go through a conversion of the user's.</summary>
    public Variable? Spread(ISpreadOperation spread)
    {
        var (value, type) = (expressions.Evaluate(spread.Operand), expressions.Places.StaticType(spread.Operand));
        var items = value?.Type.IsDictionary == true ? DictionaryCalls.Scan(expressions, value, spread.Operand.Syntax.ToString())
            : type is not null && Code.IsUserCode(type) ? expressions.Collections.BeginLoop(value, type)
            : value;
        MayCall(type?.TypeKind == TypeKind.Interface ? Code.Callbacks.Behind(type) : null, items);
        if (spread.ElementConversion.MethodSymbol is not { } conversion || !Code.IsUserCode(conversion))
        {
            return items;
        }

        expressions.Collections.Enumerate(items, type);
        Builder.ForEach(items, spread.ElementType, element => expressions.Calls.Operator(conversion, conversion.ReturnType, element));
        return Builder.Untracked(TypeKey.Other);
    }

    /// <summary>A collection expression calls its type's builder, or its constructor and then <c>Add</c>.</summary>
    public Variable? Collect(ICollectionExpressionOperation collection, Variable? elements)
    {
        if (collection is not { ConstructMethod: { } construct, Type: { } type })
        {
            return elements;
        }

        if (!Code.IsUserCode(construct))
        {
            return collection.Elements.IsEmpty ? elements : Fill(construct, type, elements);
        }

        if (construct.MethodKind != MethodKind.Constructor)
        {
            return expressions.Calls.Dispatch(new CallSite(construct, type, [null, elements]));
        }

        var created = Builder.Compute(new Op.New(), type).Target;
        expressions.Calls.Dispatch(new CallSite(construct, null, [created, .. new Variable?[construct.Parameters.Length]]));
        var adders = type.SelfAndBases().SelectMany(level => level.GetMembers("Add")).OfType<IMethodSymbol>().ToList();
        if (adders is [{ Parameters: [var item] } add])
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

    /// <summary>The calls of an awaiter that is not a library's. Null if the awaiter is one.</summary>
    public Place? Await(IAwaitOperation wait, Variable? awaited)
    {
        if (wait.Operation.Type is not { } type || type.IsTask())
        {
            return null;
        }

        if (wait.Syntax is not AwaitExpressionSyntax syntax)
        {
            ByShape(type, awaited);
            return null;
        }

        var info = Code.ModelOf(syntax.SyntaxTree).GetAwaitExpressionInfo(syntax);
        if (info is not { GetAwaiterMethod: { } get, IsCompletedProperty.GetMethod: { } isCompleted, GetResultMethod: { } result }
            || !(Code.IsUserCode(get) || Code.IsUserCode(result)))
        {
            return null;
        }

        var awaiter = Call(get, awaited);
        Call(isCompleted, awaiter);
        MayCall(Code.Callbacks.Of(get.ReturnType, Calls.Others));
        var value = Call(result, awaiter);
        return new Place(() => value, _ => { });
    }

    /// <summary>The constructor that <c>new T()</c> runs.</summary>
    public void Construct(ITypeSymbol? type)
    {
        Builder.Emit(new Op.Foreign());
        if ((type as ITypeParameterSymbol)?.ConstraintTypes.FirstOrDefault(Code.IsUserCode) is { } constraint)
        {
            MayCall(Code.Callbacks.ConstructorsOf(constraint));
        }
        else if (type is { IsValueType: false })
        {
            Builder.Emit(new Op.Opaque($"it is not known which constructor 'new {type.Name}()' runs"));
        }
    }

    /// <summary>Members that the compiler finds by their shape, such as a <c>Count</c> and an indexer.</summary>
    public void ByShape(ITypeSymbol? type, Variable? value)
    {
        var isUsers = type is not null && Code.IsUserCode(type);
        Builder.Emit(isUsers ? new Op.Opaque($"members of '{type!.Name}' are called implicitly") : new Op.Foreign(), null, value);
        MayCall(isUsers ? null : Code.Callbacks.Behind(type));
    }

    /// <summary>Calls a method with no arguments, which may be an extension method.</summary>
    private Variable? Call(IMethodSymbol method, Variable? receiver) => expressions.Calls.Dispatch(
        new CallSite(method.ReducedFrom ?? method, method.ReturnType, method.IsExtensionMethod ? [null, receiver] : [receiver]) { IsVirtual = true });

    /// <summary>A set compares what is put into it, and has neither its order nor its repeats.</summary>
    private Variable? Fill(IMethodSymbol construct, ITypeSymbol type, Variable? elements)
    {
        var compares = (construct.Facts().Calls & Calls.KeptComparer) != 0;
        Callbacks(new CallSite(construct, type, []));
        return compares ? expressions.Collections.View(elements, type, ViewShape.Distinct) : elements;
    }

    private IEnumerable<Op> CallbacksOf(CallSite call)
    {
        var (method, facts) = (call.Method, call.Method.Facts());
        ITypeSymbol? TypeAt(int index) => expressions.Places.StaticType(call.OperationAt(index));

        var receiver = method.IsStatic ? null : TypeAt(0) ?? method.ContainingType;
        var given = method.Parameters.Where(parameter => call.OperationAt(parameter.Ordinal + 1).Unconverted()?.ConstantValue.HasValue != true).ToList();
        var operands = given.SelectMany(parameter => TypesOf(call.OperationAt(parameter.Ordinal + 1))).Prepend(receiver).ToList();
        var interfaces = given.Where(parameter => parameter.Type.TypeKind == TypeKind.Interface)
            .Select(parameter => TypeAt(parameter.Ordinal + 1) ?? parameter.Type).Where(type => !LibraryTypes.IsLazySequence(type)).ToList();
        var keys = (facts.Calls & Calls.Others) != 0 || KeysOf(method) is not { } declared ? operands : declared;
        var comparers = (facts.Calls & Calls.KeptComparer) == 0 ? [] : keys.SelectMany(ComparersOf).ToList();
        var callees = interfaces.Concat(comparers).Select(Code.Callbacks.Behind)
            .Append(!call.IsVirtual || method.IsStatic ? null : Code.Callbacks.OverridesOf(method, receiver))
            .Append(receiver?.TypeKind == TypeKind.Class && facts.Calls == Calls.Nothing ? Code.Callbacks.Behind(receiver) : null)
            .Concat(keys.Select(type => Code.Callbacks.Of(type, facts.Calls & ~Calls.Format)))
            .Concat(operands.Select(type => Code.Callbacks.Of(type, facts.Calls & Calls.Format)));
        var keepers = interfaces.Where(type => type.Name is "IComparer" or "IEqualityComparer").Concat(comparers)
            .Concat(receiver is not null && (facts.Has(Does.RunKept) || facts == LibraryFacts.Unknown) ? [receiver] : []);
        return callees.OfType<Callee>().Distinct().Select(Op (callee) => new Op.Call(callee))
            .Concat(keepers.Select(type => new Op.MayRun(new Carrier(type))));
    }

    /// <summary>A <c>params</c> array shows its elements' types best where it is written out.</summary>
    private IEnumerable<ITypeSymbol?> TypesOf(IOperation? argument) =>
        argument.WrittenElements().DefaultIfEmpty(argument).Select(expressions.Places.StaticType);

    /// <summary>The types that a generic method compares. Null if the method is not generic, so that its operands show them.</summary>
    private static List<ITypeSymbol?>? KeysOf(IMethodSymbol method)
    {
        var all = method.TypeParameters.Concat(method.ContainingType.TypeParameters)
            .Zip(method.TypeArguments.Concat(method.ContainingType.TypeArguments), (parameter, argument) => (parameter.Name, Type: argument))
            .ToList();
        var named = all.FindAll(entry => entry.Name is "TKey" or "TPriority");
        var keys = named.Count > 0 && method.Name != "ContainsValue" ? named
            : method.Parameters.Any(parameter => parameter.Name == "selector") ? all.FindAll(entry => entry.Name == "TResult")
            : all;
        return all.Count == 0 ? null : [.. keys.Select(entry => entry.Type)];
    }

    private IEnumerable<ITypeSymbol> ComparersOf(ITypeSymbol? key) => key is null || LibraryTypes.IsScalar(key) ? [] :
        Comparers.Select(Code.Compilation.GetTypeByMetadataName).OfType<INamedTypeSymbol>().Select(comparer => comparer.Construct(key));
}
