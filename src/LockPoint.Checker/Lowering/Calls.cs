using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>Lowers calls of methods, constructors, accessors and delegates.</summary>
internal sealed class Calls(StepWriter writer, Expressions expressions, Accesses accesses)
{
    private readonly LockCalls locks = new(writer, expressions, accesses);

    public Value Invoke(IInvocationOperation call)
    {
        var method = call.TargetMethod;
        if (LockTable.Find(method, call.Instance?.Type) is { } use)
        {
            return locks.Lower(call, use);
        }

        var receiver = Receiver(call.Instance);
        if (method.Name is "Dispose" or "DisposeAsync" && receiver.Truth.Flag is { MayBeScope: true } scope)
        {
            writer.Emit(new Step.Dispose(call.Syntax, scope));
            return new() { IsSettled = true };
        }

        var arguments = Arguments(method, call.Arguments);
        if ((method.IsExtensionMethod ? arguments.FirstOrDefault() : receiver) is { IsSettled: true } task)
        {
            // ConfigureAwait, GetResult and their like.
            return task;
        }

        var result = method.MethodKind == MethodKind.DelegateInvoke ? InvokeDelegate(call, receiver, arguments)
            : method.IsInSource() && !IsContainer(receiver, call.Instance)
                ? Own(call, method, receiver, arguments, call.IsVirtual, call.Arguments)
            : Foreign(call, method, receiver, arguments, call.Arguments);
        WriteOutputs(method, call.Arguments, result);
        if (method.Name.StartsWith("ThrowIf", StringComparison.Ordinal))
        {
            writer.Emit(new Step.MayThrow(call.Syntax, isMeantTo: true));
        }
        else if (method.HasAttributeNamed("DoesNotReturnAttribute"))
        {
            writer.Emit(new Step.Throw(call.Syntax));
        }

        return result;
    }

    public Value Create(IObjectCreationOperation creation)
    {
        var made = new Value { Place = Place.Of(Root.New, creation.Type), Truth = new(true) };
        if (creation.Constructor is not { } constructor)
        {
            return made;
        }

        var arguments = Arguments(constructor, creation.Arguments);
        var result = constructor.IsInSource()
            ? Own(creation, constructor, made, arguments, isVirtual: false, creation.Arguments)
            : Foreign(creation, constructor, made, arguments, creation.Arguments);
        var truth = result.Truth.Flag is { MayBeScope: true } ? result.Truth : made.Truth;
        return made with { Truth = truth, Inputs = result.Inputs };
    }

    public Value Get(IPropertyReferenceOperation reference)
    {
        var property = reference.Property;
        var receiver = Receiver(reference.Instance);
        if (LockTable.Find(property, reference.Instance?.Type) is { } use && receiver.Place is not null)
        {
            return locks.Ask(reference, receiver.Place, use);
        }

        if (receiver.IsSettled || property.GetMethod is not { } getter)
        {
            return receiver;
        }

        var arguments = Arguments(getter, reference.Arguments);
        if (receiver.Contents is not null && Library.IsView(property, reference.Type))
        {
            return receiver with { Place = null, Truth = default };
        }

        var value = property.IsInSource() && !IsContainer(receiver, reference.Instance)
            ? Own(reference, getter, receiver, arguments, IsVirtual(reference), reference.Arguments)
            : accesses.UseContents(receiver, property.Name == "Count" ? Use.Read
            : Use.Inspect, reference.Syntax, InputsOf(arguments));
        var member = property.ReturnedField() ?? property;
        return property.IsIndexer || property.Name == nameof(IEnumerator<>.Current)
            || value.Truth.Flag is { MayBeScope: true } ? value : value with
            {
                Place = member.IsStatic ? Place.Of(Root.Static, member) : receiver.Place?.Dot(member),

                // As with a field, the text of a condition says when two tests agree.
                Truth = default,
            };
    }

    public void Set(IPropertyReferenceOperation reference, Value value)
    {
        if (reference.Property.SetMethod is not { } setter)
        {
            return;
        }

        var receiver = Receiver(reference.Instance);
        var arguments = Arguments(setter, reference.Arguments).Add(value);
        _ = setter.IsInSource() && !IsContainer(receiver, reference.Instance)
            ? Own(reference, setter, receiver, arguments, IsVirtual(reference), reference.Arguments)
            : accesses.UseContents(receiver, Use.Change, reference.Syntax, InputsOf(arguments));
    }

    public Value MakeDelegate(IOperation target)
    {
        if (target is IFlowAnonymousFunctionOperation lambda)
        {
            ControlFlowGraph Graph() => writer.Graph.GetAnonymousFunctionControlFlowGraph(lambda);
            return new() { Code = writer.Member.Nested(lambda.Symbol, writer.Function, Graph) };
        }

        var value = expressions.Evaluate((target as IMethodReferenceOperation)?.Instance);
        Share(value, target.Syntax);
        if (target is not IMethodReferenceOperation { Method.OriginalDefinition: var method })
        {
            return Value.None;
        }

        writer.Function.Delegates.Add((method, Start.Unknown));
        return new() { Code = LocalFunction(method) };
    }

    /// <summary>Says how a delegate comes to run.</summary>
    public void Callback(IOperation argument, Value value, Start start)
    {
        if (argument.Unconverted() is IDelegateCreationOperation { Target: IMethodReferenceOperation group })
        {
            writer.Function.Delegates.Add((group.Method.OriginalDefinition, start));
        }
        else if (value.Code is { } code && start != Start.Unknown)
        {
            code.Start = start;
            if (start == Start.Called)
            {
                writer.Emit(new Step.Call(argument.Syntax, code.Symbol) { Nested = code });
            }
        }
    }

    /// <summary>Other code gets the value, and may keep it.</summary>
    public void Share(Value value, SyntaxNode syntax)
    {
        if (value.Truth.Flag is { MayBeScope: true } scope)
        {
            writer.Emit(new Step.Escape(syntax, scope));
        }

        if (value.Place is { IsMember: true } place)
        {
            writer.Function.Shared.Add(place);
        }
    }

    private static bool IsContainer(Value receiver, IOperation? instance) =>
        receiver.Contents is not null && Library.IsContainer(instance?.Type);

    private static bool IsVirtual(IPropertyReferenceOperation reference) =>
        reference.Property.CanBeOverridden() && reference.Instance?.Syntax is not BaseExpressionSyntax;

    private static ImmutableArray<Variable> InputsOf(ImmutableArray<Value> values) =>
        values.IsEmpty ? [] : [.. values.SelectMany(value => value.Inputs).Take(Limits.Checker.Facts)];

    private Value Receiver(IOperation? instance) =>
        expressions.Evaluate(instance) is var value && value.Place is null && instance is not null
        ? value with { Place = Place.Of(instance) }
        : value;

    /// <summary>Half-typed code can call a local function that no graph has.</summary>
    private Function? LocalFunction(IMethodSymbol method)
    {
        var (symbol, graph) = (method.OriginalDefinition, method.MethodKind == MethodKind.LocalFunction ? writer.Graph : null);
        while (graph is not null && !graph.LocalFunctions.Any(symbol.Is))
        {
            graph = graph.Parent;
        }

        return graph is null
            ? null
            : writer.Member.Nested(symbol, writer.Function, () => graph.GetLocalFunctionControlFlowGraph(symbol));
    }

    private ImmutableArray<Value> Arguments(IMethodSymbol method, ImmutableArray<IArgumentOperation> arguments)
    {
        var values = new Value[arguments.Length];
        for (var i = 0; i < values.Length; i++)
        {
            var argument = arguments[i];
            values[argument.Parameter?.Ordinal is { } ordinal && ordinal < values.Length ? ordinal : i] =
                argument.Parameter?.RefKind is not (RefKind.Ref or RefKind.Out) && !(Library.IsAtomic(method) && i == 0)
                    ? Receiver(argument.Value)
                : accesses.VariableOf(argument.Value) is { } variable ? Value.Of(variable)
                : Value.None;
        }

        return [.. values.Select(value => value ?? Value.None)];
    }

    private void WriteOutputs(IMethodSymbol method, ImmutableArray<IArgumentOperation> arguments, Value result)
    {
        foreach (var argument in arguments.Where(argument => argument.Parameter?.RefKind is not (null or RefKind.None)))
        {
            // What a callee does with a field that it gets by reference is not seen, and is often interlocked.
            var variable = accesses.VariableOf(argument.Value);
            if (variable is null && (Library.IsAtomic(method) || argument.Parameter!.RefKind is RefKind.Ref or RefKind.Out))
            {
                accesses.Write(argument.Value, Value.From(result.Inputs), argument.Parameter!.RefKind == RefKind.Out
                    ? Use.Assign
                    : Use.Atomic);
            }
            else if (variable is not null && argument.Parameter!.RefKind is RefKind.Ref or RefKind.Out)
            {
                variable.MayBeScope |= Library.IsScope(argument.Parameter.Type);
                writer.Assign(variable, new()
                {
                    Truth = method.IsInSource()
                    ? new(Flag: variable)
                    : default,
                    Inputs = result.Inputs
                }, argument.Syntax);
            }
        }
    }

    private Value InvokeDelegate(IInvocationOperation call, Value target, ImmutableArray<Value> arguments)
    {
        if (target.Code is { } code)
        {
            code.Start = Start.Called;
            return Own(call, code.Symbol, Value.None, arguments, isVirtual: false, call.Arguments, code);
        }

        if (target.Place is { Owner: null, Symbol: IParameterSymbol parameter })
        {
            writer.Emit(new Step.Invoke(call.Syntax, parameter));
        }

        return Foreign(call, call.TargetMethod, target, arguments, call.Arguments);
    }

    private Value Own(
        IOperation call, IMethodSymbol method, Value receiver, ImmutableArray<Value> arguments, bool isVirtual,
        ImmutableArray<IArgumentOperation> written, Function? lambda = null)
    {
        var result = new Variable { MayBeScope = Library.IsScope(call.Type) };
        var completion = Waits.CompletionOf(call.Syntax, method.ReturnType, writer.Function);
        foreach (var argument in arguments)
        {
            Share(argument, call.Syntax);
        }

        var inputs = receiver.Inputs.AddRange(InputsOf(arguments));
        writer.Emit(new Step.Call(call.Syntax, method)
        {
            Nested = lambda ?? LocalFunction(method),
            IsVirtual = isVirtual,
            Receiver = receiver,
            Arguments = arguments,
            Result = result,
            Inputs = inputs,
            Completion = completion,
            IsCancellable = written.Any(Waits.MayCancel),
        });
        return Value.Of(result) with
        {
            IsSettled = Library.IsAwaitable(method.ReturnType)
            && completion is Completion.Awaited or Completion.Blocks or Completion.Returned
        };
    }

    private Value Foreign(IOperation call, IMethodSymbol method, Value receiver, ImmutableArray<Value> arguments,
        ImmutableArray<IArgumentOperation> written)
    {
        var subject = method.IsExtensionMethod && arguments is [var first, ..] ? first : receiver;
        var inputs = ImmutableArray<Variable>.Empty;
        var isMonitor = method.ContainingType.Name == nameof(Monitor) || method.Name == nameof(ReferenceEquals);
        foreach (var argument in arguments.Where(argument => !isMonitor && !ReferenceEquals(argument, subject)))
        {
            Share(argument, call.Syntax);
            inputs = inputs.AddRange(accesses.UseContents(argument, Use.Inspect, call.Syntax, []).Inputs);
        }

        foreach (var argument in written
            .Where(argument => argument.Parameter is { Type.TypeKind: TypeKind.Delegate } parameter
                && parameter.Ordinal < arguments.Length))
        {
            Callback(argument.Value, arguments[argument.Parameter!.Ordinal], Library.StartOfCallbacks(method));
        }

        writer.MayThrow(call.Syntax);

        // A set's own test guards nothing else in the block if its answer is thrown away.
        var isBlind = method.Name == "Add"
            && call.Syntax.Parent is ExpressionStatementSyntax { Parent: BlockSyntax { Statements.Count: > 1 } };
        var isEnumerator = method.Name == nameof(IEnumerable<>.GetEnumerator) && !call.IsImplicit;
        return subject.Contents is not null && (isEnumerator || Library.IsView(method, call.Type))
            ? new() { Contents = subject.Contents, Inputs = subject.Inputs.AddRange(inputs) }
            : accesses.UseContents(subject, isBlind ? Use.Change : Library.UseOfContainer(method), call.Syntax, inputs);
    }
}
