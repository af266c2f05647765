using System.Diagnostics.CodeAnalysis;
using Npgsql;

namespace LockPoint.Postgres.Sessions;

/// <summary>
/// Ends one wait on the server when a token is cancelled. The server drops a cancellation that comes between two messages, and
/// Npgsql sends at most one for a command. So while the wait goes on, it is repeated from another connection.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "StopAsync disposes the token source.")]
internal sealed class Canceller(NpgsqlDataSource source, Backend backend, CancellationToken cancellation)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource ended = new();
    private CancellationTokenRegistration registration;
    private Task insisting = Task.CompletedTask;

    public void Watch(NpgsqlBatch batch) => registration = cancellation.UnsafeRegister(_ => insisting = Task.Run(() => InsistAsync(batch), CancellationToken.None), null);

    /// <summary>Returns when no cancellation is on its way, as one would hit the next statement.</summary>
    public async ValueTask StopAsync(bool isAsync)
    {
        registration.Dispose();
        ended.Cancel();
        if (isAsync)
        {
            await insisting.ConfigureAwait(false);
        }
        else
        {
            insisting.GetAwaiter().GetResult();
        }

        ended.Dispose();
    }

    private async Task InsistAsync(NpgsqlBatch batch)
    {
        while (!ended.IsCancellationRequested)
        {
            try
            {
                // This does nothing before the batch is under way. It needs no connection from the pool, which waiters may have emptied.
                batch.Cancel();
                await Task.Delay(Interval, ended.Token).ConfigureAwait(false);
                batch.Cancel();
                await Wire.QueryAsync(source, backend.Cancel, isAsync: true, ended.Token).ConfigureAwait(false);
            }
            catch (Exception)
            {
                // The wait has ended, or reports the failure itself.
                await Task.Delay(Interval, ended.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}
