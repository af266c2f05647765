using System.ComponentModel;
using System.Runtime.CompilerServices;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

/// <summary>
/// One call of an entry point: a new transaction, or a savepoint in the running one. Each attempt is
/// <see cref="Start"/>, the body and <see cref="Commit"/>, or <see cref="RollBack"/> if any of them throws.
/// <see cref="End"/> follows the commit. For generated code.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct TransactionScope
{
    private readonly TransactionContext context;

    /// <summary>The flow that a joined call runs in, if it runs in one.</summary>
    private readonly Flow? flow;

    /// <summary>The number of savepoints, this call's included. Zero for the outermost call.</summary>
    private readonly int depth;

    private TransactionScope(TransactionContext context, Flow? flow, int depth)
    {
        this.context = context;
        this.flow = flow;
        this.depth = depth;
    }

    /// <summary>Begins a transaction, or joins the running one.</summary>
    /// <param name="manager">The manager, or <see langword="null"/> for the running transaction's, or else that of its resources.</param>
    /// <param name="protocol">The protocol of a new transaction.</param>
    /// <param name="traits">What is known about the body.</param>
    /// <param name="name">The method's name, for messages.</param>
    /// <param name="cancellationToken">Cancels waits.</param>
    public static TransactionScope Begin(LockManager? manager, Protocol protocol, TransactionTraits traits, string name, CancellationToken cancellationToken = default)
    {
        if ((uint)protocol > (uint)Protocol.TwoVersionLocking)
        {
            throw Misuse.UnknownProtocol(protocol);
        }

        return Ambient.TryEnter(out var outer)
            ? Join(outer, manager, traits, name, cancellationToken)
            : new TransactionScope(Attempts.Open(manager, protocol, traits, name, cancellationToken), null, 0);
    }

    /// <summary>Starts an attempt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Transaction Start()
    {
        if (depth == 0)
        {
            Attempts.Start(context);
        }

        return new Transaction(context.Epoch, context.Attempt);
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

        if (context.HasParties)
        {
            Parties.CommitAsync(context, isAsync: false).Finished();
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
        if (writers is not null || context.HasParties)
        {
            Ambient.LeaveThread(context);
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

            if (context.HasParties)
            {
                await Parties.CommitAsync(context, isAsync: true).ConfigureAwait(false);
            }

            Attempts.Commit(context);
        }
    }

    /// <summary>Undoes the attempt, or the joined call.</summary>
    /// <param name="error">What was thrown.</param>
    /// <returns>Whether to run again. If not, the caller rethrows.</returns>
    public bool RollBack(Exception error)
    {
        if (depth == 0)
        {
            return Rollback.Run(context, error);
        }

        Leave(undo: true);
        return false;
    }

    /// <inheritdoc cref="RollBack"/>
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
    public ValueTask BeforeRetryAsync() => context.Caller.ResumeAsync();

    /// <summary>Refuses a result that turns out to be a task, since the attempt would commit before it has ended.</summary>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <param name="result">What the body returned.</param>
    public void CheckResult<T>(T result)
    {
        if (Results<T>.IsUnfinished(result))
        {
            // A joined call may share its caller's flow, which goes on.
            (depth == 0 ? context.Flow : null)?.CutOffTasks();
            throw Misuse.ResultIsRunning(context.Name);
        }
    }

    /// <inheritdoc cref="End"/>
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
    private static TransactionScope Join(ContextUse outer, LockManager? manager, TransactionTraits traits, string name, CancellationToken cancellationToken)
    {
        using (outer)
        {
            var context = outer.Context;
            if (manager is not null && manager != context.Manager)
            {
                Binding.MoveTo(context, manager, Misuse.JoinsOtherManager(name, context));
            }

            Savepoint.Push(context, traits, cancellationToken);
            return new TransactionScope(context, context.Flow, context.Savepoints.Count);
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
