using System.Data.Common;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Participants;

/// <summary>
/// The one database transaction that commits or rolls back with an attempt. A joined call gets a savepoint in it.
/// </summary>
internal class Enlistment(TransactionContext context, DbTransaction transaction) : Participant
{
    private readonly Savepoints savepoints = new(transaction);

    /// <summary>How many joined calls were running when it was enlisted, and still are.</summary>
    private int depth;

    public DbTransaction Transaction { get; } = transaction;

    /// <summary>Those who keep changes for the database in memory until they are asked for them.</summary>
    public List<UnitOfWork> Units { get; } = [];

    public override bool HasWrites => true;

    protected TransactionContext Context { get; } = context;

    /// <summary>Whether it lasts as long as the attempt, even if the joined call that began it is undone.</summary>
    protected virtual bool BelongsToTheAttempt => false;

    /// <summary>Whether its own preparation shows that it can commit.</summary>
    protected virtual bool IsConfirmed => false;

    public static Enlistment? Of(TransactionContext context) => context.Participants.Find<Enlistment>();

    /// <summary>Throws unless the attempt can take a database transaction.</summary>
    public static void CheckRoomIn(TransactionContext context)
    {
        if (Of(context) is not null)
        {
            throw Misuse.SecondDatabase();
        }

        if (System.Transactions.Transaction.Current is not null)
        {
            throw Misuse.InAmbientScope();
        }
    }

    /// <summary>
    /// From here on no lock goes before the end. The attempt owns the enlistment even if this throws a retry's signal.
    /// </summary>
    public static void Add(TransactionContext context, Enlistment enlistment)
    {
        CheckRoomIn(context);
        enlistment.depth = enlistment.BelongsToTheAttempt ? 0 : context.Savepoints.Count;
        for (var level = enlistment.depth + 1; level <= context.Savepoints.Count; level++)
        {
            enlistment.Save(level);
        }

        context.Participants.Add(enlistment);
        context.Control.RequireAllLocks();
        context.ThrowIfAborting();
    }

    public static bool HasEnded(DbTransaction transaction)
    {
        try
        {
            // Npgsql's keeps its connection when it has ended, but no longer tells its level.
            _ = transaction.IsolationLevel;
            return transaction.Connection is null;
        }
        catch (Exception error) when (error is InvalidOperationException or NotSupportedException or NotImplementedException)
        {
            return error is InvalidOperationException || transaction.Connection is null;
        }
    }

    /// <summary>SqlClient has no <c>SqlState</c>, and gives its error's number as data.</summary>
    public override AbortReason? RetryFor(Exception error) => error switch
    {
        DbException refusal when refusal.SqlState == "40P01" || refusal.Data["HelpLink.EvtID"] is "1205" =>
            new(AbortCause.Deadlock, "The database found its SQL in a deadlock."),
        DbException { SqlState: "40001" } => new(AbortCause.Conflict, "The database could not serialize its SQL."),
        { InnerException: { } inner } => RetryFor(inner),
        _ => null,
    };

    public override void Save(int level)
    {
        savepoints.Set(level);
        Units.ForEach(unit => unit.Save(level));
    }

    /// <summary>A joined call ends. If it enlisted the transaction and is undone, the transaction goes with it.</summary>
    public override bool Leave(int level, bool undo)
    {
        if (level <= depth && undo)
        {
            RollBackAsync(isAsync: false).Finished();
            return false;
        }

        if (level > depth)
        {
            savepoints.End(level, undo);
        }

        depth = Math.Min(depth, level - 1);
        Units.ForEach(unit => unit.Leave(level, undo));
        return true;
    }

    public override async ValueTask PrepareAsync(bool isAsync)
    {
        await FlushAsync(isAsync).ConfigureAwait(false);
        if (!IsConfirmed)
        {
            await savepoints.ProbeAsync(isAsync).ConfigureAwait(false);
        }
    }

    public override async ValueTask CommitAsync(bool isAsync)
    {
        // An action may have changed entities, swallowed an error, or enlisted this.
        var hasActed = Context.Participants.AnyActs;
        if (hasActed)
        {
            await FlushAsync(isAsync).ConfigureAwait(false);
            await savepoints.ProbeAsync(isAsync).ConfigureAwait(false);
        }

        try
        {
            await FinishAsync(commit: true, isAsync).ConfigureAwait(false);
        }
        catch (Exception error) when (!hasActed && RetryFor(error) is not null)
        {
            Context.Participants.IsPastRetry = false;
            throw;
        }

        await QuietlyAsync(() => DisposeAsync(isAsync)).ConfigureAwait(false);
        Units.ForEach(unit => unit.End(committed: true));
    }

    /// <summary>
    /// Never throws: a database that cannot be told rolls back when its connection ends, and the first exception is the
    /// caller's.
    /// </summary>
    public override async ValueTask RollBackAsync(bool isAsync)
    {
        await QuietlyAsync(() => FinishAsync(commit: false, isAsync)).ConfigureAwait(false);
        await QuietlyAsync(() => DisposeAsync(isAsync)).ConfigureAwait(false);
        Units.ForEach(unit => unit.End(committed: false));
    }

    protected void ThrowIfEnded()
    {
        if (HasEnded(Transaction))
        {
            throw Misuse.DatabaseEnded();
        }
    }

    /// <summary>It takes no token, as a cancelled commit would leave its outcome unknown.</summary>
    protected virtual ValueTask FinishAsync(bool commit, bool isAsync)
    {
        if (isAsync)
        {
            return new(commit ? Transaction.CommitAsync() : Transaction.RollbackAsync());
        }

        (commit ? (Action)Transaction.Commit : Transaction.Rollback)();
        return default;
    }

    protected virtual ValueTask DisposeAsync(bool isAsync)
    {
        if (isAsync)
        {
            return Transaction.DisposeAsync();
        }

        Transaction.Dispose();
        return default;
    }

    private static async ValueTask QuietlyAsync(Func<ValueTask> step)
    {
        try
        {
            await step().ConfigureAwait(false);
        }
        catch (Exception)
        {
            // The outcome has been decided.
        }
    }

    private async ValueTask FlushAsync(bool isAsync)
    {
        savepoints.ThrowIfBroken();
        ThrowIfEnded();
        foreach (var unit in Units)
        {
            await unit.FlushAsync(isAsync).ConfigureAwait(false);
        }
    }
}
