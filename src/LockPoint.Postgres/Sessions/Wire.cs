using System.Data;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>Calls Npgsql in its blocking or its async form, as the caller is.</summary>
internal static class Wire
{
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
            var connection = await Pools.OpenAsync(source, isAsync, cancellation).ConfigureAwait(false);
            try
            {
                return await QueryAsync(connection, [statement], wait: null, isAsync, canceller: null).ConfigureAwait(false);
            }
            catch (NpgsqlException) when (!isLast && connection.State != ConnectionState.Open)
            {
                Pools.Clear(source);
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
    /// <param name="canceller">Asks the server to give up.</param>
    public static async ValueTask<object[]> QueryAsync(NpgsqlConnection connection, IEnumerable<Statement> statements, TimeSpan? wait, bool isAsync, Canceller? canceller)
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
        if (isAsync)
        {
            await batch.PrepareAsync().ConfigureAwait(false);
        }
        else
        {
            batch.Prepare();
        }

        canceller?.Watch(batch);
        try
        {
            using var replication = new ReplicationWatch(connection);
            var row = isAsync ? await ReadAsync(batch).ConfigureAwait(false) : Read(batch);
            replication.ThrowIfCutShort();
            return row;
        }
        finally
        {
            if (canceller is not null)
            {
                await canceller.StopAsync(isAsync).ConfigureAwait(false);
            }
        }
    }

    private static async ValueTask<object[]> ReadAsync(NpgsqlBatch batch)
    {
        var reader = await batch.ExecuteReaderAsync().ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            object[] row = [];
            do
            {
                row = await reader.ReadAsync().ConfigureAwait(false) ? RowOf(reader) : row;
            }
            while (await reader.NextResultAsync().ConfigureAwait(false));

            return row;
        }
    }

    private static object[] Read(NpgsqlBatch batch)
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

    private static object[] RowOf(NpgsqlDataReader reader)
    {
        var row = new object[reader.FieldCount];
        reader.GetValues(row);
        return row;
    }
}
