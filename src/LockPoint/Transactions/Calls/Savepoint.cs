using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>A joined call: what to undo if it throws, and the settings to put back when it ends. Its locks stay.</summary>
internal readonly record struct Savepoint(
    int UndoCount, int CallbackCount, CallSettings Outer, bool HasFlow, SetUp SetUp, CancellationTokenSource? Linked)
{
    /// <summary>The call's own token, which outlives the linked one.</summary>
    public CancellationToken Cancellation { get; private init; }

    /// <summary>The caller has the use of the context.</summary>
    public static void Push(TransactionContext context, TransactionTraits traits, CancellationToken cancellation)
    {
        // Where tasks can interleave, a flow of its own keeps the others out until the call ends.
        var isAsync = (traits & TransactionTraits.Async) != 0;
        var hasFlow = isAsync || context.Presence.Flow is { IsAsync: true };
        var outer = context.Cancellation;
        var linked = cancellation.CanBeCanceled && outer.CanBeCanceled && cancellation != outer
            ? CancellationTokenSource.CreateLinkedTokenSource(outer, cancellation)
            : null;
        var setUp = SetUp.Join(context, isMarked: (traits & TransactionTraits.MarksHandOvers) != 0);
        context.Savepoints.Push(new Savepoint(context.Undo.Count, context.Callbacks?.Count ?? 0, context.Call, hasFlow, setUp, linked)
        {
            Cancellation = cancellation,
        });
        context.Call.Cancellation = linked?.Token ?? (cancellation.CanBeCanceled ? cancellation : outer);
        context.Call.Isolation = (Isolation)Math.Min((int)context.Isolation, (int)Isolations.Of(traits));
        context.Call.InfersLocks = (traits & TransactionTraits.NoInference) == 0;
        context.Log?.SavepointSet();
        context.Participants.Save(context.Savepoints.Count);
        if (hasFlow)
        {
            Ambient.PushFlow(context, isAsync);
        }
    }

    /// <summary>Ends the innermost joined call. The caller has the use of the context.</summary>
    public static void Pop(TransactionContext context, bool undo)
    {
        var savepoint = context.Savepoints.Peek();
        SetUp.HandOver(context);
        context.Participants.Leave(context.Savepoints.Count, undo);
        if (undo)
        {
            context.Undo.RollBackTo(savepoint.UndoCount);
            context.Log?.RolledBackToSavepoint();
            context.Callbacks?.RollBackTo(savepoint.CallbackCount);
        }

        if (savepoint.HasFlow)
        {
            Ambient.PopFlow(context);
        }

        RestoreSettings(context);
    }

    /// <summary>Cuts off the joined calls that still run inside the one at this depth. True if there were any.</summary>
    public static bool AbandonAbove(TransactionContext context, int depth)
    {
        var any = context.Savepoints.Count > depth;
        while (context.Savepoints.Count > depth)
        {
            if (context.Savepoints.Peek().HasFlow)
            {
                context.Presence.Flow!.Abandon();
                context.Presence.Flow = context.Presence.Flow.Outer;
            }

            RestoreSettings(context);
        }

        return any;
    }

    private static void RestoreSettings(TransactionContext context)
    {
        var savepoint = context.Savepoints.Pop();
        context.Call = savepoint.Outer;
        SetUp.Resume(context, savepoint.SetUp);
        savepoint.Linked?.Dispose();
    }
}
