using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the calls on <c>Transaction</c> and <c>LockManager</c>.</summary>
internal static class TransactionCalls
{
    public const string Enlist = nameof(HandleUse.Enlist);
    public const string BeforeCommit = nameof(HandleUse.BeforeCommit);

    public static Variable? Lower(ExpressionLowering expressions, CallSite call)
    {
        var builder = expressions.Builder;
        var name = call.Method.Name;
        var isAwaitable = name.EndsWith("Async", StringComparison.Ordinal);
        if (name is "LockAll" or "LockAllAsync")
        {
            var set = expressions.Places.StaticType(call.OperationAt(1));
            expressions.Collections.Enumerate(call.Values[1], set);
            builder.ForEach(call.Values[1], LibraryTypes.ElementType(set),
                resource => LockWithAncestors(builder, call, resource, call.Values[2], call.TextAt(1)));
            Await(expressions, call);
            return null;
        }

        if (name == "SetUp")
        {
            var run = builder.Compute(new Op.Invoke(), call.Type, call.Values[1]);
            run.Traits |= StepTraits.SetsUp;
            return run.Target;
        }

        if (name == nameof(HandleUse.WaitUntil))
        {
            if (call.Method.Parameters[0].Type.TypeKind == TypeKind.Delegate)
            {
                builder.Emit(new Op.Invoke(new Carrier(call.Method.Parameters[0].Type)), builder.Temporary(), call.Values[1]);
            }

            builder.Emit(new Op.UseHandle(HandleUse.WaitUntil));
            builder.MayThrow();
            return null;
        }

        Op op = (isAwaitable ? name.Substring(0, name.Length - "Async".Length) : name) switch
        {
            "Lock" => new Op.Lock(),
            "TryLock" => new Op.TryLock(),
            "Upgrade" => new Op.Upgrade(),
            "Downgrade" => new Op.Downgrade(),
            "Unlock" => new Op.Unlock(),
            "HeldMode" => new Op.HeldMode(),
            "Run" => Terms(call),
            "OnCommit" or "OnRollback" => new Op.UseHandle(),
            Enlist => new Op.UseHandle(HandleUse.Enlist),
            BeforeCommit => new Op.UseHandle(HandleUse.BeforeCommit),
            _ => new Op.Unknown(),
        };
        var operands = call.Values.Skip(1).Take(op is Op.Locking ? 2 : op is Op.Transact ? 1 : 0);
        var step = builder.Compute(op, call.Type, [.. operands]).Naming(call.TextAt(1));
        step.Traits |= isAwaitable ? StepTraits.Awaitable : StepTraits.None;
        if (op is Op.Transact)
        {
            builder.Emit(new Op.Foreign());
            return step.Target;
        }

        if (op is Op.UseHandle { Use: HandleUse.Enlist })
        {
            builder.Emit(new Op.Foreign());
            builder.MayThrow();
        }
        else if (op is Op.UseHandle)
        {
            var how = name == BeforeCommit ? Op.Escape.ToBeforeCommit : $"to {name}, which runs after the transaction has ended";
            expressions.Calls.Escape(call.Values.ElementAtOrDefault(1), how, StepTraits.AfterTheEnd);
            Detachments.NoteDroppedResult(expressions, call);
        }

        Await(expressions, call);
        return step.Target;
    }

    public static void LockWithAncestors(StepBuilder builder, CallSite call, Variable? resource, Variable? mode, string? text) =>
        builder.Emit(new Op.Lock(call.Method.Name), null, resource, mode).Naming(text).Traits |=
            call.Method.ReturnsVoid ? StepTraits.None : StepTraits.Awaitable;

    private static Op.Transact Terms(CallSite run)
    {
        IOperation? Argument(string type) =>
            run.Method.Parameters.FirstOrDefault(parameter => parameter.Type.Name == type) is { } found
                ? run.OperationAt(found.Ordinal + 1)
                : null;

        return new Op.Transact(
            Argument(nameof(Protocol)) is { } protocol
                ? (Protocol?)(protocol.ConstantValue.Value as int?)
                : Protocol.StrictTwoPhase,
            Argument("IsolationLevel") is { } level
                ? TransactionOptions.IsolationOf(level.ConstantValue.Value)
                : Isolation.Serializable);
    }

    /// <summary>What follows a lock call that returns a task.</summary>
    public static void Await(ExpressionLowering expressions, CallSite call)
    {
        if (call.Method.ReturnType.IsTask())
        {
            var builder = expressions.Builder;
            var isLeft = PendingTasks.IsLeftRunning(builder.Syntax)
                || PendingTasks.IsStartedForEach(builder.Syntax, expressions.Method.Code);
            var handle = isLeft ? builder.Emit(new Op.Unknown(), builder.Temporary(TypeKey.Handle)).Target : null;
            expressions.Calls.Escape(handle, PendingTasks.How);
            builder.Emit(new Op.Foreign());
        }
    }
}
