using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// The three waits of a rollback, blocking or not: for the writers whose data may have caused the exception,
/// for the dependents to undo first, and for the lock that stopped the attempt.
/// </summary>
internal static class Rollback
{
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

        var doom = Attempts.RollBack(context, error);
        if (doom?.Node is not null)
        {
            var waiter = Attempts.QueueBeforeRetry(context, doom, isAsync: false);
            try
            {
                if (waiter is not null)
                {
                    Waits.Block(context, waiter);
                }
            }
            catch (Exception failure) when (failure is not TransactionAbortedException)
            {
                GiveUp(context, doom, waiter);
                throw;
            }
            catch (TransactionAbortedException)
            {
                // Chosen as a victim while it held nothing: it only loses its place in the queue.
            }

            Attempts.LeaveQueue(context, doom, waiter);
        }

        return doom is not null;
    }

    /// <inheritdoc cref="Run"/>
    public static async ValueTask<bool> RunAsync(TransactionContext context, Exception error)
    {
        // Awaits keep the caller's context, because callbacks run here.
        if (Attempts.Fail(context, error, isAsync: true) is { } writers)
        {
            await Waits.WaitAsync(context, writers).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }

        if (BeginRollback(context, isAsync: true) is { } dependents)
        {
            await dependents.Completion;
        }

        var doom = Attempts.RollBack(context, error);
        if (doom?.Node is not null)
        {
            var waiter = Attempts.QueueBeforeRetry(context, doom, isAsync: true);
            try
            {
                if (waiter is not null)
                {
                    await Waits.WaitAsync(context, waiter).ConfigureAwait(false);
                }
            }
            catch (Exception failure) when (failure is not TransactionAbortedException)
            {
                GiveUp(context, doom, waiter);
                throw;
            }
            catch (TransactionAbortedException)
            {
                // As above.
            }

            Attempts.LeaveQueue(context, doom, waiter);
        }

        return doom is not null;
    }

    private static Waiter? BeginRollback(TransactionContext context, bool isAsync) =>
        context.Dependencies is null ? null : CommitDependencies.BeginRollback(context, isAsync);

    private static void GiveUp(TransactionContext context, Doom doom, Waiter? waiter)
    {
        Attempts.LeaveQueue(context, doom, waiter);
        Attempts.Close(context);
    }
}
