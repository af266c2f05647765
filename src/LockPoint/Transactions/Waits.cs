using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Sees a wait to its end. Afterwards the waiter is in no queue, and is granted unless this throws.</summary>
internal static class Waits
{
    public static void Block(TransactionContext context, Waiter waiter)
    {
        string? blockers;
        try
        {
            if (ContextPool.Own is { IsInUse: true } below && below != context && context.Graph.IsBlockedBy(waiter, below))
            {
                throw Misuse.WaitsForOwnThread(context.Graph.Withdraw(waiter));
            }

            waiter.Block(context.Manager.Options.LockTimeout, context.Cancellation);
        }
        finally
        {
            blockers = context.Graph.Withdraw(waiter);
        }

        ThrowUnlessGranted(context, waiter, blockers);
    }

    public static async ValueTask WaitAsync(TransactionContext context, Waiter waiter)
    {
        await waiter.WaitAsync(context.Manager.Options.LockTimeout, context.Cancellation);
        ThrowUnlessGranted(context, waiter, context.Graph.Withdraw(waiter));
    }

    /// <summary>A rollback cannot be given up, so an interrupt is put off until the wait is over.</summary>
    public static void BlockToTheEnd(Waiter waiter)
    {
        var interrupted = false;
        while (!waiter.IsFinished)
        {
            try
            {
                waiter.Block(Timeout.InfiniteTimeSpan, CancellationToken.None);
            }
            catch (ThreadInterruptedException)
            {
                interrupted = true;
            }
        }

        if (interrupted)
        {
            Thread.CurrentThread.Interrupt();
        }
    }

    private static void ThrowUnlessGranted(TransactionContext context, Waiter waiter, string? blockers)
    {
        if (!waiter.IsGranted)
        {
            context.ThrowIfDoomed();
            context.Cancellation.ThrowIfCancellationRequested();
            throw new LockTimeoutException(
                $"Timed out after {context.Manager.Options.LockTimeout}: {blockers}. Shorten the transactions in the way, or raise LockTimeout.");
        }
    }
}
