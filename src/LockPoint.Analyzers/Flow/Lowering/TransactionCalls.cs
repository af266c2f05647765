using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the calls on <c>Transaction</c> and <c>LockManager</c>.</summary>
internal static class TransactionCalls
{
    public static Variable? Lower(ExpressionLowering expressions, CallSite call)
    {
        var builder = expressions.Builder;
        var name = call.Method.Name;
        var isAwaitable = name.EndsWith("Async", StringComparison.Ordinal);
        var op = (isAwaitable ? name.Substring(0, name.Length - "Async".Length) : name) switch
        {
            "Lock" => Op.Lock,
            "TryLock" => Op.TryLock,
            "Upgrade" => Op.Upgrade,
            "Downgrade" => Op.Downgrade,
            "Unlock" => Op.Unlock,
            "HeldMode" => Op.HeldMode,
            "Run" => Op.Transact,
            "OnCommit" or "OnRollback" => Op.UseHandle,
            _ => Op.Unknown,
        };
        var step = builder.Compute(op, call.Type, op is Op.Unknown or Op.UseHandle ? [] : [.. call.Values.Skip(1).Take(op == Op.Transact ? 1 : 2)]);
        step.Traits |= isAwaitable ? StepTraits.Awaitable : StepTraits.None;
        step.Site = step.Site with { Subject = call.TextAt(1) };
        if (op == Op.Transact)
        {
            var protocol = call.Method.Parameters.FirstOrDefault(parameter => parameter.Type.IsLockPoint("Protocol"));
            step.Constant = protocol is null ? 0 : call.OperationAt(protocol.Ordinal + 1)?.ConstantValue.Value as int? ?? -1;
        }
        else if (op == Op.UseHandle)
        {
            expressions.Calls.Escape(call.Values.ElementAtOrDefault(1), $"to {name}, which runs after the transaction has ended", StepTraits.AfterTheEnd);
        }

        if (isAwaitable && op != Op.Transact && PendingTasks.IsLeftRunning(builder.Syntax))
        {
            expressions.Calls.Escape(builder.Emit(Op.Unknown, builder.Temporary(TypeKey.Handle)).Target, PendingTasks.How);
        }

        if (isAwaitable || op == Op.Transact)
        {
            builder.Emit(Op.Foreign);
        }

        return step.Target;
    }
}
