using LockPoint.Postgres.Locks;

namespace LockPoint.Postgres.Sessions;

/// <summary>
/// Asks at intervals whether an attempt's locks are still held. It borrows a connection to do so,
/// because the body may be using the one with the locks.
/// </summary>
internal sealed class LossWatch : IDisposable
{
    private readonly PeriodicTimer timer;

    /// <param name="servers">The session's own array, which fills as it reaches more servers.</param>
    /// <param name="loss">What to raise.</param>
    /// <param name="interval">The time between checks.</param>
    public LossWatch(HeldKeys?[] servers, LossSignal loss, TimeSpan interval)
    {
        timer = new PeriodicTimer(interval);

        // The watch must not inherit the transaction, nor a TransactionScope.
        ThreadPool.UnsafeQueueUserWorkItem(state => _ = WatchAsync(servers, loss), null);
    }

    public void Dispose() => timer.Dispose();

    private static async Task<bool> HasEndedAsync(LockConnection connection, Backend backend)
    {
        try
        {
            var question = connection.Marker?.IsHeld ?? backend.IsAlive;
            return await Wire.QueryAsync(connection.Source, question, isAsync: true, CancellationToken.None).ConfigureAwait(false) is not [true];
        }
        catch (LockTimeoutException)
        {
            // Those who wait for these very locks may have emptied the pool.
            return false;
        }
    }

    private async Task WatchAsync(HeldKeys?[] servers, LossSignal loss)
    {
        try
        {
            while (!loss.Token.IsCancellationRequested && await timer.WaitForNextTickAsync().ConfigureAwait(false))
            {
                foreach (var server in servers)
                {
                    // An attempt that queues in the process gives its connection back.
                    if (server is { HasLocks: true, Connection: { Backend: { } backend } connection }
                        && await HasEndedAsync(connection, backend).ConfigureAwait(false))
                    {
                        loss.Raise($"backend {backend.ProcessId}, which held them, has ended or been reset.", null);
                    }
                }
            }
        }
        catch (Exception error)
        {
            loss.Raise($"they could not be checked. {error.Message}", error);
        }
    }
}
