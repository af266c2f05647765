using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Transactions;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>Gets connections from a data source, and tells a shortage of them from a failure.</summary>
internal static class Pools
{
    private const int ShortestPause = 5, LongestPause = 250;

    /// <summary>When each source's server last refused a connection as one too many.</summary>
    private static readonly ConditionalWeakTable<NpgsqlDataSource, StrongBox<long>> Refusals = [];

    /// <summary>
    /// Throws <see cref="LockTimeoutException"/> if the pool or the server has none to give within the source's timeout.
    /// </summary>
    public static async ValueTask<NpgsqlConnection> OpenAsync(
        NpgsqlDataSource source, bool isAsync, CancellationToken cancellation)
    {
        // Inside a TransactionScope, Npgsql would begin a transaction of its own and lend the connection to others in that
        // scope.
        using var alone = System.Transactions.Transaction.Current is null
            ? null
            : new TransactionScope(TransactionScopeOption.Suppress, TransactionScopeAsyncFlowOption.Enabled);
        for (var (since, pause) = (Stopwatch.GetTimestamp(), ShortestPause); ; pause = Math.Min(pause * 2, LongestPause))
        {
            try
            {
                // Only the async form can give up its place in the pool's queue.
                return isAsync ? await source.OpenConnectionAsync(cancellation).ConfigureAwait(false)
                    : cancellation.CanBeCanceled ? source.OpenConnectionAsync(cancellation).AsTask().GetAwaiter().GetResult()
                    : source.OpenConnection();
            }
            catch (Exception error) when (Causes(error).Any(IsPoolFull))
            {
                throw Failures.PoolExhausted(error);
            }
            catch (Exception error) when (IsServerFull(source, error, isFirstTry: pause == ShortestPause))
            {
                // The server keeps no queue for connections.
                if (SettingsOf(source).Timeout is > 0 and var seconds
                    && Stopwatch.GetElapsedTime(since).TotalSeconds >= seconds)
                {
                    throw Failures.PoolExhausted(error);
                }
            }

            var rest = Task.Delay(pause, cancellation);
            if (isAsync)
            {
                await rest.ConfigureAwait(false);
            }
            else
            {
                rest.GetAwaiter().GetResult();
            }
        }
    }

    /// <summary>
    /// Closes the idle connections, and the others as they come back. Before Npgsql 9 the method is internal.
    /// </summary>
    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Clear")]
    public static extern void Clear(NpgsqlDataSource source);

    private static NpgsqlConnectionStringBuilder SettingsOf(NpgsqlDataSource source) => new(source.ConnectionString);

    private static bool IsServerFull(NpgsqlDataSource source, Exception error, bool isFirstTry)
    {
        if (Causes(error).Any(cause => cause.Is(PostgresErrorCodes.TooManyConnections)))
        {
            Refusals.AddOrUpdate(source, new(Stopwatch.GetTimestamp()));
            return true;
        }

        // One of several hosts then counts as down for a while, with no reason given. Another thread may be about to note why.
        return error is NpgsqlException { InnerException: null } and not PostgresException
            && (isFirstTry || (Refusals.TryGetValue(source, out var last)
                && Stopwatch.GetElapsedTime(last.Value).TotalSeconds <= SettingsOf(source).HostRecheckSeconds + 1));
    }

    private static bool IsPoolFull(Exception error) =>
        error is NpgsqlException { InnerException: TimeoutException }
            && error.Message.Contains("pool", StringComparison.Ordinal);

    /// <summary>A source with several hosts reports what each of them said.</summary>
    private static IEnumerable<Exception> Causes(Exception? error) => error switch
    {
        null => [],
        AggregateException all => all.InnerExceptions.SelectMany(Causes),
        _ => Causes(error.InnerException).Prepend(error),
    };
}
