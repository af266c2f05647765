using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>Lowers the calls that <see cref="LockTable"/> knows. A <c>lock</c> statement arrives as such calls.</summary>
internal sealed class LockCalls(StepWriter writer, Expressions expressions, Accesses accesses)
{
    public Value Lower(IInvocationOperation call, LockUse use)
    {
        if ((call.Instance ?? call.Arguments.FirstOrDefault()?.Value) is not { } operand)
        {
            return Value.None;
        }

        var subject = expressions.Evaluate(operand).Place ?? Place.Of(operand);
        var result = new Variable { MayBeScope = use.Verb == Verb.Scope };
        var reports = call.Type is { SpecialType: SpecialType.System_Boolean }
            or INamedTypeSymbol { TypeArguments: [{ SpecialType: SpecialType.System_Boolean }] };
        IOperation? takenField = null;
        foreach (var argument in call.Arguments.Where(argument => argument.Value != operand))
        {
            if (argument.Parameter is { RefKind: RefKind.Ref, Type.SpecialType: SpecialType.System_Boolean })
            {
                var taken = accesses.VariableOf(argument.Value);
                (result, reports, takenField) = (taken ?? result, true, taken is null ? argument.Value : null);
            }
            else
            {
                expressions.Evaluate(argument.Value);
            }
        }

        var timeout = call.Arguments.FirstOrDefault(Waits.IsTimeout);
        var isLimited = timeout is null
            ? call.TargetMethod.Name.StartsWith("Try", StringComparison.Ordinal)
            : !Waits.IsInfinite(timeout.Value);
        var completion = Waits.CompletionOf(call.Syntax, call.Type, writer.Function);
        writer.Emit(new Step.Locking(call.Syntax, subject, use)
        {
            Result = result,
            Completion = completion,
            MayFail = isLimited && reports,
            IsCancellable = (isLimited && !reports) || call.Arguments.Any(Waits.MayCancel),
        });
        if (takenField is not null)
        {
            accesses.Write(takenField, Value.Of(result), Use.Atomic);
        }

        return Value.Of(result) with { IsSettled = Library.IsAwaitable(call.Type) && completion < Completion.Kept };
    }

    public Value Ask(IOperation property, Place subject, LockUse use)
    {
        var result = new Variable();
        writer.Emit(new Step.Locking(property.Syntax, subject, use) { Result = result });
        return Value.Of(result);
    }
}
