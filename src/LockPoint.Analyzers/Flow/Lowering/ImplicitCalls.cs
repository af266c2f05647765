using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the user's code that runs with no call of it in sight: what C# calls by shape, and what it formats.</summary>
internal sealed class ImplicitCalls(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    /// <summary>Library code runs, or perhaps one of the user's methods in its place.</summary>
    /// <param name="callee">Those methods, if there are any.</param>
    /// <param name="sequence">
    /// What they would be methods of. They cannot be if that is a query, or a list of the method's own.
    /// </param>
    public void MayCall(Callee? callee, Variable? sequence = null)
    {
        if (callee is not null)
        {
            Builder.Emit(new Op.Call(callee), Builder.Temporary(), sequence is null ? [] : [sequence]);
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
            var isVirtual = Code.IsOwn(format) && Code.Hierarchy.Subtypes(type).Any();
            expressions.Calls.Dispatch(new CallSite(format, null, [receiver]) { IsVirtual = isVirtual });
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
        var items = value?.Type.IsCollection == true ? GuardedCollectionCalls.Spread(expressions, value, spread)
            : type is not null && Code.IsUserCode(type) ? expressions.Collections.BeginLoop(value, type)
            : value;
        if (spread.ElementConversion.MethodSymbol is not { } conversion || !Code.IsUserCode(conversion))
        {
            return items;
        }

        expressions.Collections.Enumerate(items, type);
        Builder.ForEach(items, spread.ElementType, element =>
            expressions.Calls.Operator(conversion, conversion.ReturnType, element));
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
    private Variable? Call(IMethodSymbol method, Variable? receiver)
    {
        Variable?[] values = method.IsExtensionMethod ? [null, receiver] : [receiver];
        var call = new CallSite(method.ReducedFrom ?? method, method.ReturnType, values) { IsVirtual = true };
        return expressions.Calls.Dispatch(call);
    }

    /// <summary>A set compares what is put into it, and has neither its order nor its repeats.</summary>
    private Variable? Fill(IMethodSymbol construct, ITypeSymbol type, Variable? elements)
    {
        var compares = (construct.Facts().Calls & Calls.KeptComparer) != 0;
        expressions.Callbacks.Emit(new CallSite(construct, type, []));
        return compares ? expressions.Collections.View(elements, type, ViewShape.Distinct) : elements;
    }
}
