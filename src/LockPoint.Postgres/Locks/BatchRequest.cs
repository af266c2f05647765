using System.Diagnostics;
using LockPoint.Locking;
using LockPoint.Participants;
using LockPoint.Postgres.Sessions;
using Npgsql;

namespace LockPoint.Postgres.Locks;

/// <summary>Advisory locks to take all at once, for the sake of a request.</summary>
internal sealed record LockSet(ServerRequest Request, List<AdvisoryLock> Locks);

/// <summary>Why a batch was not granted.</summary>
internal sealed record Refusal(bool IsDeadlock, string Detail);

/// <summary>
/// Takes sets in order on one connection, all of them or none. The first statement waits for nothing, and usually takes
/// them all. Each later one waits for the lock that was refused and tries the rest, so a waiter holds no part of its set,
/// and the server sees exactly the waits that are real.
/// </summary>
/// <param name="connection">It holds none of the sets' locks yet.</param>
/// <param name="sets">The sets.</param>
/// <param name="holdsOthers">Whether the connection has other locks, or rows, that someone may be waiting for.</param>
/// <param name="queue">Says whether to wait on the server. If not, the caller gives the connection up with whatever it
/// has.</param>
internal sealed class BatchRequest(LockConnection connection, List<LockSet> sets, bool holdsOthers, WaitingRoom.Place? queue)
{
    /// <summary>
    /// After so many waits for one set, its locks are kept as they come. That may deadlock, but cannot starve.
    /// </summary>
    private const int PoliteRounds = 16;

    /// <summary>
    /// How long a request that may not wait lets others, whom it does not conflict with, finish their probes.
    /// </summary>
    private static readonly TimeSpan ProbeGrace = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// The searches at the start of a wait. The last to join a cycle finds it, unless another is searching just then.
    /// </summary>
    private const int Searches = 4;

    private int current;
    private int searches;
    private bool isDeadlocked;
    private AdvisoryLock? refused;

    /// <summary>At least a millisecond, as the server takes zero for no limit.</summary>
    public static TimeSpan Remaining(TimeSpan limit, long since) => limit == Timeout.InfiniteTimeSpan
        ? limit
        : TimeSpan.FromMilliseconds(Math.Max(1, Math.Ceiling((limit - Stopwatch.GetElapsedTime(since)).TotalMilliseconds)));

    /// <summary>Null once every set is held.</summary>
    /// <param name="limit">The longest wait for one set, or null if there may be none.</param>
    /// <param name="isAsync">Whether to wait without blocking.</param>
    /// <param name="cancellation">Cancels waits.</param>
    public async ValueTask<Refusal?> RunAsync(TimeSpan? limit, bool isAsync, CancellationToken cancellation)
    {
        try
        {
            if (await TakeAsync(limit, isAsync, cancellation).ConfigureAwait(false))
            {
                return null;
            }

            if (current > 0 && queue is not { IsQueued: true })
            {
                await GiveBackAsync(isAsync).ConfigureAwait(false);
            }

            return new(IsDeadlock: false, Wish());
        }
        catch (LocksLostException lost) when (cancellation.IsCancellationRequested)
        {
            // Npgsql gives up a connection that is slow to answer a cancellation. The commit is refused all the same.
            throw new OperationCanceledException(
                "The wait was cancelled, and took the transaction's locks with it.", lost, cancellation);
        }
        catch (Exception error) when (error is not (LocksLostException or InvalidOperationException))
        {
            await GiveBackAsync(isAsync).ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            if (isDeadlocked || error.Is(PostgresErrorCodes.DeadlockDetected))
            {
                return new(IsDeadlock: true, Wish());
            }

            if (!error.Is(PostgresErrorCodes.LockNotAvailable) || refused is not { } awaited)
            {
                throw;
            }

            var holders = await HoldersAsync(awaited, onlySharers: false, isAsync).ConfigureAwait(false);
            return new(IsDeadlock: false, holders.Length == 0 ? Wish() : $"{Wish()}, held by backend {holders}");
        }
    }

    private async ValueTask<bool> TakeAsync(TimeSpan? limit, bool isAsync, CancellationToken cancellation)
    {
        var (rounds, since) = (0, 0L);
        while (true)
        {
            var script = new LockScript();
            for (var i = current; i < sets.Count; i++)
            {
                script.Take(i, sets[i].Locks, i == current ? Awaited(rounds) : []);
            }

            var wait = refused is null ? (TimeSpan?)null : NextWait(limit, since);
            try
            {
                if (await connection.RunAsync(script, wait, isAsync, cancellation).ConfigureAwait(false) is not var (set, next))
                {
                    return true;
                }

                (rounds, since) = set == current && refused is not null ? (rounds + 1, since) : (1, Stopwatch.GetTimestamp());
                (current, refused, searches) = (set, next, 0);
            }
            catch (PostgresException error) when (error.Is(PostgresErrorCodes.LockNotAvailable) && MustSearch(limit))
            {
                searches++;
                await GiveBackAsync(isAsync, from: current).ConfigureAwait(false);
                isDeadlocked = (await connection.RequireAsync(LockView.WaitsForUs(refused!.Value), isAsync)
                    .ConfigureAwait(false))[0] is true;
                if (isDeadlocked || Stopwatch.GetElapsedTime(since) >= limit)
                {
                    throw;
                }
            }

            var givesUp = limit is null
                ? !refused.Value.IsProbe
                    || await HoldersAsync(refused.Value, onlySharers: true, isAsync).ConfigureAwait(false) is not ""
                : queue?.MayWaitFor(current, sets[current]) == false;
            if (givesUp)
            {
                return false;
            }

            cancellation.ThrowIfCancellationRequested();
        }
    }

    private List<AdvisoryLock> Awaited(int rounds) => refused switch
    {
        null => [],
        _ when rounds > PoliteRounds => sets[current].Locks,

        // SIX also shares the key that it probes. A try for that would fail behind other waiters, whom a wait passes at once.
        { IsProbe: true } probe => [probe, .. sets[current].Locks.Where(one => one.Key == probe.Key && one != probe)],
        { } other => [other],
    };

    /// <summary>Whether it may be in a deadlock that the server's detector is too slow to break within the limit.</summary>
    private bool MustSearch(TimeSpan? limit) => limit > TimeSpan.Zero && limit < 2 * connection.DeadlockTimeout
        && refused is not null && (holdsOthers || current > 0) && searches < Searches;

    /// <summary>The waits between searches have random lengths, so that the members of a cycle do not keep in step.</summary>
    private TimeSpan NextWait(TimeSpan? limit, long since)
    {
        var remaining = Remaining(limit ?? ProbeGrace, since);
        var slice = Math.Min(remaining.TotalMilliseconds / 8, 100) * (0.25 + (0.75 * Random.Shared.NextDouble()));
        return MustSearch(limit) ? TimeSpan.FromMilliseconds(Math.Ceiling(slice)) : remaining;
    }

    private string Wish() => $"{sets[current].Request.To.LongName()} on {sets[current].Request.Node.Name} in PostgreSQL";

    private async ValueTask<string> HoldersAsync(AdvisoryLock wanted, bool onlySharers, bool isAsync) =>
        (string)(await connection.RequireAsync(LockView.Holders(wanted.Key, onlySharers), isAsync).ConfigureAwait(false))[0];

    private async ValueTask GiveBackAsync(bool isAsync, int from = 0) =>
        await connection.RequireAsync(LockView.ReleaseAnyOf([.. sets.Skip(from).SelectMany(set => set.Locks)]), isAsync)
            .ConfigureAwait(false);
}
