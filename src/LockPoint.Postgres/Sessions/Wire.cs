using System.Data;
using System.Transactions;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>Calls Npgsql in its blocking or its async form, as the caller is.</summary>
internal static class Wire
{
    private static readonly TimeSpan CancelInterval = TimeSpan.FromMilliseconds(50);

    public static async ValueTask<NpgsqlConnection> OpenAsync(NpgsqlDataSource source, bool isAsync, CancellationToken cancellation)
    {
        // Inside a TransactionScope, Npgsql would begin a transaction of its own and lend the connection to others in that scope.
        using var alone = System.Transactions.Transaction.Current is null ? null : new TransactionScope(TransactionScopeOption.Suppress, TransactionScopeAsyncFlowOption.Enabled);
        try
        {
            return isAsync ? await source.OpenConnectionAsync(cancellation).ConfigureAwait(false) : source.OpenConnection();
        }
        catch (NpgsqlException error) when (error.InnerException is TimeoutException && error.Message.Contains("pool", StringComparison.Ordinal))
        {
            throw Failures.PoolExhausted(error);
        }
    }

    public static ValueTask CloseAsync(NpgsqlConnection connection, bool isAsync)
    {
        if (isAsync)
        {
            return connection.DisposeAsync();
        }

        connection.Dispose();
        return default;
    }

    /// <summary>Runs statements on a connection that is borrowed for just that, and once more if the pool's had died meanwhile.</summary>
    public static async ValueTask<object[]> QueryAsync(NpgsqlDataSource source, Statement statement, bool isAsync, CancellationToken cancellation)
    {
        for (var isLast = false; ; isLast = true)
        {
            var connection = await OpenAsync(source, isAsync, cancellation).ConfigureAwait(false);
            try
            {
                return await QueryAsync(connection, [statement], wait: null, isAsync, CancellationToken.None).ConfigureAwait(false);
            }
            catch (NpgsqlException) when (!isLast && connection.State != ConnectionState.Open)
            {
                source.Clear();
            }
            finally
            {
                await CloseAsync(connection, isAsync).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Runs statements in one round trip, and returns the last row of any.</summary>
    /// <param name="connection">An open connection. It keeps the statements prepared.</param>
    /// <param name="statements">The statements.</param>
    /// <param name="wait">How long they may wait for a lock, on top of the command timeout.</param>
    /// <param name="isAsync">Whether to wait without blocking.</param>
    /// <param name="cancellation">Asks the server to give up.</param>
    public static async ValueTask<object[]> QueryAsync(NpgsqlConnection connection, IEnumerable<Statement> statements, TimeSpan? wait, bool isAsync, CancellationToken cancellation)
    {
        using var batch = new NpgsqlBatch(connection);
        foreach (var (text, values) in statements)
        {
            var command = new NpgsqlBatchCommand(text);
            Array.ForEach(values, value => command.Parameters.Add(new NpgsqlParameter { Value = value }));
            batch.BatchCommands.Add(command);
        }

        // Npgsql counts the timeout in milliseconds in an int.
        var seconds = connection.CommandTimeout + Math.Ceiling(wait?.TotalSeconds ?? 0);
        batch.Timeout = connection.CommandTimeout == 0 || wait == Timeout.InfiniteTimeSpan || seconds > int.MaxValue / 1000 ? 0 : (int)seconds;
        return isAsync ? await ReadAsync(batch, cancellation).ConfigureAwait(false) : Read(batch, cancellation);
    }

    private static async ValueTask<object[]> ReadAsync(NpgsqlBatch batch, CancellationToken cancellation)
    {
        await batch.PrepareAsync(CancellationToken.None).ConfigureAwait(false);
        var reader = await batch.ExecuteReaderAsync(cancellation).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            object[] row = [];
            do
            {
                row = await reader.ReadAsync(cancellation).ConfigureAwait(false) ? RowOf(reader) : row;
            }
            while (await reader.NextResultAsync(cancellation).ConfigureAwait(false));

            return row;
        }
    }

    private static object[] Read(NpgsqlBatch batch, CancellationToken cancellation)
    {
        batch.Prepare();

        // Npgsql ignores a cancellation that comes before the command is under way, so it is repeated.
        using var canceller = cancellation.CanBeCanceled ? new Timer(static state => Cancel((NpgsqlBatch)state!), batch, Timeout.Infinite, Timeout.Infinite) : null;
        using var registration = cancellation.UnsafeRegister(static state => ((Timer)state!).Change(TimeSpan.Zero, CancelInterval), canceller);
        try
        {
            using var reader = batch.ExecuteReader();
            object[] row = [];
            do
            {
                row = reader.Read() ? RowOf(reader) : row;
            }
            while (reader.NextResult());

            return row;
        }
        finally
        {
            if (canceller is not null)
            {
                // A cancellation that is still on its way would hit the next statement.
                registration.Dispose();
                using var stopped = new ManualResetEvent(false);
                canceller.Dispose(stopped);
                stopped.WaitOne();
            }
        }
    }

    private static void Cancel(NpgsqlBatch batch)
    {
        try
        {
            batch.Cancel();
        }
        catch (Exception)
        {
            // The connection has failed, which the waiting thread reports.
        }
    }

    private static object[] RowOf(NpgsqlDataReader reader)
    {
        var row = new object[reader.FieldCount];
        reader.GetValues(row);
        return row;
    }
}
