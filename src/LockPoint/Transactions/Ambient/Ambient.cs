using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;

namespace LockPoint.Transactions;

/// <summary>
/// Finds the transaction that guarded properties belong to. It travels in the execution context, which keeps
/// it from continuations that merely run on its thread. A body that the generator has shown to run no foreign
/// code needs no such care, and is bound to its thread at no cost.
/// </summary>
internal static class Ambient
{
    private static readonly AsyncLocal<Flow?> Local = new();

    [ThreadStatic]
    private static List<TransactionContext>? suspended;

    public static TransactionContext? OnThread
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ContextPool.Own is { Presence.IsOnThread: true } context ? context : null;
    }

    /// <summary>The caller's flow, unless it has ended.</summary>
    public static Flow? Flow => Local.Value switch
    {
        { Context: not null } flow => flow,
        { IsAbandoned: true } => throw Misuse.NotAwaited(),
        _ => null,
    };

    /// <summary>Claims the transaction that the caller runs in. A task started by a synchronous body runs in none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryEnter(out ContextUse use)
    {
        if (OnThread is { } context)
        {
            use = new ContextUse(context, null);
            return true;
        }

        use = Flow is { IsForeignCaller: false } flow ? flow.Enter() : default;
        return use.Context is not null;
    }

    /// <summary>Claims the caller's transaction for an access, which a task that a synchronous body started may not make.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryEnterToAccess(out ContextUse use)
    {
        use = OnThread is { } context ? new(context, null) : Flow is { } flow ? flow.EnterToBlock() : default;
        return use.Context is not null;
    }

    /// <summary>Claims the transaction that a handle names.</summary>
    public static ContextUse Enter(TransactionContext context) =>
        OnThread == context ? new ContextUse(context, null)
        : Flow is { } flow && flow.Context == context ? flow.Enter()
        : throw Misuse.OtherThread();

    /// <summary>
    /// Lets a self-contained async transaction travel from here on, as it may be about to wait. The caller must not be
    /// an async method of its own, whose execution context would be dropped.
    /// </summary>
    public static void LeaveThread(TransactionContext context)
    {
        if (!context.Presence.IsThreadOwn || !context.Has(TransactionTraits.Async))
        {
            return;
        }

        ContextPool.Disown();
        context.Lose(TransactionTraits.SelfContained);
        if (context.Presence.IsOnThread)
        {
            context.Presence.IsOnThread = false;
            PushRootFlow(context, isAsync: true);
        }
    }

    /// <summary>Puts an attempt where its body will find it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Begin(TransactionContext context)
    {
        if (context.Has(TransactionTraits.SelfContained))
        {
            context.Presence.IsOnThread = true;
        }
        else
        {
            PushRootFlow(context, context.Has(TransactionTraits.Async));
        }
    }

    public static void PushRootFlow(TransactionContext context, bool isAsync)
    {
        PushFlow(context, isAsync);
        context.Presence.RootFlow = context.Presence.Flow;
    }

    public static void PushFlow(TransactionContext context, bool isAsync)
    {
        // The body's awaits would leave the transaction behind. The caller gets its own execution context back.
        if (isAsync && ExecutionContext.IsFlowSuppressed())
        {
            ExecutionContext.RestoreFlow();
        }

        if (isAsync && !context.Graph.HasAsyncOwners)
        {
            context.Graph.HasAsyncOwners = true;
        }

        Local.Value = context.Presence.Flow = new Flow(context, isAsync, Local.Value);
    }

    /// <summary>A thread may handle messages while it blocks. They are in no transaction, until the result is disposed.</summary>
    public static Suspension Suspend(TransactionContext blocked)
    {
        var suspension = new Suspension(OnThread, Local.Value);
        suspension.OnThread?.Presence.IsOnThread = false;
        Local.Value = null;
        (suspended ??= []).Add(blocked);
        return suspension;
    }

    /// <summary>The transactions lower on this thread's stack, which cannot end while the caller blocks.</summary>
    public static IEnumerable<TransactionContext> Below(TransactionContext caller) =>
        (suspended ?? []).Append(ContextPool.Own).OfType<TransactionContext>().Where(below => below.Presence.IsInUse && below != caller);

    /// <summary>Ends the innermost flow. An async entry point's execution context is dropped when it returns.</summary>
    public static void PopFlow(TransactionContext context)
    {
        var flow = context.Presence.Flow!;
        context.Presence.Flow = flow.Outer;
        if (!flow.IsAsync)
        {
            Local.Value = flow.Previous;
        }

        flow.End();
    }

    internal readonly record struct Suspension(TransactionContext? OnThread, Flow? Flow) : IDisposable
    {
        public void Dispose()
        {
            suspended!.RemoveAt(suspended.Count - 1);
            Local.Value = Flow;
            OnThread?.Presence.IsOnThread = true;
        }
    }
}
