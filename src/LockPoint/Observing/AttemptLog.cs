using LockPoint.CompilerServices;
using LockPoint.History;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint.Observing;

/// <summary>
/// Tells a recorder what one context's attempts do. Grants and accesses are told while the lock is held, and releases
/// before they happen, so conflicting events reach the recorder in their true order.
/// </summary>
internal sealed class AttemptLog(HistoryRecorder recorder, TransactionContext context) : AttemptObserver
{
    /// <summary>The modes as recorded. An ancestor that was only named is here with no mode.</summary>
    private Dictionary<LockNode, Mode> told = [];

    /// <summary>Zero between attempts.</summary>
    private long id;

    /// <summary>A conservative transaction may give its locks back while it gathers them, so it holds them only once it has all.</summary>
    private bool isGathering;

    public override void Began()
    {
        id = recorder.NextTransaction();
        isGathering = context.Has(TransactionTraits.DeclaresLocks);
        recorder.Add(new(HistoryEventKind.Begin, id) { Method = context.Name, Protocol = context.Protocol.ToString(), Attempt = context.Attempt, Isolation = context.Isolation == Isolation.Serializable ? null : context.Isolation.ToString() });
    }

    public override void Granted(LockNode node, RequestKind kind)
    {
        // A hidden two-phase lock only waits out a constructor. The access is covered by an ancestor.
        if (!isGathering && (kind != RequestKind.Hidden || node.Is(NodeTraits.Tree)))
        {
            TellAncestors(node);
            TellHold(node);
        }
    }

    public override void Accessed(LockNode node, string property, bool isWrite, long? version = null)
    {
        EndGathering();
        TellAncestors(node);
        TellIfFresh(node);
        recorder.Add(About(isWrite ? HistoryEventKind.Write : HistoryEventKind.Read, node) with { Property = property, Version = version });
    }

    public override void Weakened(LockNode node, Mode mode)
    {
        if (told.GetValueOrDefault(node) is not Mode.None and var before && before.Meet(mode) is var after && after != before)
        {
            told[node] = after;
            recorder.Add(About(after == Mode.None ? HistoryEventKind.Release : HistoryEventKind.Downgrade, node, after));
        }
    }

    /// <summary>The caller has the graph's latch, so the blockers are still in the attempts that block.</summary>
    public override void Queued(Waiter waiter)
    {
        if (id != 0 && waiter.Node is { } node)
        {
            var blockers = WaitGraph.EdgesFrom(context)
                .Select(edge => ((AttemptLog)((TransactionContext)edge.Blocker).Log!).id).Where(blocker => blocker != 0);
            recorder.Add(About(HistoryEventKind.Wait, node, waiter.To) with { Blockers = [.. blockers.Distinct().Take(WaitGraph.NamedBlockers)] });
        }
    }

    public override void GaveUp(Waiter waiter)
    {
        if (id != 0 && waiter.Node is { } node)
        {
            recorder.Add(About(HistoryEventKind.GiveUp, node) with { Cause = Telemetry.OutcomeOf(context, waiter) });
        }
    }

    public override void SavepointSet() => recorder.Add(new(HistoryEventKind.Savepoint, id) { Savepoint = context.Savepoints.Count });

    public override void RolledBackToSavepoint() =>
        recorder.Add(new(HistoryEventKind.RollbackToSavepoint, id) { Savepoint = context.Savepoints.Count });

    /// <summary>Tells the commit or the abort, and the releases that are about to follow it.</summary>
    public override void Ended(string? abortCause)
    {
        if (abortCause is null)
        {
            EndGathering();
        }

        recorder.Add(new(abortCause is null ? HistoryEventKind.Commit : HistoryEventKind.Abort, id) { Cause = abortCause });
        for (var i = context.Locks.Count - 1; i >= 0; i--)
        {
            Weakened(context.Locks[i].Node, Mode.None);
        }

        told = [];
        id = 0;
    }

    private HistoryEvent About(HistoryEventKind kind, LockNode node, Mode mode = Mode.None) => new(kind, id)
    {
        Resource = node.Name,
        Mode = mode == Mode.None ? null : mode.ToPublic(),
        IsTree = node.Is(NodeTraits.Tree),
        Parent = node.Is(NodeTraits.Tree) ? null : node.Parent?.Name,
    };

    /// <summary>Tells the locks that a conservative transaction has gathered. Its first access or its commit does so anyway.</summary>
    public void EndGathering()
    {
        if (isGathering)
        {
            isGathering = false;
            foreach (var (node, _) in context.Locks.Glimpse().Where(hold => !IsFresh(hold.Node)).OrderBy(hold => Ancestors(hold.Node).Count()))
            {
                TellHold(node);
            }
        }
    }

    private static IEnumerable<LockNode> Ancestors(LockNode node)
    {
        for (var ancestor = node.Is(NodeTraits.Tree) ? null : node.Parent; ancestor is not null; ancestor = ancestor.Parent)
        {
            yield return ancestor;
        }
    }

    private void TellAncestors(LockNode node)
    {
        foreach (var ancestor in Ancestors(node))
        {
            TellIfFresh(ancestor);
            if (ancestor.Parent is not null && told.TryAdd(ancestor, Mode.None))
            {
                recorder.Add(About(HistoryEventKind.Link, ancestor));
            }
        }
    }

    /// <summary>A resource has no name while it is being constructed, so its lock is told when it first matters.</summary>
    private void TellIfFresh(LockNode node)
    {
        if (IsFresh(node))
        {
            TellHold(node);
        }
    }

    private bool IsFresh(LockNode node) => context.Locks.Find(node) is >= 0 and var index && context.Locks[index].Is(HoldTraits.Fresh);

    private void TellHold(LockNode node)
    {
        var (before, mode) = (told.GetValueOrDefault(node), context.Locks.ModeOf(node));
        if (mode == before)
        {
            return;
        }

        told[node] = mode;
        var grant = About(before == Mode.None ? HistoryEventKind.Grant : HistoryEventKind.Upgrade, node, mode) with { IsNew = IsFresh(node) };
        if (grant is { IsTree: true, IsNew: false } && context.Control is TreeLocking tree
            && TreeLinks.HeldParent(tree, node) is >= 0 and var index)
        {
            TellIfFresh(context.Locks[index].Node);
            grant = grant with { Parent = context.Locks[index].Node.Name };
        }

        recorder.Add(grant);
    }
}
