using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Takes a named lock on the manager's server before it is taken in the process. The server has then excluded every conflict,
/// so all waits for named locks are in its sight; the lock in the process still protects memory if a connection is lost.
/// </summary>
internal static class ServerLocks
{
    public static bool Lacks(TransactionContext context, LockNode node, Mode mode) =>
        context.Takes(Detours.Server) && node is KeyedNode keyed && context.Session?.ModeOf(keyed).Includes(mode) != true;

    public static ServerSession SessionOf(TransactionContext context)
    {
        context.HasParties = true;
        return context.Session ??= context.Manager.Options.LockServer!.OpenSession(context);
    }

    /// <summary>Asks in one go for the named locks among the coming requests. A huge set goes in parts, between which it may escalate.</summary>
    public static ValueTask<bool> AcquireAsync(TransactionContext context, bool mayWait, bool isAsync)
    {
        var (session, requests, batch) = (SessionOf(context), context.Requests, new List<ServerRequest>());
        var listed = new HashSet<KeyedNode>();
        for (var i = requests.Next; i < requests.Count && batch.Count <= context.EscalationThreshold; i++)
        {
            if (requests[i] is { Node: KeyedNode node } request && session.ModeOf(node) is var from && context.Locks.GrantedOn(node).Join(request.Mode) is var to
                && !from.Includes(to) && (i == requests.Next || !Protocols.Granularity.AncestorCovers(context.Locks, node, to)) && listed.Add(node))
            {
                batch.Add(new(node, from, from.Join(to)));
            }
        }

        return session.AcquireAsync(batch, mayWait, HoldsOthers(context), isAsync);
    }

    public static bool TryAcquire(TransactionContext context, LockNode node, Mode mode) =>
        !Lacks(context, node, mode)
        || SessionOf(context).AcquireAsync([Change(context, (KeyedNode)node, held => held.Join(mode))], mayWait: false, holdsOthers: false, isAsync: false).Finished();

    public static void Weaken(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.Session is { } session && node is KeyedNode keyed && Change(context, keyed, held => held.Meet(mode)) is var change && change.From != change.To)
        {
            session.Weaken([change]);
        }
    }

    /// <summary>The limit of a wait in the process, if the attempt's locks on a server make it shorter than the usual one.</summary>
    public static TimeSpan? SpanningLimit(TransactionContext context) =>
        context.Session is { HoldsLocks: true } && context.Manager.Options is var options && options.LockServer!.SpanningWaitLimit(context.Attempt) is var limit
        && (limit < options.LockTimeout || options.LockTimeout == Timeout.InfiniteTimeSpan) ? limit : null;

    private static ServerRequest Change(TransactionContext context, KeyedNode node, Func<Mode, Mode> change) =>
        new(node, context.Session!.ModeOf(node), change(context.Session.ModeOf(node)));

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
