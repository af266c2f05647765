using LockPoint.Participants;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>The body's SQL transaction on the connection that holds its locks. Neither can outlive that connection, so one that lost its locks cannot commit.</summary>
internal sealed class SqlEnlistment(TransactionContext context, LockConnection connection, NpgsqlTransaction transaction)
    : Enlistment(context, transaction)
{
    private long? id;

    public LockConnection Connection => connection;

    /// <summary>The body may have kept the connection, whose statements would otherwise commit one by one.</summary>
    protected override bool BelongsToTheAttempt => true;

    protected override bool IsConfirmed => true;

    /// <summary>A round trip of its own, so that a connection that died earlier is a sure rollback and not an unknown outcome.</summary>
    public override async ValueTask PrepareAsync(bool isAsync)
    {
        if (!HasEnded(Transaction))
        {
            await base.PrepareAsync(isAsync).ConfigureAwait(false);
        }

        // If it has ended, this says how.
        id = await connection.ConfirmAsync(isAsync).ConfigureAwait(false);
        ThrowIfEnded();
    }

    public override async ValueTask CommitAsync(bool isAsync)
    {
        await base.CommitAsync(isAsync).ConfigureAwait(false);
        connection.IsInTransaction = false;
    }

    public override async ValueTask RollBackAsync(bool isAsync)
    {
        await base.RollBackAsync(isAsync).ConfigureAwait(false);
        connection.IsInTransaction = false;
    }

    protected override async ValueTask FinishAsync(bool commit, bool isAsync)
    {
        try
        {
            using var replication = new ReplicationWatch(connection.Lend());
            await base.FinishAsync(commit, isAsync).ConfigureAwait(false);
            replication.ThrowIfCutShort();
        }
        catch (Exception error) when (commit && error is not InvalidOperationException && !IsRefusal(error))
        {
            throw new CommitUnknownException(id, error);
        }
    }

    /// <summary>A backend that is terminated may have committed first, and a proxy reports a lost server as an ordinary error.</summary>
    private static bool IsRefusal(Exception error) => error is PostgresException { InvariantSeverity: "ERROR", SqlState: var code }
        && !code.StartsWith("08", StringComparison.Ordinal) && code != PostgresErrorCodes.StatementCompletionUnknown;
}
