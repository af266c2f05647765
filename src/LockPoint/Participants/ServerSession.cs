using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Participants;

/// <summary>A change of one lock on a server.</summary>
internal readonly record struct ServerRequest(KeyedNode Node, Mode From, Mode To);

/// <summary>
/// One attempt's locks on a <see cref="LockServer"/>. A named lock is taken there before it is taken in the process. The server has
/// then excluded every conflict, so all waits for named locks are in its sight; the lock in the process still protects memory if a
/// connection is lost. One task uses a session at a time.
/// </summary>
internal abstract class ServerSession(TransactionContext context) : RemoteLocks
{
    /// <summary>Its locks on rows count too.</summary>
    public sealed override TimeSpan? WaitLimit => Held.Count > 0 || context.Participants.HaveWrites ? ShortenedWait() : null;

    protected TransactionContext Context => context;

    /// <summary>What the server has granted. The implementation keeps it true, also when a request fails half-way.</summary>
    protected Dictionary<KeyedNode, Mode> Held { get; } = [];

    /// <summary>
    /// An attempt's first named locks go ahead of the others in their set: two sets that took the two kinds in opposite orders would
    /// deadlock where no detector sees it.
    /// </summary>
    public sealed override bool Lacks(LockNode node, Mode mode) =>
        node is KeyedNode keyed ? !ModeOf(keyed).Includes(mode) : context.Requests.Next == 0 && Held.Count == 0 && Coming().Any();

    /// <summary>
    /// Asks in one go for the named locks among the coming requests. A huge set goes in parts, between which it may
    /// escalate.
    /// </summary>
    public sealed override ValueTask<bool> AcquireAsync(bool mayWait, bool isAsync)
    {
        // Past the threshold the parts are small, as whatever is taken beyond an escalation only fills the server's lock table.
        // Roots cannot escalate, so they stay together, in the order that every process agrees on.
        var room = Math.Max(context.EscalationThreshold - context.Locks.Count, context.EscalationThreshold / 16);
        var part = Coming().DistinctBy(request => request.Node)
            .TakeWhile((request, taken) => taken == 0 || request.Node.Parent is null || --room >= 0);
        return AcquireAsync([.. part], mayWait, HoldsOthers(), isAsync);
    }

    public sealed override bool TryAcquire(LockNode node, Mode mode) => node is not KeyedNode keyed || ModeOf(keyed).Includes(mode)
        || AcquireAsync([Strengthening(keyed, mode)], mayWait: false, holdsOthers: false, isAsync: false).Finished();

    public sealed override void Weaken(IEnumerable<LockNode> nodes, Mode mode)
    {
        var changes = nodes.OfType<KeyedNode>().Select(node => new ServerRequest(node, ModeOf(node), ModeOf(node).Meet(mode)));
        if (changes.Where(change => change.To != change.From).ToList() is [_, ..] requests)
        {
            Weaken(requests);
        }
    }

    protected Mode ModeOf(KeyedNode node) => Held.GetValueOrDefault(node);

    /// <summary>The limit of a wait that spans two places, until it has grown to the usual one.</summary>
    protected TimeSpan? ShortenedWait()
    {
        var options = context.Manager.Options;
        var limit = options.LockServer!.SpanningWaitLimit(context.Attempt);
        return limit < options.LockTimeout || options.LockTimeout == Timeout.InfiniteTimeSpan ? limit : null;
    }

    /// <summary>Takes or strengthens locks. Each node comes once, after its parent. False if that would wait and may not.</summary>
    /// <param name="requests">The locks.</param>
    /// <param name="mayWait">Whether to wait, up to the manager's timeout and until the attempt's token is cancelled.</param>
    /// <param name="holdsOthers">Whether the attempt holds locks in the process, so that a wait spans two places.</param>
    /// <param name="isAsync">Whether to wait without blocking.</param>
    protected abstract ValueTask<bool> AcquireAsync(IReadOnlyList<ServerRequest> requests, bool mayWait, bool holdsOthers, bool isAsync);

    /// <summary>Downgrades or releases locks, children first.</summary>
    protected abstract void Weaken(IReadOnlyList<ServerRequest> requests);

    private ServerRequest Strengthening(KeyedNode node, Mode mode) => new(node, ModeOf(node), ModeOf(node).Join(mode));

    /// <summary>The requests from the next on that the server has yet to grant.</summary>
    private IEnumerable<ServerRequest> Coming()
    {
        var requests = context.Requests;
        for (var i = requests.Next; i < requests.Count; i++)
        {
            if (requests[i] is { Node: KeyedNode node, Mode: var mode } && context.Locks.GrantedOn(node).Join(mode) is var to
                && !ModeOf(node).Includes(to) && (i == requests.Next || !context.AncestorCovers(node, to)))
            {
                yield return Strengthening(node, to);
            }
        }
    }

    private bool HoldsOthers() =>
        Enumerable.Range(0, context.Locks.Count).Any(i => context.Locks[i] is { Node: not KeyedNode, Granted: not Mode.None });
}
