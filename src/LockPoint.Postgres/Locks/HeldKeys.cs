using LockPoint.Locking;
using LockPoint.Participants;
using LockPoint.Postgres.Keys;
using LockPoint.Postgres.Sessions;
using LockPoint.Resources;

namespace LockPoint.Postgres.Locks;

/// <summary>
/// What one connection holds, by key and not by resource, since two resources may map to one key. No advisory lock is ever
/// taken twice, so one release frees it.
/// </summary>
internal sealed class HeldKeys(LockConnection connection)
{
    private readonly Dictionary<long, Holding> holdings = [];

    public LockConnection Connection => connection;

    /// <summary>Any thread may ask.</summary>
    public bool HasLocks => holdings.Count > 0;

    /// <summary>Takes the locks in the order that every process agrees on: by depth, then by key. Null if all are granted; else none is.</summary>
    public async ValueTask<Refusal?> AcquireAsync(
        IEnumerable<ServerRequest> requests, TimeSpan? limit, WaitingRoom.Place? queue, bool isAsync, CancellationToken cancellation)
    {
        var (sets, gains) = (new List<LockSet>(), new Dictionary<long, Holding>());
        foreach (var (request, key, _) in requests
            .Select(request => (request, Key: KeyMapping.FirstKeyOf(request.Node), Depth: KeyMapping.PathTo(request.Node).Count))
            .OrderBy(wish => (wish.Depth, wish.Key)))
        {
            var before = gains.TryGetValue(key, out var known) || holdings.TryGetValue(key, out known) ? known : new(request.Node, Claims.None);
            var missing = (before.Claims & Claims.Alone) != 0 ? Claims.None : ModeKeys.ClaimsOf(request.To) & ~before.Claims;
            sets.AddRange(ModeKeys.SetsFor(key, missing).Select(set => new LockSet(request, set)));
            gains[key] = new(before.SoleNode == request.Node ? request.Node : null, before.Claims | missing);
        }

        var batch = new BatchRequest(connection, sets, holdsOthers: holdings.Count > 0 || connection.IsInTransaction, queue);
        if (sets.Count > 0 && await batch.RunAsync(limit, isAsync, cancellation).ConfigureAwait(false) is { } refusal)
        {
            return refusal;
        }

        foreach (var (key, holding) in gains)
        {
            holdings[key] = holding;
        }

        return null;
    }

    /// <summary>Downgrades or releases locks. One that cannot be weakened stays as it is until the end, which is always safe.</summary>
    public void Weaken(IEnumerable<ServerRequest> requests)
    {
        var script = new LockScript();
        foreach (var (node, _, mode) in requests)
        {
            var (key, kept) = (KeyMapping.FirstKeyOf(node), ModeKeys.ClaimsOf(mode));
            if (!holdings.TryGetValue(key, out var holding) || holding.SoleNode != node || !TryBecomeUpdater(key, kept & ~holding.Claims))
            {
                continue;
            }

            // Only X lacks other claims of a weaker mode. It needs no probe, and waits only for those of others, which fail at once.
            var added = ModeKeys.LocksOf(key, kept & ~holding.Claims & ~Claims.Updating);
            script.Take(0, added, awaited: added);
            script.Release(ModeKeys.LocksOf(key, holding.Claims & ~kept));
            holdings[key] = holding with { Claims = kept };
            if (mode == Mode.None)
            {
                holdings.Remove(key);
            }
        }

        if (!script.IsEmpty)
        {
            connection.Require(script, Timeout.InfiniteTimeSpan);
        }
    }

    /// <summary>A waiting updater has the key already, and waits for this very holder.</summary>
    private bool TryBecomeUpdater(long key, Claims missing)
    {
        if ((missing & Claims.Updating) == 0)
        {
            return true;
        }

        var script = new LockScript();
        script.Take(0, ModeKeys.LocksOf(key, Claims.Updating), awaited: []);
        return connection.Require(script, wait: null);
    }

    /// <param name="SoleNode">The resource that the key stands for, or null if it stands for several.</param>
    /// <param name="Claims">An upgrade only adds to these, so those who queue for the weaker mode's keys keep their places.</param>
    private readonly record struct Holding(KeyedNode? SoleNode, Claims Claims);
}
