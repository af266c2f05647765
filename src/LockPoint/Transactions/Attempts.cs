using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>The life cycle of an outermost transaction: each attempt's start, commit or rollback, and the decision to retry.</summary>
internal static class Attempts
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TransactionContext Open(
        LockManager? named, Protocol protocol, TransactionTraits traits, string name, CancellationToken cancellation)
    {
        var manager = named ?? LockManager.Default;
        var startsOnThread = (traits & (TransactionTraits.Async | TransactionTraits.SelfContained)) != TransactionTraits.Async;
        var context = startsOnThread && (ContextPool.Own ?? ContextPool.RentOwn()) is { IsInUse: false } own ? own : ContextPool.Rent();
        if (context.Manager != manager)
        {
            context.WorkFor(manager);
        }

        // Storing a reference costs a write barrier, and these two seldom change.
        if (!ReferenceEquals(context.Name, name))
        {
            context.Name = name;
        }

        if (cancellation.CanBeCanceled)
        {
            context.Cancellation = cancellation;
        }

        if ((traits & TransactionTraits.Async) != 0)
        {
            context.Caller = CallerContext.Current;
        }

        context.Binding.MayMove = named is null;
        context.IsInUse = true;
        context.Protocol = protocol;
        context.Traits = context.IsThreadOwn ? traits : traits & ~TransactionTraits.SelfContained;
        context.InfersLocks = !context.Has(TransactionTraits.NoInference);
        context.KeepsAllLocks = false;
        context.Attempt = 0;
        context.Priority = 0;
        context.Timestamp = context.Has(TransactionTraits.SelfContained) && manager.Options.Deadlocks == DeadlockPolicy.Detect
            ? manager.Graph.CoarseTimestamp()
            : manager.Graph.NextTimestamp();
        context.Isolation = Isolation.Serializable;
        if (protocol > Protocol.Tree || (traits & Isolations.Weaker) != 0)
        {
            OpenUncommon(context);
        }

        Telemetry.Opened(context);
        return context;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Start(TransactionContext context)
    {
        context.Attempt++;
        context.Turns++;
        context.State = TransactionState.Active;
        context.ResetDetours();
        context.Log?.Began();
        context.Engine?.Start();
        if (context.Has(TransactionTraits.SelfContained))
        {
            context.IsOnThread = true;
        }
        else
        {
            Ambient.PushFlow(context, context.Has(TransactionTraits.Async));
            context.RootFlow = context.Flow;
        }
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
        if (context.Doom is { } doom && !context.IsPastRetry)
        {
            throw Misuse.AbortSignal(doom);
        }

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
        var (callbacks, caller) = (context.Callbacks, context.Caller);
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
    public static Doom? RollBack(TransactionContext context, Exception error, out Callbacks? callbacks)
    {
        SetUp.HandOver(context);
        context.Undo.RollBackTo(0);
        context.Undo.Trim();
        context.Engine?.RollBack();
        context.State = TransactionState.Aborted;
        context.Log?.Ended(Telemetry.CauseOf(context.Doom, error));
        var mayRetry = !context.IsPastRetry;
        var doom = Finish(context, committed: false) is { } cause && mayRetry ? cause : null;
        Telemetry.Aborted(context, doom, error);
        (callbacks, context.Callbacks) = (context.Callbacks, null);
        if (doom is null || (doom.Cause == DoomCause.Abandoned && error is not TransactionAbortedException))
        {
            Close(context);
            return null;
        }

        return doom;
    }

    /// <summary>Lets the next attempt run, or closes the context and throws why it cannot.</summary>
    public static void AllowRetry(TransactionContext context, Doom doom, List<Exception>? callbackErrors)
    {
        context.KeepsAllLocks |= doom.Cause == DoomCause.ReleasedTooEarly;
        var isOutOfAttempts = context.Attempt >= context.Manager.Options.MaxAttempts
            && doom.Cause is not (DoomCause.ReleasedTooEarly or DoomCause.OtherManager);
        Exception? final = callbackErrors is not null ? Misuse.CallbackBeforeRetry(callbackErrors)
            : doom.Cause == DoomCause.Abandoned ? Misuse.NotAwaited()
            : context.Cancellation.IsCancellationRequested ? new OperationCanceledException(context.Cancellation)
            : isOutOfAttempts ? Misuse.OutOfAttempts(context, doom)
            : null;
        if (final is not null)
        {
            Close(context);
            throw final;
        }

        Telemetry.Retries(context);
    }

    /// <summary>A retry queues, holding nothing, for the lock that stopped it. Null if that lock is free.</summary>
    public static Waiter? QueueBeforeRetry(TransactionContext context, Doom doom, bool isAsync) =>
        LockTable.AcquireOrEnqueue(context, doom.Node!, Mode.None, doom.Mode, isAsync);

    public static void LeaveQueue(TransactionContext context, Doom doom, Waiter? waiter)
    {
        if (waiter is null or { IsGranted: true })
        {
            context.Locks[context.Locks.Add(doom.Node!)].Granted = doom.Mode;
        }

        LetGo(context);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Close(TransactionContext context)
    {
        Telemetry.Closed(context);
        if (context.Engine is { } engine)
        {
            engine.Close();
            (context.Engine, context.HasParties) = (null, false);
        }

        context.Callbacks = null;
        context.Cancellation = default;
        context.Caller = default;
        context.IsInUse = false;
        if (!context.IsThreadOwn)
        {
            ContextPool.Return(context);
        }
    }

    /// <summary>
    /// Takes the use of the context to end the call at this depth, and dooms the attempt if that call has left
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
                if (flow.Context is not null && (context.Waiting is not null || context.Session is { IsAwaited: true }))
                {
                    WaitGraph.Condemn(context, Abandonment());
                    context.Session?.Interrupt();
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
            context.Doom ??= Abandonment();
        }

        return true;
    }

    private static void OpenUncommon(TransactionContext context)
    {
        if (context.Protocol > Protocol.Tree)
        {
            (context.Engine, context.HasParties) = (Schemes.Engines.Open(context), true);
        }
        else if (context.Protocol != Protocol.Tree)
        {
            // A conservative scan cannot lock the rows that come later, so only the whole dictionary makes it repeatable.
            var level = Isolations.Of(context.Traits);
            context.Isolation = level == Isolation.RepeatableRead && context.Protocol == Protocol.ConservativeTwoPhase ? Isolation.Serializable : level;
        }
    }

    private static Doom Abandonment() => new(DoomCause.Abandoned, Misuse.NotAwaited().Message);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StopBody(TransactionContext context)
    {
        if (context.RootFlow is { } flow)
        {
            context.RootFlow = null;
            Seize(context, flow, depth: 0);
            Ambient.PopFlow(context);
        }

        context.IsOnThread = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doom? Finish(TransactionContext context, bool committed)
    {
        if (!context.Requests.IsEmpty || context.Takes(Detours.Briefs))
        {
            context.Requests.Clear();
            context.Briefs.Forget();
        }

        context.FirstRelease = null;
        context.SetUp = default;
        context.HasStartedWork = context.ReleasedByPlan = context.IsPastRetry = context.HasActed = false;
        if (context.Epoch.End(committed) is var next && next != context.Epoch)
        {
            context.Epoch = next;
        }

        return LetGo(context);
    }

    /// <summary>Afterwards no other owner knows of the context, so none can doom it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doom? LetGo(TransactionContext context)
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
        var doom = context.Doom;
        context.Doom = null;
        return doom;
    }
}
