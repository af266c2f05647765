using LockPoint.Participants;
using LockPoint.Transactions;
using Microsoft.EntityFrameworkCore.Storage;

namespace LockPoint.EntityFrameworkCore;

/// <summary>
/// A database transaction that a context began. It is ended through the context, whose interceptors must hear of it.
/// </summary>
internal sealed class ContextEnlistment(TransactionContext attempt, IDbContextTransaction transaction)
    : Enlistment(attempt, transaction.GetDbTransaction())
{
    /// <summary>The context outlives a joined call, and its changes would otherwise commit one by one.</summary>
    protected override bool BelongsToTheAttempt => true;

    protected override ValueTask FinishAsync(bool commit, bool isAsync)
    {
        if (isAsync)
        {
            return new(commit ? transaction.CommitAsync() : transaction.RollbackAsync());
        }

        (commit ? (Action)transaction.Commit : transaction.Rollback)();
        return default;
    }

    protected override ValueTask DisposeAsync(bool isAsync)
    {
        if (isAsync)
        {
            return transaction.DisposeAsync();
        }

        transaction.Dispose();
        return default;
    }
}
