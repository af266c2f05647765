using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Takes a named lock on the manager's server before it is taken in the process. The server has then excluded every conflict,
/// so all waits for named locks are in its sight; the lock in the process still protects memory if a connection is lost.
/// </summary>
internal static class ServerLocks
{
    /// <summary>
    /// Whether the server must be asked before this request is granted. An attempt's first named locks also go ahead of the
    /// others in their set: two sets that took the two kinds in opposite orders would deadlock where no detector sees it.
    /// </summary>
    public static bool Lacks(TransactionContext context, LockNode node, Mode mode) =>
        context.Takes(Detours.Server)
        && (node is KeyedNode keyed ? !IsHeld(context, keyed, mode) : context.Requests.Next == 0 && context.Session?.HoldsLocks != true && Coming(context).Any());

    public static ServerSession SessionOf(TransactionContext context)
    {
        context.HasParties = true;
        return context.Session ??= context.Manager.Options.LockServer!.OpenSession(context);
    }

    /// <summary>Asks in one go for the named locks among the coming requests. A huge set goes in parts, between which it may escalate.</summary>
    public static ValueTask<bool> AcquireAsync(TransactionContext context, bool mayWait, bool isAsync)
    {
        // Past the threshold the parts are small, as whatever is taken beyond an escalation only fills the server's lock table.
        // Roots cannot escalate, so they stay together, in the order that every process agrees on.
        var room = Math.Max(context.EscalationThreshold - context.Locks.Count, context.EscalationThreshold / 16);
        return SessionOf(context).AcquireAsync([.. Coming(context).DistinctBy(request => request.Node).TakeWhile((request, taken) => taken == 0 || request.Node.Parent is null || --room >= 0)], mayWait, HoldsOthers(context), isAsync);
    }

    public static bool TryAcquire(TransactionContext context, LockNode node, Mode mode) =>
        !context.Takes(Detours.Server) || node is not KeyedNode keyed || IsHeld(context, keyed, mode)
        || SessionOf(context).AcquireAsync([new(keyed, context.Session!.ModeOf(keyed), context.Session.ModeOf(keyed).Join(mode))], mayWait: false, holdsOthers: false, isAsync: false).Finished();

    public static void Weaken(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.Session is { } session && node is KeyedNode keyed && session.ModeOf(keyed) is var held && held.Meet(mode) != held)
        {
            session.Weaken([new(keyed, held, held.Meet(mode))]);
        }
    }

    /// <summary>The limit of a wait in the process, if the attempt's locks on a server, on rows too, make it shorter than the usual one.</summary>
    public static TimeSpan? SpanningLimit(TransactionContext context) =>
        context.Session is { } session && (session.HoldsLocks || context.Enlisted is not null) ? ShortenedWait(context) : null;

    /// <summary>The limit of a wait that spans two places, until it has grown to the usual one.</summary>
    public static TimeSpan? ShortenedWait(TransactionContext context) =>
        context.Manager.Options is var options && options.LockServer!.SpanningWaitLimit(context.Attempt) is var limit
        && (limit < options.LockTimeout || options.LockTimeout == Timeout.InfiniteTimeSpan) ? limit : null;

    private static bool IsHeld(TransactionContext context, KeyedNode node, Mode mode) => context.Session?.ModeOf(node).Includes(mode) == true;

    /// <summary>The requests from the next on that the server has yet to grant.</summary>
    private static IEnumerable<ServerRequest> Coming(TransactionContext context)
    {
        var requests = context.Requests;
        for (var i = requests.Next; i < requests.Count; i++)
        {
            if (requests[i] is { Node: KeyedNode node, Mode: var mode } && context.Locks.GrantedOn(node).Join(mode) is var to && !IsHeld(context, node, to)
                && (i == requests.Next || !Protocols.Granularity.AncestorCovers(context.Locks, node, to)))
            {
                var from = context.Session?.ModeOf(node) ?? Mode.None;
                yield return new(node, from, from.Join(to));
            }
        }
    }

    private static bool HoldsOthers(TransactionContext context)
    {
        for (var i = 0; i < context.Locks.Count; i++)
        {
            if (context.Locks[i] is { Node: not KeyedNode, Granted: not Mode.None })
            {
                return true;
            }
        }

        return false;
    }
}
