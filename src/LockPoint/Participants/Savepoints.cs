using System.Data.Common;
using LockPoint.Transactions;

namespace LockPoint.Participants;

/// <summary>
/// The savepoints of joined calls in a database transaction. One that cannot be set matters only if its call is undone.
/// <c>SupportsSavepoints</c> is not asked, as SqlClient and MySqlConnector have them and say that they do not.
/// </summary>
internal sealed class Savepoints(DbTransaction transaction)
{
    /// <summary>By level: why a running call has no savepoint.</summary>
    private readonly Dictionary<int, Exception> missing = [];
    private NotSupportedException? unsupported;

    /// <summary>Why a joined call's work could not be undone alone, after which nothing may commit.</summary>
    private Exception? broken;

    public void Set(int level)
    {
        if ((unsupported ?? ErrorOf(() => transaction.Save(NameOf(level)))) is { } error)
        {
            (missing[level], unsupported) = (error, error as NotSupportedException);
        }
    }

    public void End(int level, bool undo)
    {
        if (missing.Remove(level, out var cause))
        {
            broken ??= undo && !IsStillBusy(cause) ? cause : null;
            return;
        }

        if (undo && ErrorOf(() => transaction.Rollback(NameOf(level))) is { } error)
        {
            // After a deadlock MySQL has ended the transaction, and would commit the caller's next statements one by one.
            broken ??= error;
            _ = ErrorOf(() => Execute("begin"));
        }

        // One that stays, as when the call returns an open reader, does no harm.
        _ = ErrorOf(() => transaction.Release(NameOf(level)));
    }

    public void ThrowIfBroken()
    {
        if (broken is not null)
        {
            throw Misuse.JoinedCallNotUndone(broken);
        }
    }

    /// <summary>
    /// Throws if the database has given the transaction up, as PostgreSQL does after any error and MySQL after a deadlock. Both
    /// then report a commit as a success, but refuse to set and release a savepoint.
    /// </summary>
    public async ValueTask ProbeAsync(bool isAsync)
    {
        var name = NameOf(0);
        try
        {
            if (transaction.GetType().Namespace == "Npgsql")
            {
                // Any statement tells, and a savepoint that fails would make this provider close the connection.
                using var command = CommandFor("select 1");
                _ = isAsync ? await command.ExecuteNonQueryAsync().ConfigureAwait(false) : command.ExecuteNonQuery();
            }
            else if (isAsync)
            {
                await transaction.SaveAsync(name).ConfigureAwait(false);
                await transaction.ReleaseAsync(name).ConfigureAwait(false);
            }
            else
            {
                transaction.Save(name);
                transaction.Release(name);
            }
        }
        catch (NotSupportedException)
        {
            // The commit's own answer must do.
        }
        catch (DbException error) when (!error.IsTransient)
        {
            throw Misuse.DatabaseGaveUp(error);
        }
    }

    private static string NameOf(int level) => $"lockpoint_{level}";

    private static Exception? ErrorOf(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    /// <summary>If the caller's open reader refused the savepoint and refuses any command, the call has run no SQL.</summary>
    private bool IsStillBusy(Exception cause) =>
        cause is not NotSupportedException && ErrorOf(() => Execute("select 1"))?.Message == cause.Message;

    private void Execute(string text)
    {
        using var command = CommandFor(text);
        command.ExecuteNonQuery();
    }

    private DbCommand CommandFor(string text)
    {
        var command = transaction.Connection!.CreateCommand();
        (command.Transaction, command.CommandText) = (transaction, text);
        return command;
    }
}
