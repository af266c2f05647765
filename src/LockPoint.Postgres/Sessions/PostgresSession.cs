using System.Data;
using System.Diagnostics.CodeAnalysis;
using LockPoint.Locking;
using LockPoint.Participants;
using LockPoint.Postgres.Keys;
using LockPoint.Postgres.Locks;
using LockPoint.Resources;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>One attempt's dealings with PostgreSQL: a connection to each server that it needs, and its SQL on one of them.</summary>
[SuppressMessage("Design", "CA1001", Justification = "EndAsync disposes the watch. The token source has no timer, and another thread may still cancel it.")]
internal sealed class PostgresSession(PostgresLockServer options, TransactionContext context) : ServerSession(context)
{
    // A transaction id only grows, unless a crash forgets it. The message makes the commit wait until the id is on disk, and on the standby's.
    private static readonly Statement NextFencingToken = new($"""
        select txid_current(), pg_logical_emit_message(true, 'lockpoint', '') is null, {ReplicationWatch.ShowWarnings},
          case when current_setting('synchronous_commit') in ('off', 'local') then set_config('synchronous_commit', 'on', true) end
        """);

    private readonly HeldKeys?[] servers = new HeldKeys?[options.Sources.Length];
    private readonly LossSignal loss = new();
    private readonly CancellationTokenSource interruption = new();
    private LossWatch? watch;
    private volatile bool isAwaited;

    public override bool IsAwaited => isAwaited;

    protected override async ValueTask<bool> AcquireAsync(
        IReadOnlyList<ServerRequest> requests, bool mayWait, bool holdsOthers, bool isAsync)
    {
        loss.ThrowIfRaised();
        if (!isAsync)
        {
            return await TakeAsync(requests, mayWait, holdsOthers, isAsync, Context.Cancellation).ConfigureAwait(false);
        }

        using var either = CancellationTokenSource.CreateLinkedTokenSource(Context.Cancellation, interruption.Token);
        isAwaited = true;
        try
        {
            return await TakeAsync(requests, mayWait, holdsOthers, isAsync, either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException cancelled) when (either.IsCancellationRequested)
        {
            Context.ThrowIfAborting();
            throw new OperationCanceledException(cancelled.Message, cancelled.InnerException, Context.Cancellation);
        }
        finally
        {
            isAwaited = false;
        }
    }

    public override void Interrupt() => _ = interruption.CancelAsync();

    protected override void Weaken(IReadOnlyList<ServerRequest> requests)
    {
        foreach (var batch in ByServer(requests))
        {
            servers[batch.Key]?.Weaken(batch);
            Record(batch);
        }
    }

    /// <summary>The connection for the body's SQL, whose transaction begins on the first call.</summary>
    public async ValueTask<NpgsqlConnection> EnlistAsync(KeyedNode? near, bool isAsync)
    {
        loss.ThrowIfRaised();
        var place = near is not null ? options.PlaceOf(near) : servers.Length == 1 ? 0 : throw Failures.WhichServer();
        if (Enlistment.Of(Context) is { } enlisted)
        {
            return enlisted is not SqlEnlistment own ? throw Misuse.SecondDatabase()
                : own.Connection == servers[place]?.Connection ? own.Connection.Lend()
                : throw Failures.SecondServer();
        }

        Enlistment.CheckRoomIn(Context);
        var connection = (await ReachAsync(place, isAsync, Context.Cancellation).ConfigureAwait(false)).Connection;
        await connection.IdentifyAsync(isAsync).ConfigureAwait(false);

        // Each statement then has a snapshot of its own, newer than the locks before it, whatever the server's default is.
        var lent = connection.Lend();
        var transaction = isAsync ? await lent.BeginTransactionAsync(IsolationLevel.ReadCommitted).ConfigureAwait(false) : lent.BeginTransaction(IsolationLevel.ReadCommitted);
        connection.IsInTransaction = true;
        Enlistment.Add(Context, new SqlEnlistment(Context, connection, transaction));
        return lent;
    }

    public async ValueTask<long> FenceAsync(KeyedNode node, bool isAsync)
    {
        loss.ThrowIfRaised();
        var connection = KeyMapping.PathTo(node).Any(level => ModeOf(level).Includes(Mode.S)) ? servers[options.PlaceOf(node)]!.Connection : throw Failures.NotLocked(node);
        if (!connection.IsInTransaction)
        {
            return (long)(await connection.QueryAsync(NextFencingToken, isAsync).ConfigureAwait(false))[0];
        }

        // The open transaction's id may be older than the lock. One from elsewhere counts if the lock is still held afterwards.
        var token = (long)(await Wire.QueryAsync(connection.Source, NextFencingToken, isAsync, Context.Cancellation)
            .ConfigureAwait(false))[0];
        await connection.ConfirmAsync(isAsync).ConfigureAwait(false);
        return token;
    }

    public CancellationToken WatchForLoss()
    {
        watch ??= new LossWatch(servers, loss, options.LossCheckInterval);
        foreach (var server in servers.OfType<HeldKeys>())
        {
            server.Connection.MarkAsync(isAsync: false).Finished();
        }

        return loss.Token;
    }

    public override async ValueTask PrepareAsync(bool isAsync)
    {
        loss.Settle();
        loss.ThrowIfRaised();
        var sql = Enlistment.Of(Context) as SqlEnlistment;
        foreach (var server in servers)
        {
            if (server is null || server.Connection == sql?.Connection)
            {
                continue;
            }

            // With only memory left to commit, which the locks in the process protect, the release is the proof and saves a round trip.
            if (Enlistment.Of(Context) is null)
            {
                await server.Connection.ReleaseAsync(isAsync).ConfigureAwait(false);
            }
            else
            {
                await server.Connection.ConfirmAsync(isAsync).ConfigureAwait(false);
            }
        }
    }

    public override async ValueTask EndAsync(bool isAsync)
    {
        loss.Settle();
        watch?.Dispose();
        foreach (var server in servers.OfType<HeldKeys>())
        {
            try
            {
                await server.Connection.ReleaseAsync(isAsync).ConfigureAwait(false);
            }
            catch (LocksLostException)
            {
                // The outcome has been decided, and the locks went with the connection.
            }
        }
    }

    private async ValueTask<bool> TakeAsync(IReadOnlyList<ServerRequest> requests, bool mayWait, bool holdsOthers, bool isAsync, CancellationToken cancellation)
    {
        foreach (var batch in ByServer(requests))
        {
            var spanning = mayWait && (holdsOthers || HoldsBeyond(batch.Key)) ? ShortenedWait() : null;
            var limit = spanning ?? Context.Manager.Options.LockTimeout;
            var refusal = mayWait && servers[batch.Key] is null
                ? await TakeFirstAsync(batch, limit, isAsync, cancellation).ConfigureAwait(false)
                : await (await ReachAsync(batch.Key, isAsync, cancellation).ConfigureAwait(false))
                    .AcquireAsync(batch, mayWait ? limit : null, queue: null, isAsync, mayWait ? cancellation : default).ConfigureAwait(false);
            if (refusal is not null)
            {
                return mayWait || refusal.IsDeadlock ? throw ErrorFor(refusal, spanning is not null) : false;
            }

            Record(batch);
            if (watch is not null)
            {
                await servers[batch.Key]!.Connection.MarkAsync(isAsync).ConfigureAwait(false);
            }
        }

        return true;
    }

    /// <summary>An attempt that holds nothing on a server can wait for its turn in the process, with no connection.</summary>
    private async ValueTask<Refusal?> TakeFirstAsync(
        IGrouping<int, ServerRequest> batch, TimeSpan limit, bool isAsync, CancellationToken cancellation)
    {
        using var place = new WaitingRoom.Place(options.Rooms[batch.Key], limit);
        Refusal? refusal = new(IsDeadlock: false, "its turn to ask PostgreSQL");
        while (await place.AwaitTurnAsync(isAsync, cancellation).ConfigureAwait(false))
        {
            var server = await ReachAsync(batch.Key, isAsync, cancellation).ConfigureAwait(false);
            refusal = await server.AcquireAsync(batch, place.Remaining, place, isAsync, cancellation).ConfigureAwait(false);
            if (!place.IsQueued)
            {
                break;
            }

            servers[batch.Key] = null;
            await server.Connection.ReleaseAsync(isAsync).ConfigureAwait(false);
        }

        return refusal;
    }

    private IEnumerable<IGrouping<int, ServerRequest>> ByServer(IReadOnlyList<ServerRequest> requests) =>
        requests.GroupBy(request => options.PlaceOf(request.Node)).OrderBy(batch => batch.Key);

    private async ValueTask<HeldKeys> ReachAsync(int place, bool isAsync, CancellationToken cancellation) =>
        servers[place] ??= new HeldKeys(new LockConnection(options.Sources[place], await Pools.OpenAsync(options.Sources[place], isAsync, cancellation).ConfigureAwait(false), loss));

    /// <summary>Whether others may be waiting for this attempt where the server cannot see them.</summary>
    private bool HoldsBeyond(int place) =>
        Enlistment.Of(Context) is not (null or SqlEnlistment) || servers.Any(other => other is not null && other != servers[place]);

    private Exception ErrorFor(Refusal refusal, bool spans)
    {
        Context.ThrowIfAborting();
        var settings = Context.Manager.Options;
        return refusal.IsDeadlock
            ? Context.Abort(new AbortReason(AbortCause.Deadlock, $"The server found a deadlock in the wait for {refusal.Detail}."))
            : spans || settings.Deadlocks == DeadlockPolicy.Timeout
                ? Context.Abort(new AbortReason(AbortCause.LongWait, $"A long wait was taken for a deadlock: {refusal.Detail}."))
            : new LockTimeoutException($"Timed out after {settings.LockTimeout}: {Context.Name} waits for {refusal.Detail}. "
                + "Shorten the transactions in the way, or raise LockTimeout.");
    }

    private void Record(IEnumerable<ServerRequest> granted)
    {
        foreach (var (node, _, mode) in granted)
        {
            Held[node] = mode;
            if (mode == Mode.None)
            {
                Held.Remove(node);
            }
        }
    }
}
