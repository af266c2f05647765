using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;

namespace LockPoint.Transactions;

/// <summary>
/// One call of an entry point: a new transaction, or a savepoint in the running one. Each attempt is <see cref="Start"/>, the body
/// and <see cref="Commit"/>, or <see cref="RollBack"/> if any of them throws. <see cref="End"/> follows the commit.
/// </summary>
internal readonly struct Call
{
    private readonly TransactionContext context;

    /// <summary>The flow that a joined call runs in, if it runs in one.</summary>
    private readonly Flow? flow;

    /// <summary>The number of savepoints, this call's included. Zero for the outermost call.</summary>
    private readonly int depth;

    private Call(TransactionContext context, Flow? flow, int depth)
    {
        this.context = context;
        this.flow = flow;
        this.depth = depth;
    }

    /// <summary>Begins a transaction, or joins the running one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Call Begin(
        TransactionManager manager, bool mayMove, Protocol protocol, TransactionTraits traits, string name, CancellationToken token)
    {
        if ((uint)protocol > (uint)Protocol.TwoVersionLocking)
        {
            throw Misuse.UnknownProtocol(protocol);
        }

        return Ambient.TryEnter(out var outer)
            ? Join(outer, mayMove ? null : manager, traits, name, token)
            : new Call(Attempts.Open(manager, mayMove, protocol, traits, name, token), null, 0);
    }

    /// <summary>Runs a synchronous body until an attempt commits.</summary>
    public static TResult Run<TState, TResult>(
        TransactionManager manager,
        Protocol protocol,
        TransactionTraits traits,
        string name,
        TState state,
        Func<TransactionContext, TState, TResult> body,
        CancellationToken token)
    {
        var call = Begin(manager, mayMove: false, protocol, traits, name, token);
        TResult result;
        while (true)
        {
            try
            {
                result = body(call.Start(), state);
                if (typeof(TResult) == typeof(object))
                {
                    call.CheckResult(result);
                }

                call.Commit();
                break;
            }
            catch (Exception error)
            {
                if (!call.RollBack(error))
                {
                    throw;
                }
            }
        }

        call.End();
        return result;
    }

    /// <summary>Starts an attempt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TransactionContext Start()
    {
        if (depth == 0)
        {
            Attempts.Start(context);
        }

        return context;
    }

    /// <summary>Commits the attempt and releases its locks, or throws.</summary>
    public void Commit()
    {
        if (depth > 0)
        {
            return;
        }

        if (Attempts.Prepare(context, isAsync: false) is { } writers)
        {
            Waits.Block(context, writers);
        }

        if (context.IsOnSlowPath)
        {
            context.Participants.CommitAsync(isAsync: false).Finished();
        }

        Attempts.Commit(context);
    }

    /// <summary>Commits the attempt and releases its locks, or throws.</summary>
    public ValueTask CommitAsync()
    {
        if (depth > 0)
        {
            return default;
        }

        var writers = Attempts.Prepare(context, isAsync: true);
        if (writers is not null || context.IsOnSlowPath)
        {
            if (writers is not null || context.Takes(SlowPaths.Protocol) || !context.Participants.IsEmpty)
            {
                Ambient.LeaveThread(context);
            }

            return CommitAfter(context, writers);
        }

        Attempts.Commit(context);
        return default;

        static async ValueTask CommitAfter(TransactionContext context, Locking.Waiter? writers)
        {
            if (writers is not null)
            {
                await Waits.WaitAsync(context, writers).ConfigureAwait(false);
            }

            if (context.IsOnSlowPath)
            {
                await context.Participants.CommitAsync(isAsync: true).ConfigureAwait(false);
            }

            Attempts.Commit(context);
        }
    }

    /// <summary>Undoes the attempt, or the joined call. True if it is to run again; if not, the caller rethrows.</summary>
    public bool RollBack(Exception error)
    {
        if (depth == 0)
        {
            return Rollback.Run(context, error);
        }

        Leave(undo: true);
        return false;
    }

    public ValueTask<bool> RollBackAsync(Exception error)
    {
        if (depth > 0)
        {
            return new(RollBack(error));
        }

        Ambient.LeaveThread(context);
        return Rollback.RunAsync(context, error);
    }

    /// <summary>Goes back to the caller's context, so that every attempt starts where the first did.</summary>
    public ValueTask BeforeRetryAsync() => context.Call.Caller.ResumeAsync();

    /// <summary>Refuses a result that turns out to be a task, since the attempt would commit before it has ended.</summary>
    public void CheckResult<T>(T result)
    {
        if (Results<T>.IsUnfinished(result))
        {
            // A joined call may share its caller's flow, which goes on.
            (depth == 0 ? context.Presence.Flow : null)?.CutOffTasks();
            throw Misuse.ResultIsRunning(context.Name);
        }
    }

    public ValueTask EndAsync()
    {
        if (depth == 0)
        {
            return Attempts.EndAsync(context);
        }

        End();
        return default;
    }

    /// <summary>Ends a call that committed, and runs its callbacks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End()
    {
        if (depth == 0)
        {
            Attempts.End(context);
        }
        else if (!Leave(undo: false))
        {
            throw Misuse.NotAwaited();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Call Join(
        ContextUse outer, TransactionManager? manager, TransactionTraits traits, string name, CancellationToken cancellationToken)
    {
        using (outer)
        {
            var context = outer.Context;
            if (manager is not null && manager != context.Manager)
            {
                Binding.MoveTo(context, manager, Misuse.JoinsOtherManager(name, context));
            }

            Savepoint.Push(context, traits, cancellationToken);
            return new Call(context, context.Presence.Flow, context.Savepoints.Count);
        }
    }

    /// <summary>False if the transaction has ended without this call.</summary>
    private bool Leave(bool undo)
    {
        if (flow is null)
        {
            Savepoint.Pop(context, undo);
            return true;
        }

        if (!Attempts.Seize(context, flow, depth))
        {
            return false;
        }

        try
        {
            Savepoint.Pop(context, undo);
            return true;
        }
        finally
        {
            flow.Exit();
        }
    }
}
