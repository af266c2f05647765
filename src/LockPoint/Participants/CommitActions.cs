using LockPoint.Transactions;

namespace LockPoint.Participants;

/// <summary>One attempt's <c>BeforeCommit</c> actions. Each runs in the transaction again, which now only lets it read.</summary>
internal sealed class CommitActions(TransactionContext context) : Participant
{
    /// <summary>Each is an <see cref="Action"/> or a <c>Func&lt;Task&gt;</c>, with the depth of the running call that added it.</summary>
    private readonly List<(Delegate Action, int Depth)> actions = [];

    public override bool HasWrites => true;

    public override bool Acts => true;

    public static void Add(TransactionContext context, Delegate action)
    {
        // Locks that are all still held keep the reads as well as a log would.
        if (!context.Takes(SlowPaths.Remembering) && context.Takes(SlowPaths.Protocol | SlowPaths.Shrinking))
        {
            throw ReadLog.Restart(context, "BeforeCommit");
        }

        if (context.Participants.Find<CommitActions>() is not { } all)
        {
            context.Control.KeepAllLocks();
            context.Participants.Add(all = new(context));
        }

        all.actions.Add((action, context.Savepoints.Count));
    }

    public override bool Leave(int level, bool undo)
    {
        for (var i = actions.Count - 1; i >= 0 && actions[i].Depth >= level; i--)
        {
            actions[i] = (actions[i].Action, level - 1);
            actions.RemoveRange(i, undo ? 1 : 0);
        }

        return true;
    }

    public override async ValueTask ActAsync(bool isAsync)
    {
        context.Take(SlowPaths.Committing);
        for (var i = 0; i < actions.Count; i++)
        {
            var action = actions[i].Action;
            if (isAsync)
            {
                await context.Call.Caller.ResumeAsync();
                await RunAsync(action).ConfigureAwait(false);
            }
            else if (action is Action)
            {
                RunAsync(action).GetAwaiter().GetResult();
            }
            else
            {
                BlockingContext.Run(() => RunAsync(action));
            }
        }
    }

    /// <summary>Being async, it keeps the transaction out of its caller's execution context.</summary>
    private async Task RunAsync(Delegate action)
    {
        Ambient.PushRootFlow(context, isAsync: action is not Action);
        try
        {
            if (action is Func<Task> awaited)
            {
                await awaited().ConfigureAwait(false);
            }
            else
            {
                ((Action)action)();
            }
        }
        finally
        {
            Attempts.StopBody(context);
        }
    }
}
