using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Transactions;

/// <summary>One transaction's part in <c>WaitUntil</c>: its own sleep, and the lines of <see cref="Sleepers"/> that it owes a look.</summary>
internal sealed class ConditionWait(TransactionContext context)
{
    private readonly List<(Sleepers Sleepers, WatchList List, bool WasWritten)> turns = [];
    private volatile Sleeper? sleeper;

    /// <summary>Those of the joined calls that were running when the condition failed, and the transaction's own.</summary>
    private CancellationToken[] tokens = [];

    /// <summary>From any thread: the resources that it waits for a change of.</summary>
    public List<LockNode> Watched => sleeper is { } asleep ? context.Manager.Sleepers.WatchedBy(asleep) : [];

    /// <summary>The condition is false. Returns what ends the attempt.</summary>
    public Exception Fail()
    {
        if (!context.Takes(SlowPaths.Remembering))
        {
            return ReadLog.Restart(context, "WaitUntil");
        }

        if (context.Reads.All.Count == 0)
        {
            return Misuse.WaitsForNothing();
        }

        var own = context.IsJoined ? context.Savepoints.Last().Outer.Cancellation : context.Cancellation;
        tokens = [own, .. context.Savepoints.Select(call => call.Cancellation)];
        return context.Abort(new(AbortCause.Condition, "It waits for a condition."));
    }

    /// <summary>The condition holds. A woken transaction that will not write what woke it need not keep the next one waiting.</summary>
    public void Pass()
    {
        if (turns is [var turn] && (context.Has(TransactionTraits.ReadOnly)
            || (context.Has(TransactionTraits.RemembersReads) && context.Locks.ModeOf(turn.List.Resource) is Mode.IS or Mode.S)))
        {
            using var suspension = Ambient.Suspend(context);
            PassTurns();
        }
    }

    /// <summary>Joins the lines. The attempt's writes are undone, and it still has its locks.</summary>
    public void Begin()
    {
        // What it read may be a write that has been undone since. Its writer has ended, so the retry does not spin.
        if (context.Dependencies is not null)
        {
            return;
        }

        var reads = context.Reads.All;
        reads.ForEach(read => read.Capture());
        sleeper = new(new Waiter(context, node: null, Mode.None, Mode.None, context.Has(TransactionTraits.Async)));
        context.Manager.Sleepers.Add(sleeper, reads);
        if (reads.Exists(read => read.HasChanged(wasWritten: false)))
        {
            Leave();
        }
    }

    /// <summary>Waits, holding nothing, until it is woken or cancelled.</summary>
    public async ValueTask SleepAsync(bool isAsync)
    {
        PassTurns();
        using var either = CancellationTokenSource.CreateLinkedTokenSource(tokens);
        while (sleeper is { Waiter: { IsFinished: false } waiter } && !either.IsCancellationRequested)
        {
            if (isAsync)
            {
                await waiter.WaitAsync(Timeout.InfiniteTimeSpan, TimeProvider.System, either.Token).ConfigureAwait(false);
            }
            else
            {
                using var suspension = Ambient.Suspend(context);
                waiter.Block(Timeout.InfiniteTimeSpan, TimeProvider.System, either.Token);
            }
        }

        Leave();
        Array.ForEach(tokens, token => token.ThrowIfCancellationRequested());
    }

    /// <summary>Notes who waits for the attempt's writes, which are about to become final.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void NoteWrites(TransactionContext context)
    {
        if (context.Manager.Sleepers.Any)
        {
            context.Condition.FindWatchers(context.Manager.Sleepers);
        }
    }

    /// <summary>The transaction is over, however it ended.</summary>
    public void End()
    {
        Leave();
        PassTurns();
        tokens = [];
    }

    private void FindWatchers(Sleepers sleepers)
    {
        for (var i = 0; i < context.Undo.Count; i++)
        {
            if (sleepers.Of(Nodes.ResourceOf(context.Undo[i].Node)) is { } list && !turns.Contains((sleepers, list, true)))
            {
                turns.Remove((sleepers, list, false));
                turns.Add((sleepers, list, true));
                context.Take(SlowPaths.CleanUp);
            }
        }
    }

    private void Leave()
    {
        if (sleeper is { } leaving)
        {
            var sleepers = context.Manager.Sleepers;
            sleepers.Remove(leaving);
            sleeper = null;
            if (leaving.WokenBy is { } list)
            {
                turns.Add((sleepers, list, false));
            }
        }
    }

    private void PassTurns()
    {
        foreach (var (sleepers, list, wasWritten) in turns)
        {
            sleepers.WakeNext(list, wasWritten);
        }

        turns.Clear();
    }
}
