using LockPoint.Locking;
using LockPoint.Transactions.Protocols;

namespace LockPoint.Transactions;

/// <summary>Takes a context's requested locks in order. The protocol has approved them already.</summary>
internal static class Acquisition
{
    /// <summary>After this many fruitless rounds a conservative transaction waits in order instead, or it could starve.</summary>
    public const int ConservativeRounds = 8;

    public static void Complete(TransactionContext context)
    {
        try
        {
            while (Advance(context, isAsync: false) is { } waiter)
            {
                try
                {
                    Waits.Block(context, waiter);
                }
                finally
                {
                    RecordIfGranted(context, waiter);
                }
            }
        }
        finally
        {
            context.Requests.Clear();
        }

        context.ThrowIfDoomed();
    }

    /// <summary>Keeps the use until the locks are granted, so that no other task slips in.</summary>
    public static ValueTask CompleteAsync(ContextUse use)
    {
        Waiter? first = null;
        try
        {
            first = Advance(use.Context, isAsync: true);
            if (first is null)
            {
                use.Context.ThrowIfDoomed();
                return default;
            }

            return AwaitRest(use, first);
        }
        finally
        {
            if (first is null)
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
            var granted = TakeWithoutWaiting(context);
            context.ThrowIfDoomed();
            return granted;
        }
        finally
        {
            context.Requests.Clear();
        }
    }

    private static async ValueTask AwaitRest(ContextUse use, Waiter first)
    {
        var context = use.Context;
        try
        {
            for (var waiter = first; waiter is not null; waiter = Advance(context, isAsync: true))
            {
                try
                {
                    await Waits.WaitAsync(context, waiter).ConfigureAwait(false);
                }
                finally
                {
                    RecordIfGranted(context, waiter);
                }
            }

            context.ThrowIfDoomed();
        }
        finally
        {
            context.Requests.Clear();
            use.Dispose();
        }
    }

    /// <summary>Takes locks until one has to be waited for.</summary>
    private static Waiter? Advance(TransactionContext context, bool isAsync)
    {
        while (!TakeWithoutWaiting(context))
        {
            context.ThrowIfDoomed();
            var request = context.Requests[context.Requests.Next];
            if (context.Protocol == Protocol.ConservativeTwoPhase)
            {
                LetGoBeforeWaiting(context, request);
            }

            var from = context.Locks.ModeOf(request.Node);
            var to = from.Join(request.Mode);
            if (!LockTable.TryAcquireSpinning(context, request.Node, from, to, mayYield: !isAsync)
                && LockTable.AcquireOrEnqueue(context, request.Node, from, to, isAsync) is { } waiter)
            {
                return waiter;
            }

            RecordAwaited(context, to);
        }

        return null;
    }

    private static bool TakeWithoutWaiting(TransactionContext context)
    {
        var requests = context.Requests;
        for (; requests.Next < requests.Count; requests.Next++)
        {
            ref var request = ref requests[requests.Next];
            var index = context.Locks.Find(request.Node);
            var from = index < 0 ? Mode.None : context.Locks[index].Mode;
            var to = from.Join(request.Mode);
            if (to != from)
            {
                if (request.Kind <= RequestKind.Planned && MaySkipCovered(context) && Granularity.AncestorCovers(context.Locks, request.Node, to))
                {
                    continue;
                }

                Nodes.Adopt(request.Node, context.Manager);
                if (!LockTable.TryAcquire(context, request.Node, from, to))
                {
                    return false;
                }
            }

            Record(context, in request, index, to);
        }

        return true;
    }

    /// <summary>Nothing covers a tree node, and a conservative body may yet lock a covered node by hand.</summary>
    private static bool MaySkipCovered(TransactionContext context) => context.Protocol < Protocol.ConservativeTwoPhase;

    private static void LetGoBeforeWaiting(TransactionContext context, in LockRequest request)
    {
        if (context.Requests.Restarts > 0)
        {
            context.Locks.ReleaseAll(context);
        }
        else if (!context.Has(CompilerServices.TransactionTraits.DeclaresLocks) && context.Locks.Count > 0 && context.Attempt < Math.Min(ConservativeRounds, context.Manager.Options.MaxAttempts))
        {
            // With no declared set, the only way to take the earlier locks again is to run the body again.
            throw context.Abort(new Doom(DoomCause.WouldWait, $"{request.Node.Name} is busy.", request.Node, request.Mode));
        }
    }

    private static void RecordIfGranted(TransactionContext context, Waiter waiter)
    {
        if (waiter.IsGranted)
        {
            RecordAwaited(context, waiter.To);
        }
    }

    private static void RecordAwaited(TransactionContext context, Mode mode)
    {
        var requests = context.Requests;
        ref var request = ref requests[requests.Next];
        Record(context, in request, context.Locks.Find(request.Node), mode);
        requests.Next = requests.Restarts-- > 0 ? 0 : requests.Next + 1;
    }

    private static void Record(TransactionContext context, in LockRequest request, int index, Mode mode)
    {
        ref var hold = ref context.Locks[index < 0 ? context.Locks.Add(request.Node) : index];
        if (hold.Mode != mode)
        {
            hold.Mode = hold.Granted = mode;
            context.Locks.AnyAcquired = true;
            hold.Traits |= request.Kind is RequestKind.Planned or RequestKind.Hidden ? HoldTraits.Planned : HoldTraits.None;
        }

        if (request.Kind == RequestKind.Claim && ++hold.Claims > 1)
        {
            hold.Traits |= HoldTraits.Shared;
        }

        context.Log?.Granted(request.Node, request.Kind);
    }
}
