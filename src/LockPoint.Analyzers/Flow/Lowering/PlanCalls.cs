using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the calls that a woven body makes, so that the analyzer can judge the generator's work like any other code.</summary>
internal static class PlanCalls
{
    public static Variable? Lower(ExpressionLowering expressions, CallSite call)
    {
        var builder = expressions.Builder;
        void Emit(Op op, Variable? resource, int modeIndex)
        {
            var step = builder.Emit(op, null, resource);
            step.Constant = call.OperationAt(modeIndex)?.ConstantValue.Value is int mode and >= 0 and < ModeTable.Count - 1 ? mode + 1 : (long)Mode.X;
            step.Label = "the plan";
            step.Site = step.Site with { Subject = call.TextAt(1) };
        }

        switch (call.Method.Name)
        {
            case "Lock" or "Require" or "RequireAsync":
                Emit(Op.Require, call.Values[1], 2);
                break;
            case "LockEach" or "LockEachOfSpan":
                builder.ForEach(call.Values[1], call.Method.TypeArguments[0], item => Emit(Op.Require, builder.Compute(Op.Invoke, null, call.Values[2], item).Target, 3));
                break;
            case "LockKey":
                Emit(Op.Require, DictionaryCalls.Key(expressions, call.Values[1], call.Values[2]), 3);
                break;
            case "Keep":
                Emit(Op.Keep, call.Values[1], 2);
                break;
            case "ReleaseTheRest":
                builder.Emit(Op.ReleaseTheRest);
                break;
            case "Element" or "Value":
                return builder.Compute(Op.Element, call.Type, call.Values[1], call.Values[2]).Target;
        }

        return null;
    }
}
