using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Takes a context's requested locks in order. The protocol has approved them already.</summary>
internal static class Acquisition
{
    public static void Complete(TransactionContext context) => CompleteAsync(new ContextUse(context, null), isAsync: false).Finished();

    /// <summary>Keeps the use until the locks are granted, so that no other task slips in. It blocks unless the caller is async.</summary>
    public static ValueTask CompleteAsync(ContextUse use, bool isAsync = true)
    {
        var isDone = true;
        try
        {
            if (!Advance(use.Context, isAsync, out var waiter))
            {
                isDone = false;
                return AwaitRest(use, waiter, isAsync);
            }

            use.Context.ThrowIfAborting();
            return default;
        }
        finally
        {
            if (isDone)
            {
                use.Context.Requests.Clear();
                use.Dispose();
            }
        }
    }

    public static bool TryComplete(TransactionContext context)
    {
        try
        {
            bool granted;
            while (!(granted = TakeWithoutWaiting(context)) && NeedsServer(context)
                && context.Participants.Remote!.AcquireAsync(mayWait: false, isAsync: false).Finished())
            {
                // The server has granted the lock; the process is next.
            }

            context.ThrowIfAborting();
            return granted;
        }
        finally
        {
            context.Requests.Clear();
        }
    }

    /// <summary>Notes a lock that was taken by its word before anybody else could reach its node.</summary>
    public static void RecordTaken(TransactionContext context, LockNode node, Mode mode) =>
        Record(context, new LockRequest { Node = node, Mode = mode, Kind = RequestKind.Planned }, index: -1, mode);

    private static async ValueTask AwaitRest(ContextUse use, Waiter? waiter, bool isAsync)
    {
        var context = use.Context;
        try
        {
            do
            {
                try
                {
                    if (waiter is null)
                    {
                        await context.Participants.Remote!.AcquireAsync(mayWait: true, isAsync).ConfigureAwait(false);
                    }
                    else
                    {
                        await Waits.WaitAsync(context, waiter, isAsync).ConfigureAwait(false);
                    }
                }
                finally
                {
                    if (waiter is { IsGranted: true })
                    {
                        RecordAwaited(context, waiter.To);
                    }
                }
            }
            while (!Advance(context, isAsync, out waiter));

            context.ThrowIfAborting();
        }
        finally
        {
            context.Requests.Clear();
            use.Dispose();
        }
    }

    /// <summary>Takes locks until one has to be waited for: in a queue or, with no waiter, on the server. True once all are taken.</summary>
    private static bool Advance(TransactionContext context, bool isAsync, out Waiter? waiter)
    {
        waiter = null;
        while (!TakeWithoutWaiting(context))
        {
            context.ThrowIfAborting();
            if (NeedsServer(context))
            {
                return false;
            }

            var request = context.Requests[context.Requests.Next];
            context.Control.BeforeWait(request);
            var from = context.Locks.GrantedOn(request.Node);
            var to = from.Join(request.Mode);
            if (!Backoff.TryAcquire(context, request.Node, from, to, mayYield: !isAsync)
                && (waiter = LockTable.AcquireOrEnqueue(context, request.Node, from, to, isAsync)) is not null)
            {
                return false;
            }

            RecordAwaited(context, to);
        }

        return true;
    }

    private static bool NeedsServer(TransactionContext context) => context.Requests[context.Requests.Next] is var next
        && ServerLacks(context, next.Node, context.Locks.GrantedOn(next.Node).Join(next.Mode));

    /// <summary>A server may ask to go first for a set that has a lock by name anywhere in it.</summary>
    private static bool ServerLacks(TransactionContext context, LockNode node, Mode mode) => context.Takes(SlowPaths.Server)
        && context.Participants.RemoteFor((context.Requests.Next == 0 ? context.Requests.NextNamed() : null) ?? node) is { } server
        && server.Lacks(node, mode);

    private static bool TakeWithoutWaiting(TransactionContext context)
    {
        var requests = context.Requests;
        for (; requests.Next < requests.Count || requests.Refill(); requests.Next++)
        {
            ref var request = ref requests[requests.Next];
            var index = context.Locks.Find(request.Node);
            var from = index < 0 ? Mode.None : context.Locks[index].Granted;
            var to = from.Join(request.Mode);
            var cover = to == from ? Cover.Nothing : context.Control.CoverOf(request, to);
            if (cover == Cover.Ancestor)
            {
                continue;
            }

            to = cover == Cover.Escalation ? from : to;
            if (to != from && (ServerLacks(context, request.Node, to) || !TryAcquire(context, in request, from, to)))
            {
                return false;
            }

            Record(context, in request, index, to);
        }

        return true;
    }

    private static bool TryAcquire(TransactionContext context, in LockRequest request, Mode from, Mode to)
    {
        Binding.Claim(context, request.Node, isUsed: request.Kind is RequestKind.Inferred or RequestKind.Claim or RequestKind.Conversion);
        return LockTable.TryAcquire(context, request.Node, from, to);
    }

    private static void RecordAwaited(TransactionContext context, Mode mode)
    {
        var requests = context.Requests;
        ref var request = ref requests[requests.Next];
        Record(context, in request, context.Locks.Find(request.Node), mode);
        requests.Next = requests.Restarts-- > 0 ? 0 : requests.Next + 1;
    }

    private static void Record(TransactionContext context, in LockRequest request, int index, Mode granted)
    {
        ref var hold = ref context.Locks[index < 0 ? context.Locks.Add(request.Node) : index];
        var (before, wasGranted) = (hold.Mode, hold.Granted);
        hold.Granted = granted;
        if (request.Kind == RequestKind.Brief)
        {
            if (granted != wasGranted)
            {
                context.Briefs.Add(context, request.Node, wasGranted);
            }

            return;
        }

        hold.Mode = before.Join(request.Mode);
        if (hold.Mode != before)
        {
            hold.Traits |= request.Kind is RequestKind.Planned or RequestKind.Hidden ? HoldTraits.Planned : HoldTraits.None;
        }

        if (request.Kind == RequestKind.Claim && ++hold.Claims > 1)
        {
            hold.Traits |= HoldTraits.Shared;
        }

        context.Log?.Granted(request.Node, request.Kind);
        if (before == Mode.None && granted != Mode.None)
        {
            context.Control.OnNewLock(request.Node);
        }
    }
}
