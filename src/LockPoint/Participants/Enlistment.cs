using System.Data.Common;
using LockPoint.Transactions;

namespace LockPoint.Participants;

/// <summary>The one database transaction that commits or rolls back with an attempt. A joined call gets a savepoint in it.</summary>
internal class Enlistment(DbTransaction transaction) : Participant
{
    /// <summary>Asked once, as a provider may throw when its connection has closed.</summary>
    private readonly bool hasSavepoints = transaction.SupportsSavepoints;

    /// <summary>How many joined calls were running when it was enlisted, and still are.</summary>
    private int depth;

    /// <summary>Why a joined call's work could not be undone alone, after which nothing may commit.</summary>
    private Exception? broken;

    public DbTransaction Transaction { get; } = transaction;

    public override bool HasWrites => true;

    /// <summary>Whether it lasts as long as the attempt, even if the joined call that began it is undone.</summary>
    protected virtual bool BelongsToTheAttempt => false;

    public static Enlistment? Of(TransactionContext context) => context.Participants.Find<Enlistment>();

    /// <summary>From here on no lock goes before the end. The attempt owns the enlistment even if this throws a retry's signal.</summary>
    public static void Add(TransactionContext context, Enlistment enlistment)
    {
        if (Of(context) is not null)
        {
            throw Misuse.SecondDatabase();
        }

        enlistment.depth = enlistment.BelongsToTheAttempt ? 0 : context.Savepoints.Count;
        for (var level = enlistment.depth + 1; level <= context.Savepoints.Count; level++)
        {
            enlistment.Save(level);
        }

        context.Participants.Add(enlistment);
        context.Control.RequireAllLocks();
        context.ThrowIfAborting();
    }

    /// <summary>A joined call has begun. Its failure to get a savepoint matters only if it has to be undone.</summary>
    public override void Save(int level) => Guard(() => Transaction.Save(NameOf(level)), hasSavepoints);

    /// <summary>A joined call ends. If it enlisted the transaction and is undone, the transaction goes with it.</summary>
    public override bool Leave(int level, bool undo)
    {
        if (level <= depth)
        {
            depth = level - 1;
            if (undo)
            {
                RollBackAsync(isAsync: false).Finished();
                return false;
            }
        }
        else if (hasSavepoints)
        {
            Guard(() => Transaction.Rollback(NameOf(level)), undo);
            Guard(() => Transaction.Release(NameOf(level)), when: true);
        }
        else if (undo)
        {
            broken ??= new NotSupportedException($"{Transaction.GetType().Name} has no savepoints.");
        }

        return true;
    }

    public override async ValueTask CommitAsync(bool isAsync)
    {
        if (broken is not null)
        {
            throw Misuse.JoinedCallNotUndone(broken);
        }

        if (HasEnded(Transaction))
        {
            throw Misuse.DatabaseEnded();
        }

        // A cancelled commit would leave its outcome unknown.
        if (isAsync)
        {
            await Transaction.CommitAsync(CancellationToken.None).ConfigureAwait(false);
        }
        else
        {
            Transaction.Commit();
        }

        await QuietlyAsync(isAsync, Transaction.Dispose, Transaction.DisposeAsync).ConfigureAwait(false);
    }

    /// <summary>Never throws: a database that cannot be told rolls back when its connection ends, and the first exception is the caller's.</summary>
    public override async ValueTask RollBackAsync(bool isAsync)
    {
        await QuietlyAsync(isAsync, Transaction.Rollback, () => new(Transaction.RollbackAsync(CancellationToken.None))).ConfigureAwait(false);
        await QuietlyAsync(isAsync, Transaction.Dispose, Transaction.DisposeAsync).ConfigureAwait(false);
    }

    public static bool HasEnded(DbTransaction transaction)
    {
        try
        {
            return transaction.Connection is null;
        }
        catch (ObjectDisposedException)
        {
            return true;
        }
    }

    private static string NameOf(int level) => $"lockpoint_{level}";

    private static async ValueTask QuietlyAsync(bool isAsync, Action step, Func<ValueTask> stepAsync)
    {
        try
        {
            if (isAsync)
            {
                await stepAsync().ConfigureAwait(false);
            }
            else
            {
                step();
            }
        }
        catch (Exception)
        {
            // The outcome has been decided.
        }
    }

    private void Guard(Action step, bool when)
    {
        try
        {
            if (when && broken is null)
            {
                step();
            }
        }
        catch (Exception error)
        {
            broken = error;
        }
    }
}
