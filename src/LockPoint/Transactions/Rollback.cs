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
                // However this wait ends, the first exception or the doom decides what follows.
            }
        }

        if (BeginRollback(context, isAsync: false) is { } dependents)
        {
            Waits.BlockToTheEnd(dependents);
        }

        if (context.HasParties)
        {
            Parties.RollBackAsync(context, error, isAsync: false).Finished();
        }

        var doom = Attempts.RollBack(context, error, out var callbacks);
        if (Decide(context, error, doom, callbacks?.Run(committed: false)))
        {
            BeforeRetryAsync(context, doom, isAsync: false).Finished();
        }

        return doom is not null;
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

        if (context.HasParties)
        {
            await Parties.RollBackAsync(context, error, isAsync: true).ConfigureAwait(false);
        }

        var caller = context.Caller;
        var doom = Attempts.RollBack(context, error, out var callbacks);
        var errors = callbacks is null ? null : await callbacks.RunAsync(committed: false, caller).ConfigureAwait(false);
        if (Decide(context, error, doom, errors))
        {
            await BeforeRetryAsync(context, doom, isAsync: true).ConfigureAwait(false);
        }

        return doom is not null;
    }

    /// <summary>True if the body runs again. False if its exception goes on to the caller; any other end is thrown.</summary>
    private static bool Decide(TransactionContext context, Exception error, [NotNullWhen(true)] Doom? doom, List<Exception>? callbackErrors)
    {
        if (doom is not null)
        {
            Attempts.AllowRetry(context, doom, callbackErrors);
        }
        else if (callbackErrors is not null)
        {
            error.Data[CallbackErrorsKey] = new AggregateException(callbackErrors);
        }

        return doom is not null;
    }

    private static Waiter? BeginRollback(TransactionContext context, bool isAsync) =>
        context.Dependencies is null ? null : CommitDependencies.BeginRollback(context, isAsync);

    private static async ValueTask BeforeRetryAsync(TransactionContext context, Doom doom, bool isAsync)
    {
        try
        {
            if (doom.Node is not null)
            {
                await QueueAsync(context, doom, isAsync).ConfigureAwait(false);
            }

            if (context.Engine is { } engine)
            {
                await engine.BeforeRetryAsync(doom, isAsync).ConfigureAwait(false);
            }
        }
        catch (Exception)
        {
            Attempts.Close(context);
            throw;
        }
    }

    private static async ValueTask QueueAsync(TransactionContext context, Doom doom, bool isAsync)
    {
        var waiter = Attempts.QueueBeforeRetry(context, doom, isAsync);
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
            Attempts.LeaveQueue(context, doom, waiter);
        }
    }
}
