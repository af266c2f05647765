using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Sees a wait to its end. Afterwards the waiter is in no queue, and is granted unless this throws.</summary>
internal static class Waits
{
    public static void Block(TransactionContext context, Waiter waiter)
    {
        var options = context.Manager.Options;
        var started = Telemetry.WaitBegins(context);
        var spanning = context.Participants.Remote?.WaitLimit;
        string? blockers;
        try
        {
            if (Ambient.Below(context).Any(below => context.Graph.IsBlockedBy(waiter, below)))
            {
                throw Misuse.WaitsForOwnThread(context.Graph.Withdraw(waiter));
            }

            using var suspension = Ambient.Suspend(context);
            do
            {
                waiter.Block(spanning ?? options.LockTimeout, options.TimeProvider, context.Cancellation);
            }
            while (GoesOn(context, waiter));
        }
        finally
        {
            blockers = Leave(context, waiter, started);
        }

        ThrowUnlessGranted(context, waiter, blockers, spanning is not null);
    }

    public static async ValueTask WaitAsync(TransactionContext context, Waiter waiter)
    {
        var options = context.Manager.Options;
        var started = Telemetry.WaitBegins(context);
        var spanning = context.Participants.Remote?.WaitLimit;
        string? blockers;
        try
        {
            do
            {
                await waiter.WaitAsync(spanning ?? options.LockTimeout, options.TimeProvider, context.Cancellation).ConfigureAwait(false);
            }
            while (GoesOn(context, waiter));
        }
        finally
        {
            blockers = Leave(context, waiter, started);
        }

        ThrowUnlessGranted(context, waiter, blockers, spanning is not null);
    }

    /// <summary>Blocks, and returns a finished task, unless the waiter is async.</summary>
    public static ValueTask WaitAsync(TransactionContext context, Waiter waiter, bool isAsync)
    {
        if (isAsync)
        {
            return WaitAsync(context, waiter);
        }

        Block(context, waiter);
        return default;
    }

    /// <summary>A rollback cannot be given up, so an interrupt is put off until the wait is over.</summary>
    public static void BlockToTheEnd(Waiter waiter)
    {
        var interrupted = false;
        while (!waiter.IsFinished)
        {
            try
            {
                waiter.Block(Timeout.InfiniteTimeSpan, TimeProvider.System, CancellationToken.None);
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

    private static bool GoesOn(TransactionContext context, Waiter waiter) =>
        !waiter.IsFinished && !context.Cancellation.IsCancellationRequested && context.Graph.Expire(waiter);

    private static string? Leave(TransactionContext context, Waiter waiter, long? started)
    {
        var blockers = context.Graph.Withdraw(waiter);
        if (!waiter.IsGranted && !context.Requests.IsNextBrief)
        {
            context.Log?.GaveUp(waiter);
        }

        Telemetry.WaitEnded(context, waiter, started);
        return blockers;
    }

    private static void ThrowUnlessGranted(TransactionContext context, Waiter waiter, string? blockers, bool spans)
    {
        if (!waiter.IsGranted)
        {
            context.ThrowIfAborting();
            context.Cancellation.ThrowIfCancellationRequested();
            if (spans)
            {
                var detail = $"A long wait, with locks held on a server, was taken for a deadlock: {blockers}.";
                throw context.Abort(new AbortReason(AbortCause.LongWait, detail, waiter.Node, waiter.To));
            }

            throw new LockTimeoutException(
                $"Timed out after {context.Manager.Options.LockTimeout}: {blockers}. Shorten the transactions in the way, or raise LockTimeout.");
        }
    }
}
