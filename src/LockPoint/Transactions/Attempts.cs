using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>The life cycle of an outermost transaction: each attempt's start, commit or rollback, and the decision to retry.</summary>
internal static class Attempts
{
    private const TransactionTraits AsyncAndContained = TransactionTraits.Async | TransactionTraits.SelfContained;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TransactionContext Open(
        TransactionManager manager, bool mayMove, Protocol protocol, TransactionTraits traits, string name, CancellationToken token)
    {
        var context = ContextPool.Rent(startsOnThread: (traits & AsyncAndContained) != TransactionTraits.Async);
        if (context.Manager != manager)
        {
            context.WorkFor(manager);
        }

        // Storing a reference costs a write barrier, and these seldom change.
        if (!ReferenceEquals(context.Name, name))
        {
            context.Name = name;
        }

        if (token.CanBeCanceled)
        {
            context.Call.Cancellation = token;
        }

        if ((traits & TransactionTraits.Async) != 0)
        {
            context.Call.Caller = CallerContext.Current;
        }

        traits = context.Presence.IsThreadOwn ? traits : traits & ~TransactionTraits.SelfContained;
        (context.Binding.MayMove, context.Attempt, context.Priority) = (mayMove, 0, 0);
        context.Timestamp = manager.Graph.TimestampFor(mayTie: (traits & TransactionTraits.SelfContained) != 0);
        context.Open(protocol, traits);
        Telemetry.Opened(context);
        return context;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Start(TransactionContext context)
    {
        context.BeginAttempt();
        if (context.IsOnSlowPath)
        {
            context.Log?.Began();
            context.Control.Start();
        }

        Ambient.Begin(context);
    }

    /// <summary>Shuts out every other task, and returns the wait that must come before the commit, if any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Waiter? Prepare(TransactionContext context, bool isAsync)
    {
        StopBody(context);
        context.State = TransactionState.PartiallyCommitted;
        return context.Dependencies is null ? null : CommitDependencies.AwaitWriters(context, isAsync);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Commit(TransactionContext context)
    {
        if (context.AbortReason is { } reason && !context.Participants.IsPastRetry)
        {
            throw Misuse.AbortSignal(reason);
        }

        ConditionWait.NoteWrites(context);
        context.Undo.Commit(holdsAll: context.Dependencies is null);
        context.State = TransactionState.Committed;
        context.Log?.Ended(abortCause: null);
        Finish(context, committed: true);
    }

    /// <summary>Gives the context back, then runs the commit actions, which may start transactions of their own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void End(TransactionContext context)
    {
        var callbacks = context.Callbacks;
        Telemetry.Committed(context);
        Close(context);
        if (callbacks?.Run(committed: true) is { } errors)
        {
            throw Misuse.CallbackAfterCommit(errors);
        }
    }

    /// <inheritdoc cref="End"/>
    public static ValueTask EndAsync(TransactionContext context)
    {
        var (callbacks, caller) = (context.Callbacks, context.Call.Caller);
        Telemetry.Committed(context);
        Close(context);
        return callbacks is null ? default : RunCallbacks(callbacks, caller);

        static async ValueTask RunCallbacks(Callbacks callbacks, CallerContext caller)
        {
            if (await callbacks.RunAsync(committed: true, caller).ConfigureAwait(false) is { } errors)
            {
                throw Misuse.CallbackAfterCommit(errors);
            }
        }
    }

    /// <summary>
    /// An exception may stem from a write that is yet to be undone, so it counts only once its writers have
    /// committed. Returns the wait for them, if any.
    /// </summary>
    public static Waiter? Fail(TransactionContext context, Exception error, bool isAsync)
    {
        var reachedCommit = context.State != TransactionState.Active;
        if (!reachedCommit)
        {
            StopBody(context);
        }

        context.State = TransactionState.Failed;
        return reachedCommit || context.Dependencies is null || error is LockTimeoutException
            ? null
            : CommitDependencies.AwaitWriters(context, isAsync);
    }

    /// <summary>
    /// Undoes the attempt, once its dependents have undone theirs. Returns why it may run again or, having closed the context,
    /// null. The caller runs the callbacks.
    /// </summary>
    public static AbortReason? RollBack(TransactionContext context, Exception error, out Callbacks? callbacks)
    {
        SetUp.HandOver(context);
        context.Undo.RollBackTo(0);
        context.Undo.Trim();
        if (context.AbortReason is { Cause: AbortCause.Condition })
        {
            context.Condition.Begin();
        }

        context.Control.RollBack();
        context.State = TransactionState.Aborted;
        context.Log?.Ended(Telemetry.CauseOf(context.AbortReason, error));
        var mayRetry = !context.Participants.IsPastRetry;
        var reason = Finish(context, committed: false) is { } cause && mayRetry ? cause : null;
        Telemetry.Aborted(context, reason, error);
        (callbacks, context.Callbacks) = (context.Callbacks, null);
        if (reason is null || (reason.Cause == AbortCause.Abandoned && error is not TransactionAbortedException))
        {
            Close(context, error);
            return null;
        }

        return reason;
    }

    /// <summary>Lets the next attempt run, or closes the context and throws why it cannot.</summary>
    public static void AllowRetry(TransactionContext context, AbortReason reason, List<Exception>? callbackErrors)
    {
        var isOutOfAttempts = context.Attempt >= context.Manager.Options.MaxAttempts
            && reason.Cause is not (AbortCause.ReleasedTooEarly or AbortCause.OtherManager or AbortCause.Condition or AbortCause.ReadsForgotten);
        Exception? final = callbackErrors is not null ? Misuse.CallbackBeforeRetry(callbackErrors)
            : reason.Cause == AbortCause.Abandoned ? Misuse.NotAwaited()
            : context.Cancellation.IsCancellationRequested ? new OperationCanceledException(context.Cancellation)
            : isOutOfAttempts ? Misuse.OutOfAttempts(context, reason)
            : null;
        if (final is not null)
        {
            Close(context, final);
            throw final;
        }

        Telemetry.Retries(context);
    }

    /// <summary>A retry queues, holding nothing, for the lock that stopped it. Null if that lock is free.</summary>
    public static Waiter? QueueBeforeRetry(TransactionContext context, AbortReason reason, bool isAsync) =>
        LockTable.AcquireOrEnqueue(context, reason.Node!, Mode.None, reason.Mode, isAsync);

    public static void LeaveQueue(TransactionContext context, AbortReason reason, Waiter? waiter)
    {
        if (waiter is null or { IsGranted: true })
        {
            context.Locks[context.Locks.Add(reason.Node!)].Granted = reason.Mode;
        }

        LetGo(context);
    }

    public static void Close(TransactionContext context, Exception error)
    {
        Telemetry.Failed(context, error);
        Close(context);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Close(TransactionContext context)
    {
        Telemetry.Closed(context);
        if (context.IsOnSlowPath || context.Attempt > 1)
        {
            context.Control.Close();
            context.Condition.End();
        }

        (context.Callbacks, context.Call.Cancellation, context.Call.Caller) = (null, default, default);
        ContextPool.Return(context);
    }

    /// <summary>
    /// Takes the use of the context to end the call at this depth, and aborts the attempt if that call has left
    /// a lock request or a joined call running. False if an outer call has done so to this one.
    /// </summary>
    public static bool Seize(TransactionContext context, Flow flow, int depth)
    {
        // Whoever else has the use gives it up at once, unless it waits for a lock.
        // A yield, unlike a sleep, cannot be interrupted.
        for (; !flow.TryClaim(); Thread.Yield())
        {
            if (flow.Context is null)
            {
                return false;
            }

            using (Latch.Enter(context.Graph.Gate))
            {
                if (flow.Context is not null && (context.Waiting is not null || context.Participants.Remote is { IsAwaited: true }))
                {
                    WaitGraph.Condemn(context, Abandonment());
                    context.Participants.Remote?.Interrupt();
                }
            }
        }

        if (flow.Context is null)
        {
            flow.Exit();
            return false;
        }

        if (Savepoint.AbandonAbove(context, depth))
        {
            context.AbortReason ??= Abandonment();
        }

        return true;
    }

    /// <summary>Takes the transaction away from the user's code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StopBody(TransactionContext context)
    {
        if (context.Presence.RootFlow is { } flow)
        {
            context.Presence.RootFlow = null;
            Seize(context, flow, depth: 0);
            Ambient.PopFlow(context);
        }

        context.Presence.IsOnThread = false;
    }

    private static AbortReason Abandonment() => new(AbortCause.Abandoned, Misuse.NotAwaited().Message);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static AbortReason? Finish(TransactionContext context, bool committed)
    {
        if (context.IsOnSlowPath)
        {
            context.Requests.Clear();
            context.Briefs.Forget();
            context.Reads.Clear();
            context.Participants.IsPastRetry = false;
        }

        context.SetUp = default;
        context.EndAttempt(committed);
        return LetGo(context);
    }

    /// <summary>Afterwards no other owner knows of the context, so none can abort it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static AbortReason? LetGo(TransactionContext context)
    {
        if (context.Dependencies is not null)
        {
            CommitDependencies.End(context);
        }

        var binds = context.Binding.HasWork;
        if (binds)
        {
            context.Binding.BeforeRelease(context);
        }

        context.Locks.ReleaseAll(context);
        if (context.Pins.Count > 0)
        {
            context.Pins.ReleaseAll(context.Id);
        }

        if (binds)
        {
            context.Binding.AfterRelease(context);
        }

        context.Dependencies = null;
        var reason = context.AbortReason;
        context.AbortReason = null;
        return reason;
    }
}
