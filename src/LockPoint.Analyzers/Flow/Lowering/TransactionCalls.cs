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
        if (name is "LockAll" or "LockAllAsync")
        {
            builder.Emit(Op.Enumerate, null, call.Values[1]);
            builder.ForEach(call.Values[1], expressions.Places.StaticType(call.OperationAt(1)) is var set && LibraryMethods.ElementType(set) is { } element ? element : null,
                resource => LockWithAncestors(builder, call, resource, call.Values[2], call.TextAt(1)));
            Await(expressions, call);
            return null;
        }

        if (name == "SetUp")
        {
            var run = builder.Compute(Op.Invoke, call.Type, call.Values[1]);
            run.Traits |= StepTraits.SetsUp;
            return run.Target;
        }

        var op = (isAwaitable ? name.Substring(0, name.Length - "Async".Length) : name) switch
        {
            "Lock" => Op.Lock,
            "TryLock" => Op.TryLock,
            "Upgrade" => Op.Upgrade,
            "Downgrade" => Op.Downgrade,
            "Unlock" => Op.Unlock,
            "HeldMode" => Op.HeldMode,
            "Run" => Op.Transact,
            "OnCommit" or "OnRollback" or Step.Enlists => Op.UseHandle,
            _ => Op.Unknown,
        };
        var step = builder.Compute(op, call.Type, op is Op.Unknown or Op.UseHandle ? [] : [.. call.Values.Skip(1).Take(op == Op.Transact ? 1 : 2)]);
        step.Traits |= isAwaitable ? StepTraits.Awaitable : StepTraits.None;
        step.Site = step.Site with { Subject = call.TextAt(1) };
        if (op == Op.Transact)
        {
            var protocol = call.Method.Parameters.FirstOrDefault(parameter => parameter.Type.IsLockPoint("Protocol"));
            step.Constant = protocol is null ? 0 : call.OperationAt(protocol.Ordinal + 1)?.ConstantValue.Value as int? ?? -1;
            var level = call.Method.Parameters.FirstOrDefault(parameter => parameter.Type.Name == "IsolationLevel");
            step.Label = level is null ? "" : TransactionOptions.IsolationOf(call.OperationAt(level.Ordinal + 1)?.ConstantValue.Value).ToString();
            builder.Emit(Op.Foreign);
            return step.Target;
        }

        if (name == Step.Enlists)
        {
            step.Label = name;
            builder.Emit(Op.Foreign);
            builder.MayThrow();
        }
        else if (op == Op.UseHandle)
        {
            expressions.Calls.Escape(call.Values.ElementAtOrDefault(1), $"to {name}, which runs after the transaction has ended", StepTraits.AfterTheEnd);
            Detachments.NoteDroppedResult(expressions, call);
        }

        Await(expressions, call);
        return step.Target;
    }

    public static void LockWithAncestors(StepBuilder builder, CallSite call, Variable? resource, Variable? mode, string? text)
    {
        var step = builder.Emit(Op.Lock, null, resource, mode);
        step.Label = call.Method.Name;
        step.Traits |= StepTraits.WithAncestors | (call.Method.ReturnsVoid ? StepTraits.None : StepTraits.Awaitable);
        step.Site = step.Site with { Subject = text };
    }

    /// <summary>What follows a lock call that returns a task.</summary>
    public static void Await(ExpressionLowering expressions, CallSite call)
    {
        if (call.Method.ReturnType.IsTask())
        {
            var builder = expressions.Builder;
            expressions.Calls.Escape(PendingTasks.IsLeftRunning(builder.Syntax) ? builder.Emit(Op.Unknown, builder.Temporary(TypeKey.Handle)).Target : null, PendingTasks.How);
            builder.Emit(Op.Foreign);
        }
    }
}
