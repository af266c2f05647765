using System.Diagnostics.CodeAnalysis;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// The three waits of a rollback, blocking or not: for the writers whose data may have caused the exception,
/// for the dependents to undo first, and for the lock that stopped the attempt.
/// </summary>
internal static class Rollback
{
    /// <summary>The key of <see cref="Exception.Data"/> for what rollback actions threw while an exception was on its way out.</summary>
    private const string CallbackErrorsKey = "LockPoint.OnRollback";

    /// <summary>Returns whether the body runs again.</summary>
    public static bool Run(TransactionContext context, Exception error)
    {
        if (Attempts.Fail(context, error, isAsync: false) is { } writers)
        {
            try
            {
                Waits.Block(context, writers);
            }
            catch (Exception)
            {
                // However this wait ends, the first exception or the reason to abort decides what follows.
            }
        }

        if (BeginRollback(context, isAsync: false) is { } dependents)
        {
            Waits.BlockToTheEnd(dependents);
        }

        if (!context.Participants.IsEmpty)
        {
            context.Participants.RollBackAsync(error, isAsync: false).Finished();
        }

        var reason = Attempts.RollBack(context, error, out var callbacks);
        if (Decide(context, error, reason, callbacks?.Run(committed: false)))
        {
            BeforeRetryAsync(context, reason, isAsync: false).Finished();
        }

        return reason is not null;
    }

    /// <inheritdoc cref="Run"/>
    public static async ValueTask<bool> RunAsync(TransactionContext context, Exception error)
    {
        if (Attempts.Fail(context, error, isAsync: true) is { } writers)
        {
            await Waits.WaitAsync(context, writers).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (BeginRollback(context, isAsync: true) is { } dependents)
        {
            await dependents.Completion.ConfigureAwait(false);
        }

        if (!context.Participants.IsEmpty)
        {
            await context.Participants.RollBackAsync(error, isAsync: true).ConfigureAwait(false);
        }

        var caller = context.Call.Caller;
        var reason = Attempts.RollBack(context, error, out var callbacks);
        var errors = callbacks is null ? null : await callbacks.RunAsync(committed: false, caller).ConfigureAwait(false);
        if (Decide(context, error, reason, errors))
        {
            await BeforeRetryAsync(context, reason, isAsync: true).ConfigureAwait(false);
        }

        return reason is not null;
    }

    /// <summary>True if the body runs again. False if its exception goes on to the caller; any other end is thrown.</summary>
    private static bool Decide(
        TransactionContext context, Exception error, [NotNullWhen(true)] AbortReason? reason, List<Exception>? callbackErrors)
    {
        if (reason is not null)
        {
            Attempts.AllowRetry(context, reason, callbackErrors);
        }
        else if (callbackErrors is not null)
        {
            error.Data[CallbackErrorsKey] = new AggregateException(callbackErrors);
        }

        return reason is not null;
    }

    private static Waiter? BeginRollback(TransactionContext context, bool isAsync) =>
        context.Dependencies is null ? null : CommitDependencies.BeginRollback(context, isAsync);

    private static async ValueTask BeforeRetryAsync(TransactionContext context, AbortReason reason, bool isAsync)
    {
        try
        {
            if (reason.Node is not null)
            {
                await QueueAsync(context, reason, isAsync).ConfigureAwait(false);
            }

            if (reason.Cause == AbortCause.Condition)
            {
                await context.Condition.SleepAsync(isAsync).ConfigureAwait(false);
            }

            if (reason.Cause is AbortCause.Condition or AbortCause.ReadsForgotten)
            {
                context.StartAfresh();
            }

            await context.Control.BeforeRetryAsync(reason, isAsync).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Attempts.Close(context, error);
            throw;
        }
    }

    private static async ValueTask QueueAsync(TransactionContext context, AbortReason reason, bool isAsync)
    {
        var waiter = Attempts.QueueBeforeRetry(context, reason, isAsync);
        try
        {
            if (waiter is not null)
            {
                await Waits.WaitAsync(context, waiter, isAsync).ConfigureAwait(false);
            }
        }
        catch (TransactionAbortedException)
        {
            // Chosen as a victim while it held nothing: it only loses its place in the queue.
        }
        finally
        {
            Attempts.LeaveQueue(context, reason, waiter);
        }
    }
}
