using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>
/// Lowers the calls that a woven body makes, so that the analyzer can judge the generator's work like any other code.
/// </summary>
internal static class PlanCalls
{
    public static Variable? Lower(ExpressionLowering expressions, CallSite call)
    {
        var builder = expressions.Builder;
        Mode ModeAt(int index) =>
            call.OperationAt(index)?.ConstantValue.Value is int mode and >= 0 and < ModeTable.Count - 1 ? (Mode)(mode + 1) : Mode.X;

        void Require(Variable? resource, int modeIndex) =>
            builder.Emit(new Op.Require(ModeAt(modeIndex), "the plan"), null, resource).Naming(call.TextAt(1));

        switch (call.Method.Name)
        {
            case "Lock" or "Require" or "RequireAsync":
                Require(call.Values[1], 2);
                break;
            case "LockEach" or "LockEachOfSpan":
                builder.ForEach(call.Values[1], call.Method.TypeArguments[0], item =>
                    Require(builder.Compute(new Op.Invoke(), null, call.Values[2], item).Target, 3));
                break;
            case "LockKey":
                Require(GuardedCollectionCalls.Key(expressions, call.Values[1], call.Values[2]), 3);
                break;
            case "Keep":
                builder.Emit(new Op.Keep(ModeAt(2)), null, call.Values[1]).Naming(call.TextAt(1));
                break;
            case "ReleaseTheRest":
                builder.Emit(new Op.ReleaseTheRest());
                break;
            case "IfPlain" or "IfPlainKeys":
                return call.Values[1];
            case "Element" or "Value":
                return builder.Compute(new Op.Element(), call.Type, call.Values[1], call.Values[2]).Target;
        }

        return null;
    }
}
