using System.Data;
using LockPoint.EntityFrameworkCore;
using LockPoint.Participants;
using LockPoint.Transactions;
using Microsoft.EntityFrameworkCore;

namespace LockPoint;

/// <summary>Makes an Entity Framework Core context part of a transaction.</summary>
public static class DbContextTransactionExtensions
{
    /// <summary>
    /// Begins a database transaction on the context, which is saved and committed with guarded memory. A rollback puts its
    /// tracked entities back as they are now. Call it before changing any; a second call does nothing.
    /// </summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="context">It shares the attempt's database transaction if it is on that connection.</param>
    /// <param name="level">The isolation level of a database transaction that this begins.</param>
    public static void Enlist(this Transaction tx, DbContext context, IsolationLevel level = IsolationLevel.Unspecified) =>
        EnlistAsync(tx, context, level, isAsync: false).Finished();

    /// <inheritdoc cref="Enlist"/>
    public static ValueTask EnlistAsync(
        this Transaction tx, DbContext context, IsolationLevel level = IsolationLevel.Unspecified) =>
        EnlistAsync(tx, context, level, isAsync: true);

    private static async ValueTask EnlistAsync(Transaction tx, DbContext context, IsolationLevel level, bool isAsync)
    {
        ArgumentNullException.ThrowIfNull(context);
        using var use = tx.Enter();
        var (attempt, database) = (use.Context, context.Database);
        var enlisted = Enlistment.Of(attempt);
        if (enlisted?.Units.Exists(unit => unit is TrackedWork work && work.Context == context) == true)
        {
            return;
        }

        if (context.ChangeTracker.HasChanges())
        {
            throw new InvalidOperationException(
                $"{context.GetType().Name} has unsaved changes, which a retry could not tell from "
                + "the body's own. Enlist it before changing its entities.");
        }

        var tracked = new TrackedWork(context, attempt.Savepoints.Count);
        if (enlisted is not null && enlisted.Transaction.Connection == database.GetDbConnection())
        {
            tracked.Share(enlisted.Transaction);
            enlisted.Units.Add(tracked.Begin());
            return;
        }

        Enlistment.CheckRoomIn(attempt);
        if (database.CurrentTransaction is not null)
        {
            throw new InvalidOperationException(
                $"{context.GetType().Name} is in a database transaction already. Let Enlist begin it, so that each attempt has its own.");
        }

        var begun = isAsync
            ? await database.BeginTransactionAsync(level, attempt.Cancellation).ConfigureAwait(false)
            : database.BeginTransaction(level);
        Enlistment.Add(attempt, new ContextEnlistment(attempt, begun) { Units = { tracked.Begin() } });
    }
}
