using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Each thread owns a context for the transactions that stay on it. The others share a bounded pool.</summary>
internal static class ContextPool
{
    private const int SharedLimit = 256;
    private static readonly ConcurrentQueue<TransactionContext> Shared = new();
    private static int sharedCount;

    [ThreadStatic]
    private static TransactionContext? own;

    [ThreadStatic]
    private static ThreadContexts? contexts;

    /// <summary>This thread's context, if it has ever had one.</summary>
    public static TransactionContext? Own => own;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TransactionContext Rent(bool startsOnThread)
    {
        var context = startsOnThread && (own ?? RentOwn()) is { Presence.IsInUse: false } free ? free : Rent();
        context.Presence.IsInUse = true;
        return context;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Return(TransactionContext context)
    {
        context.Presence.IsInUse = false;
        if (!context.Presence.IsThreadOwn)
        {
            Spare(context);
        }
    }

    private static TransactionContext RentOwn()
    {
        own = (contexts ??= new ThreadContexts()).Own = Rent();
        own.Presence.IsThreadOwn = true;
        return own;
    }

    /// <summary>Gives up the thread's context to the transaction that runs in it.</summary>
    public static void Disown()
    {
        own!.Presence.IsThreadOwn = false;
        own = contexts!.Own = null;
    }

    private static TransactionContext Rent()
    {
        if (contexts is { Spare: { } spare } thread)
        {
            thread.Spare = null;
            return spare;
        }

        if (!Shared.TryDequeue(out var context))
        {
            return new TransactionContext();
        }

        Interlocked.Decrement(ref sharedCount);
        return context;
    }

    private static void Spare(TransactionContext context)
    {
        var thread = contexts ??= new ThreadContexts();
        if (thread.Spare is null)
        {
            thread.Spare = context;
        }
        else
        {
            Share(context);
        }
    }

    private static void Share(TransactionContext? context)
    {
        if (context is null)
        {
            return;
        }

        context.Presence.IsThreadOwn = false;
        if (Interlocked.Increment(ref sharedCount) <= SharedLimit)
        {
            Shared.Enqueue(context);
        }
        else
        {
            Interlocked.Decrement(ref sharedCount);
            Registry<LockOwner>.Remove(context.Id);
            context.Undo.Retire();
        }
    }

    /// <summary>Hands a thread's contexts on when the thread ends. The registry would keep them for ever.</summary>
    private sealed class ThreadContexts
    {
        public TransactionContext? Own;
        public TransactionContext? Spare;

        ~ThreadContexts()
        {
            Share(Own);
            Share(Spare);
        }
    }
}
