using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers calls and delegates. Calls into libraries are passed on.</summary>
internal sealed class CallLowering(ExpressionLowering expressions, ControlFlowGraph graph)
{
    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    /// <summary>Whether an awaited operation's exceptions and result have been lowered at its call.</summary>
    public static bool IsSeenThrough(IOperation awaited, CodeBase code) => awaited switch
    {
        IInvocationOperation { TargetMethod.Name: "ConfigureAwait" or "AsTask", Instance: { } task } => IsSeenThrough(task, code),
        IInvocationOperation { TargetMethod: var method } =>
            method.ContainingType.IsTransaction()
            || method.ContainingType.IsGuardedCollection()
            || (method.IsAsync && code.IsUserCode(method)),
        _ => false,
    };

    public Variable? Invocation(IInvocationOperation invocation)
    {
        if (CallAttributes.IsLeftOut(invocation))
        {
            return null;
        }

        var (method, instance) = (invocation.TargetMethod, invocation.Instance);
        var receiver = expressions.Evaluate(instance);
        return Call(method, instance, receiver, invocation.Arguments, invocation.Type, invocation.IsVirtual);
    }

    /// <summary>
    /// The call that is meant where an argument does not bind, because another generator has yet to write it. Null unless one of
    /// the user's methods fits by its name and its number of parameters alone.
    /// </summary>
    public CallSite? Recover(IInvalidOperation invalid, Variable?[] values)
    {
        if (invalid.Syntax is not InvocationExpressionSyntax { ArgumentList.Arguments: var arguments } syntax
            || arguments.Any(argument => argument.NameColon is not null || argument.RefKindKeyword.RawKind != 0))
        {
            return null;
        }

        bool Fits(IMethodSymbol method) => method.Parameters.Length >= arguments.Count
            && method.Parameters.Skip(arguments.Count).All(rest => rest.IsOptional);
        var candidates = Code.ModelOf(syntax.SyntaxTree).GetSymbolInfo(syntax).CandidateSymbols.OfType<IMethodSymbol>();
        if (candidates.Where(Fits).ToList() is not [{ ReducedFrom: null } meant]
            || !Code.IsUserCode(meant)
            || meant.MethodKind != MethodKind.Ordinary
            || values.Length < arguments.Count + (meant.IsStatic ? 0 : 1))
        {
            return null;
        }

        IOperation?[] operations = [.. invalid.ChildOperations];
        var first = values.Length - arguments.Count;
        var omitted = new Variable?[meant.Parameters.Length - arguments.Count];
        return new CallSite(meant, meant.ReturnType, [meant.IsStatic ? null : values[0], .. values.Skip(first), .. omitted])
        {
            Operations = [meant.IsStatic ? null : operations[0], .. operations.Skip(first)],
            IsVirtual = syntax.Expression is not MemberAccessExpressionSyntax { Expression: BaseExpressionSyntax },
        };
    }

    public Variable? Operator(IMethodSymbol method, ITypeSymbol? type, params Variable?[] operands) =>
        Dispatch(new CallSite(method, type, method.IsStatic ? [null, .. operands] : operands) { IsVirtual = true });

    public Place Accessors(IPropertySymbol property, IOperation? instance, Variable? receiver, Variable?[] indices)
    {
        var isVirtual = instance?.Syntax is not BaseExpressionSyntax;
        IMethodSymbol? Inherited(Func<IPropertySymbol, IMethodSymbol?> accessor)
        {
            var level = property;
            while (accessor(level) is null && level.OverriddenProperty is { } overridden)
            {
                level = overridden;
            }

            return accessor(level);
        }

        Variable? CallAccessor(IMethodSymbol accessor, ITypeSymbol? type, Variable?[] values) =>
            Dispatch(new CallSite(accessor, type, values) { IsVirtual = isVirtual, Operations = [instance] });

        return new Place(
            () => Inherited(level => level.GetMethod) is { } getter
                ? CallAccessor(getter, property.Type, [receiver, .. indices])
                : null,
            value =>
            {
                if (Inherited(level => level.SetMethod) is { } setter)
                {
                    CallAccessor(setter, null, [receiver, .. indices, value]);
                }
                else if (property.ReturnsByRef)
                {
                    Builder.Emit(new Op.Opaque($"it is not known what the assignment to '{property.Name}' replaces"));
                }
            });
    }

    public Variable Delegate(IOperation function)
    {
        var symbol = (function as IFlowAnonymousFunctionOperation)?.Symbol ?? ((IMethodReferenceOperation)function).Method;
        Detachments.NoteAsyncVoid(Builder, symbol);
        if (function is IFlowAnonymousFunctionOperation lambda)
        {
            ControlFlowGraph Body() => graph.GetAnonymousFunctionControlFlowGraph(lambda, Code.Cancellation);
            return Closure(expressions.Method.Nested(lambda.Symbol, Builder.Procedure, Body));
        }

        // A method group is the lambda that calls it.
        var group = (IMethodReferenceOperation)function;
        var receiver = expressions.Evaluate(group.Instance);
        var method = group.Method;
        var isExtension = method is { IsExtensionMethod: true, ReducedFrom: null } && group.Instance is not null;
        return Closure(Synthesize(method.Name, inner =>
        {
            var parameters = method.Parameters.Skip(isExtension ? 1 : 0)
                .Select(parameter => inner.Builder.Temporary(parameter.Type))
                .ToList();
            inner.Builder.Procedure.Parameters.AddRange(parameters);
            Variable?[] values = isExtension || method.ReducedFrom is not null
                ? [null, receiver, .. parameters]
                : [receiver, .. parameters];
            var call = new CallSite(method.ReducedFrom ?? method, method.ReturnType, values) { IsVirtual = group.IsVirtual };
            return inner.Calls.Dispatch(call);
        }));
    }

    /// <summary>Makes a nested procedure that the source does not spell out.</summary>
    public Procedure Synthesize(string name, Func<ExpressionLowering, Variable?> body)
    {
        var procedure = new Procedure(name, Builder.Procedure);
        procedure.Parameters.Add(null);
        var builder = new StepBuilder(procedure, Builder.Keys) { Syntax = Builder.Syntax };
        builder.MoveTo(builder.Entry);
        builder.Emit(new Op.Return(), null, body(new ExpressionLowering(expressions.Method, graph, builder)));
        builder.Finish();
        return procedure;
    }

    public void Escape(Variable? value, string how, StepTraits traits = StepTraits.None)
    {
        if (value is { Type.IsResource: false } && value.Type != TypeKey.Boolean)
        {
            Builder.Emit(new Op.Escape(how), null, value).Traits = traits;
        }
    }

    public Variable? Dispatch(CallSite call)
    {
        var method = call.Method;
        if (method.ContainingType.IsTransaction() || method.IsRun())
        {
            return TransactionCalls.Lower(expressions, call);
        }

        if (method.ContainingNamespace is { Name: "CompilerServices", ContainingNamespace.Name: "LockPoint" }
            && method.ContainingType.Name is "LockPlan" or "Lookup")
        {
            return PlanCalls.Lower(expressions, call);
        }

        if (method.ContainingType.HasGuardedUses())
        {
            return GuardedCollectionCalls.Lower(expressions, call);
        }

        if (method.ContainingAssembly.IsExtensionPackage() && method.TakesTransaction())
        {
            Builder.Emit(new Op.UseHandle(HandleUse.Enlist));
        }

        if (method.MethodKind == MethodKind.DelegateInvoke)
        {
            // A delegate that gives a result at once is taken for a predicate or a selector.
            var invoke = Emit(new Op.Invoke(new Carrier(method.ContainingType, EventOf(call.OperationAt(0)))), call);
            var mayAct = (method.ReturnsVoid || method.ReturnType.IsTask()) && Conventions.MayAct(method, call.TextAt(0));
            invoke.Traits |= mayAct ? StepTraits.MayAct : 0;
            return invoke.Target;
        }

        var contracts = Code.ContractsOf(method);
        foreach (var contract in contracts.Where(contract => contract.Argument < call.Values.Length))
        {
            var callee = method.MethodKind == MethodKind.LocalFunction ? null : Code.CalleeOf(method, call.IsVirtual);
            var require = Builder.Emit(new Op.Require(contract.Mode, method.Name, callee), null, call.Values[contract.Argument]);
            require.Traits |= StepTraits.HasContract;
            require.Site = require.Site with { Subject = call.TextAt(contract.Argument) };
        }

        var isInert = Code.IsUserCode(method) && Code.IsInertElsewhere(method);
        if (isInert && method.MethodKind != MethodKind.PropertyGet)
        {
            Builder.Emit(new Op.Foreign(), null, call.Values);
            if (Conventions.IsOnlyForItsEffect(method))
            {
                Builder.Emit(new Op.Change(Suspect: method.Name), null, call.Values[0]);
            }
        }

        var result = isInert || !Code.IsUserCode(method) ? expressions.Library.Call(call)
            : Code.IsIterator(method) ? expressions.Library.Iterator(call)
            : CallUserCode(call, !contracts.IsEmpty);
        if (method.ReturnType.IsTask() && Code.IsUserCode(method)
            && (PendingTasks.IsLeftRunning(Builder.Syntax) || PendingTasks.IsStartedForEach(Builder.Syntax, Code)))
        {
            var pending = Synthesize(
                method.Name,
                inner => inner.Calls.CallUserCode(call with { Outputs = [] }, hasContract: false));
            Escape(Closure(pending), PendingTasks.How, StepTraits.Awaitable | Detachments.TraitsOf(Builder.Syntax));
        }

        Detachments.NoteAsyncVoid(Builder, method);

        CallAttributes.EndIfNoReturn(Builder, call);
        return result;
    }

    public Variable? CallUserCode(CallSite call, bool hasContract)
    {
        var method = call.Method;
        if (method.MethodKind == MethodKind.Constructor)
        {
            expressions.Creations.Initialize(call);
        }

        if (method is { MethodKind: not MethodKind.Constructor, AssociatedSymbol: null }
            && method.ContainingType.IsAnyRecord()
            && method.IsMadeByTheCompiler())
        {
            return expressions.Records.Lower(call);
        }

        var local = method.OriginalDefinition;
        var callee = method.MethodKind == MethodKind.LocalFunction
            ? Callee.Of(expressions.Method.Nested(local, Builder.Procedure, () => LocalFunctionGraph(local)))
            : Code.CalleeOf(method, call.IsVirtual);
        var step = Emit(new Op.Call(callee), call);
        step.Traits |= hasContract ? StepTraits.HasContract : StepTraits.None;
        step.Traits |= method.IsAbstract && !hasContract && Conventions.MayAct(method) ? StepTraits.MayAct : StepTraits.None;
        return step.Target;
    }

    /// <summary>The event that is raised. After <c>?.</c> the graph has only a capture of it.</summary>
    private IEventSymbol? EventOf(IOperation? raised) => raised is IFlowCaptureReferenceOperation { Syntax: var syntax }
        ? Code.ModelOf(syntax.SyntaxTree).GetSymbolInfo(syntax).Symbol as IEventSymbol
        : (raised as IEventReferenceOperation)?.Event;

    public Variable? Call(
        IMethodSymbol method,
        IOperation? instance,
        Variable? receiver,
        ImmutableArray<IArgumentOperation> arguments,
        ITypeSymbol? type,
        bool isVirtual,
        Action<CallSite>? beforeCall = null)
    {
        var count = method.Parameters.Length + 1;
        var call = new CallSite(method, type, new Variable?[count])
        {
            Operations = new IOperation?[count],
            Outputs = new Variable?[count],
            IsVirtual = isVirtual,
        };
        (call.Values[0], call.Operations[0]) = (receiver, instance);
        var written = new List<(Place Place, Variable Value)>();
        foreach (var argument in arguments)
        {
            var index = argument.Parameter?.Ordinal + 1 ?? count;
            if (index >= count)
            {
                expressions.Evaluate(argument.Value);
                continue;
            }

            Builder.Procedure.Outermost.PassesCallerName |= argument.ArgumentKind == ArgumentKind.DefaultValue
                && argument.Parameter!.HasAttributeNamed("CallerMemberNameAttribute");
            call.Operations[index] = argument.Value;
            if (argument.Parameter!.RefKind is RefKind.Ref or RefKind.Out)
            {
                var place = expressions.Places.Of(argument.Value);
                call.Values[index] = argument.Parameter.RefKind == RefKind.Ref ? place.Read() : null;
                written.Add((place, call.Outputs[index] = Builder.Temporary(argument.Parameter.Type)));
            }
            else
            {
                call.Values[index] = expressions.Evaluate(argument.Value)
                    ?? Builder.Compute(new Op.Unknown(), argument.Value.Type).Target;
            }
        }

        beforeCall?.Invoke(call);
        var result = Dispatch(call);
        var isAtomic = written.Count > 0 && method.Facts().Has(Does.StoreAtomically);
        Builder.With(
            isAtomic ? StepTraits.Atomic : StepTraits.None,
            () => written.ForEach(output => output.Place.Write(output.Value)));
        return result;
    }

    private Step Emit(Op op, CallSite call)
    {
        var type = call.Type is INamedTypeSymbol { TypeArguments: [var awaited] } && call.Type.IsTask() ? awaited : call.Type;
        var step = Builder.Compute(op, type, call.Values);
        step.Outputs = call.Outputs;
        step.Site = step.Site with { Subject = call.TextAt(0) };
        return step;
    }

    private Variable Closure(Procedure procedure) => Builder.Emit(new Op.Closure(procedure), Builder.Temporary()).Target!;

    private ControlFlowGraph? LocalFunctionGraph(IMethodSymbol function)
    {
        var scope = graph;
        while (scope is not null && !scope.LocalFunctions.Contains(function, SymbolEqualityComparer.Default))
        {
            scope = scope.Parent;
        }

        return scope?.GetLocalFunctionControlFlowGraph(function, Code.Cancellation);
    }
}
