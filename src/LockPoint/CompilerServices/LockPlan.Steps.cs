using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

// A step takes its locks as it names them. From the first that it cannot have at once, it lists them, and takes them all in order.
public readonly partial struct LockPlan
{
    /// <summary>A step of more locks is likely to meet a busy one, and would then have held the others for nothing.</summary>
    private const int LargeStep = 64;

    /// <summary>A brief lock that the last step awaited, for a read that did not happen, goes now.</summary>
    private static TransactionContext BeginListing(TransactionContext context)
    {
        if (context.Briefs.Count > 0 && context.Requests.IsEmpty)
        {
            context.Briefs.ReleaseAll(context);
        }

        return context;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LockPlan With(LockNode? node, Mode mode)
    {
        if (node is null)
        {
            return this;
        }

        Take(epoch, state, node, mode);
        return new(epoch, state | IsOpen);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Take(Epoch? epoch, long state, LockNode node, Mode mode)
    {
        if (new LockPlan(epoch, state).Unshared is { } context)
        {
            Take(context, (state & IsOpen) != 0, node, mode);
        }
        else
        {
            ClaimAndTake(new Transaction(epoch, (int)state), (state & IsOpen) != 0, node, mode);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ClaimAndTake(Transaction transaction, bool isOpen, LockNode node, Mode mode)
    {
        using var use = transaction.Enter();
        Take(use.Context, isOpen, node, mode);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Take(TransactionContext context, bool isOpen, LockNode node, Mode mode)
    {
        if (!isOpen)
        {
            context.Locks.OpenStep(context.Undo.Count);
        }

        if (!QuickLocks.AreOpenTo(context) || context.Locks.TakenInStep >= LargeStep
            || !QuickLocks.TryTake(context, node, mode, HoldTraits.Planned))
        {
            Request(context, node, mode);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Request(TransactionContext context, LockNode node, Mode mode)
    {
        if (Binding.IsOpenTo(context, node))
        {
            BeginListing(context).Control.RequestPlanned(node, mode);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void BlockForListed(Transaction transaction, bool isOpen) =>
        AcquireListed(transaction, isOpen, isAsync: false).Finished();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ValueTask AcquireListed(Transaction transaction, bool isOpen, bool isAsync)
    {
        if (isAsync && transaction.IsUnshared)
        {
            Ambient.LeaveThread(transaction.Epoch!.Context);
        }

        var use = transaction.Enter();
        var context = use.Context;
        if (context.Requests.IsEmpty)
        {
            use.Dispose();
            return default;
        }

        if (isOpen)
        {
            QuickLocks.GiveBack(context);
        }

        context.Requests.Sort();
        if (context.Has(TransactionTraits.DeclaresLocks) && context.Locks.Count == 0)
        {
            context.Requests.Restarts = ConservativeTwoPhaseLocking.Rounds;
        }

        return Acquisition.CompleteAsync(use, isAsync);
    }
}
