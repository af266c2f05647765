using LockPoint.Participants;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>The body's SQL transaction on the connection that holds its locks. Neither can outlive that connection, so one that lost its locks cannot commit.</summary>
internal sealed class SqlEnlistment(TransactionContext context, LockConnection connection, NpgsqlTransaction transaction) : Enlistment(transaction)
{
    private long? id;

    public LockConnection Connection => connection;

    /// <summary>The body may have kept the connection, whose statements would otherwise commit one by one.</summary>
    protected override bool BelongsToTheAttempt => true;

    /// <summary>A round trip of its own, so that a connection that died earlier is a sure rollback and not an unknown outcome.</summary>
    public async ValueTask ConfirmAsync(bool isAsync) => id = await connection.ConfirmAsync(isAsync).ConfigureAwait(false);

    public override async ValueTask CommitAsync(bool isAsync)
    {
        try
        {
            await base.CommitAsync(isAsync).ConfigureAwait(false);
            connection.IsInTransaction = false;
        }
        catch (PostgresException error) when (IsRefusal(error))
        {
            if (Failures.RetryFor(error) is not { } reason)
            {
                throw;
            }

            context.Participants.IsPastRetry = false;
            throw context.Abort(reason);
        }
        catch (Exception error) when (error is not InvalidOperationException)
        {
            throw new CommitUnknownException(id, error);
        }
    }

    public override async ValueTask RollBackAsync(bool isAsync)
    {
        await base.RollBackAsync(isAsync).ConfigureAwait(false);
        connection.IsInTransaction = false;
    }

    /// <summary>A backend that is terminated may have committed first, and a proxy reports a lost server as an ordinary error.</summary>
    private static bool IsRefusal(PostgresException error) =>
        error.InvariantSeverity == "ERROR" && !error.SqlState.StartsWith("08", StringComparison.Ordinal) && error.SqlState != PostgresErrorCodes.StatementCompletionUnknown;
}
