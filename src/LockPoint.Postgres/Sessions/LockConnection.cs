using System.Data;
using System.Globalization;
using LockPoint.Postgres.Locks;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>
/// The connection that holds one attempt's locks on one server. It goes back to its pool only after the server has said that
/// it holds none. Whenever its locks are in doubt it is closed for good instead, which frees them, and the attempt cannot commit.
/// </summary>
internal sealed class LockConnection(NpgsqlDataSource source, NpgsqlConnection connection, LossSignal loss)
{
    // Rolling back to the savepoint undoes the settings and an error, but keeps the locks, which are the session's.
    private static readonly Statement Save = new("savepoint lockpoint_request");
    private static readonly Statement[] Restore = [new("rollback to savepoint lockpoint_request"), new("release savepoint lockpoint_request")];
    private static readonly Statement Identify = new($"select txid_current_if_assigned(), {ReplicationWatch.ShowWarnings}, {Backend.Columns}");
    private static readonly Statement ReleaseAll = new($"select pg_advisory_unlock_all() is null, {Backend.Columns}");

    private volatile Backend? backend;
    private volatile Marker? marker;
    private bool isLent;
    private bool isClosed;

    public NpgsqlDataSource Source => source;

    /// <summary>Null until a statement has run. Any thread may ask.</summary>
    public Backend? Backend => backend;

    /// <summary>How long the server lets a wait last before it looks for a deadlock. Known once a script has run.</summary>
    public TimeSpan DeadlockTimeout { get; private set; }

    /// <summary>Null until someone watches for a loss. Any thread may ask.</summary>
    public Marker? Marker => marker;

    /// <summary>Whether the body's SQL transaction is open, so that every statement here runs inside it.</summary>
    public bool IsInTransaction { get; set; }

    /// <summary>Hands the connection to the body, which might close it: the pool must not keep it then, locks and all.</summary>
    public NpgsqlConnection Lend()
    {
        if (!isLent)
        {
            isLent = true;
            connection.StateChange += OnStateChange;
        }

        return connection;
    }

    /// <summary>Runs a first statement, if none has run. That must be outside a transaction, which would undo its settings.</summary>
    public async ValueTask IdentifyAsync(bool isAsync)
    {
        if (backend is null)
        {
            await ConfirmAsync(isAsync).ConfigureAwait(false);
        }
    }

    public async ValueTask MarkAsync(bool isAsync)
    {
        try
        {
            if (marker is null && new Marker() is var fresh)
            {
                await QueryAsync(fresh.Take, isAsync).ConfigureAwait(false);
                marker = fresh;
            }
        }
        catch (Exception error) when (error is InvalidOperationException or LocksLostException)
        {
            // A loss shows in the token. While the body keeps the connection busy, only the backend can be watched.
        }
    }

    /// <summary>The step that was refused, if one was. After an error other than a loss, the script may have run in part.</summary>
    public async ValueTask<(int Set, AdvisoryLock Lock)?> RunAsync(LockScript script, TimeSpan? wait, bool isAsync, CancellationToken cancellation)
    {
        List<Statement> statements = [script.ToStatement(IsInTransaction)];
        if (wait is { } limit)
        {
            var milliseconds = limit == Timeout.InfiniteTimeSpan ? 0 : (int)limit.TotalMilliseconds;
            statements.Insert(0, new("select set_config('lock_timeout', $1, true), set_config('statement_timeout', '0', true)", milliseconds.ToString(CultureInfo.InvariantCulture)));
        }

        // A cancellation may hit any statement that is sent with the wait, so the savepoint's go apart.
        var canceller = wait is not null && cancellation.CanBeCanceled ? new Canceller(source, backend!, cancellation) : null;
        var savesApart = IsInTransaction && canceller is not null;
        if (savesApart)
        {
            await QueryAsync(Save, isAsync).ConfigureAwait(false);
        }

        object[] row;
        try
        {
            row = await QueryAsync(IsInTransaction && !savesApart ? [Save, .. statements, .. Restore] : statements, wait, isAsync, canceller).ConfigureAwait(false);
        }
        catch (Exception error) when (IsInTransaction && error is not (LocksLostException or InvalidOperationException))
        {
            await RequireAsync(Restore, isAsync).ConfigureAwait(false);
            throw;
        }

        if (savesApart)
        {
            await RequireAsync(Restore, isAsync).ConfigureAwait(false);
        }

        await CheckBackendAsync(row, isAsync).ConfigureAwait(false);
        DeadlockTimeout = TimeSpan.FromSeconds((double)row[1]);
        return (int)row[0] switch
        {
            LockScript.Done => null,
            LockScript.OnStandby => throw Failures.Standby(),
            LockScript.SnapshotIsFixed => throw Failures.SnapshotPredatesLock(),
            var place when script.StepAt(place) is { Set: >= 0 } step => step,
            _ => throw await LoseAsync("one of them was released behind its back.", null, isAsync).ConfigureAwait(false),
        };
    }

    /// <summary>Runs a script whose failure would leave the locks in doubt. False if a step was refused.</summary>
    public bool Require(LockScript script, TimeSpan? wait)
    {
        try
        {
            return RunAsync(script, wait, isAsync: false, CancellationToken.None).Finished() is null;
        }
        catch (Exception error) when (error is not LocksLostException)
        {
            throw LoseAsync(Failures.ReasonForLoss(error), error, isAsync: false).Finished();
        }
    }

    /// <summary>Runs a statement whose failure would leave the locks in doubt.</summary>
    public ValueTask<object[]> RequireAsync(Statement statement, bool isAsync) => RequireAsync([statement], isAsync);

    /// <summary>Runs a statement that changes no lock.</summary>
    public ValueTask<object[]> QueryAsync(Statement statement, bool isAsync) => QueryAsync([statement], wait: null, isAsync);

    /// <summary>Throws unless the locks are still held and the SQL, if any, can commit. Returns the id of SQL that has written.</summary>
    public async ValueTask<long?> ConfirmAsync(bool isAsync)
    {
        // COMMIT reports success outside a transaction and in a failed one. SAVEPOINT does not.
        var row = await QueryAsync(IsInTransaction ? [Save, Identify, Restore[^1]] : [Identify], wait: null, isAsync).ConfigureAwait(false);
        await CheckBackendAsync(row, isAsync).ConfigureAwait(false);
        return row[0] as long?;
    }

    /// <summary>Frees the locks and the connection. If this does not throw, the locks were held until now.</summary>
    public async ValueTask ReleaseAsync(bool isAsync)
    {
        if (!isClosed)
        {
            await CheckBackendAsync(await RequireAsync([IdleTimeouts.Restore, ReleaseAll], isAsync).ConfigureAwait(false), isAsync).ConfigureAwait(false);
            await CloseAsync(forGood: false, isAsync).ConfigureAwait(false);
        }
    }

    private async ValueTask<object[]> RequireAsync(Statement[] statements, bool isAsync)
    {
        try
        {
            return await QueryAsync(statements, wait: null, isAsync).ConfigureAwait(false);
        }
        catch (Exception error) when (error is not LocksLostException)
        {
            throw await LoseAsync(Failures.ReasonForLoss(error), error, isAsync).ConfigureAwait(false);
        }
    }

    private async ValueTask<object[]> QueryAsync(IEnumerable<Statement> statements, TimeSpan? wait, bool isAsync, Canceller? canceller = null)
    {
        for (var mayReopen = backend is null && !isLent; ; mayReopen = false)
        {
            if (isClosed)
            {
                throw loss.ToException();
            }

            try
            {
                var all = backend is null ? statements.Prepend(IdleTimeouts.Suspend) : statements;
                return await Wire.QueryAsync(connection, all, wait, isAsync, canceller).ConfigureAwait(false);
            }
            catch (Exception error) when (connection.State != ConnectionState.Open || error.Is(PostgresErrorCodes.OutOfMemory))
            {
                if (!mayReopen || error.Is(PostgresErrorCodes.OutOfMemory))
                {
                    throw await LoseAsync(Failures.ReasonForLoss(error), error, isAsync).ConfigureAwait(false);
                }

                await ReopenAsync(isAsync).ConfigureAwait(false);
            }
            catch (Exception error) when (Failures.LeftByBody(error) is { } mistake)
            {
                throw mistake;
            }
        }
    }

    /// <summary>The connection died in the pool, perhaps with all the others there. It held nothing, so nothing is lost.</summary>
    private async ValueTask ReopenAsync(bool isAsync)
    {
        Pools.Clear(source);
        await Wire.CloseAsync(connection, isAsync).ConfigureAwait(false);
        try
        {
            connection = await Pools.OpenAsync(source, isAsync, CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            throw await LoseAsync(Failures.ReasonForLoss(error), error, isAsync).ConfigureAwait(false);
        }
    }

    private async ValueTask CheckBackendAsync(object[] row, bool isAsync)
    {
        var answering = Backend.Of(row);
        if ((backend ??= answering) != answering)
        {
            throw await LoseAsync(Failures.OtherBackend, null, isAsync).ConfigureAwait(false);
        }
    }

    private async ValueTask<LocksLostException> LoseAsync(string reason, Exception? cause, bool isAsync)
    {
        loss.Raise(reason, cause);
        await CloseAsync(forGood: true, isAsync).ConfigureAwait(false);
        return loss.ToException();
    }

    private async ValueTask CloseAsync(bool forGood, bool isAsync)
    {
        isClosed = true;
        connection.StateChange -= OnStateChange;
        try
        {
            // Npgsql cannot evict one connection, but it closes those that come back to a pool that was cleared.
            if (forGood && connection.State == ConnectionState.Open)
            {
                Pools.Clear(source);
            }

            await Wire.CloseAsync(connection, isAsync).ConfigureAwait(false);
        }
        catch (Exception)
        {
            // Npgsql breaks a connection that it cannot close.
        }
    }

    private void OnStateChange(object? sender, StateChangeEventArgs change)
    {
        if (connection.FullState == ConnectionState.Broken)
        {
            loss.Raise("their connection failed.", null);
        }
        else
        {
            loss.Raise("their connection was closed. If the body disposes it, leave that to LockPoint.", null);
            Pools.Clear(source);
        }
    }
}
