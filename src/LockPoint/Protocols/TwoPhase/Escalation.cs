using System.Runtime.InteropServices;
using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>
/// Trades an attempt's many locks under one parent for one lock on it. The children are given back to the lock table, but the
/// protocol still counts them as held, so this is no release, and hand-written calls on them go on working.
/// </summary>
internal sealed class Escalation
{
    /// <summary>For each parent: the locks on its children, less those that a failed try has put off.</summary>
    private readonly Dictionary<LockNode, int> counts = [];
    private readonly TransactionContext context;

    public Escalation(TransactionContext context, LockNode except)
    {
        this.context = context;
        context.Take(SlowPaths.CleanUp);
        var locks = context.Locks;
        for (var i = 0; i < locks.Count; i++)
        {
            if (locks[i] is { Mode: not Mode.None, Node.Parent: { } parent } hold && hold.Node != except && !hold.Is(HoldTraits.Fresh))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, parent, out _)++;
            }
        }
    }

    /// <summary>Counts a new lock of an attempt that holds more than the threshold in all.</summary>
    public void Note(LockNode parent)
    {
        ref var count = ref CollectionsMarshal.GetValueRefOrAddDefault(counts, parent, out _);
        if (++count > context.EscalationThreshold)
        {
            count = TryEscalate(parent) ? 0 : context.EscalationThreshold - (context.EscalationThreshold / 4);
        }
    }

    /// <summary>Whether an ancestor's lock has taken the place of one in this mode on the node.</summary>
    public static bool Absorbs(TransactionContext context, LockNode node, Mode mode)
    {
        var parent = context.Takes(SlowPaths.Escalated) ? Nodes.ParentOf(context, node) : null;
        for (var ancestor = parent; ancestor is not null; ancestor = ancestor.Parent)
        {
            if (context.Locks.Find(ancestor) is >= 0 and var index && context.Locks[index] is var hold && hold.Is(HoldTraits.Escalated) && hold.Mode.OnDescendants().Includes(mode))
            {
                return true;
            }
        }

        return false;
    }

    private bool TryEscalate(LockNode parent)
    {
        var locks = context.Locks;
        if (locks.Find(parent) is not (>= 0 and var index) || locks[index].Granted == Mode.None)
        {
            return false;
        }

        var (from, writes) = (locks[index].Granted, false);
        for (var i = locks.Count - 1; i > index && !writes; i--)
        {
            writes = locks[i].Node.Parent == parent && !locks[i].Is(HoldTraits.Fresh) && locks[i].Mode.ParentNeeds() == Mode.IX;
        }

        var to = from.Join(writes ? Mode.X : Mode.S);
        if (to != from && (context.Participants.RemoteFor(parent)?.TryAcquire(parent, to) == false
            || !LockTable.TryAcquire(context, parent, from, to)))
        {
            return false;
        }

        locks[index].Mode = locks[index].Granted = to;
        locks[index].Traits |= HoldTraits.Escalated | HoldTraits.Planned;
        locks.AnyReleased = true;
        context.Take(SlowPaths.Escalated);
        context.Log?.Granted(parent, RequestKind.Planned);
        GiveBackAbsorbed(index);
        return true;
    }

    private void GiveBackAbsorbed(int parentIndex)
    {
        List<LockNode> given = [];
        for (var i = context.Locks.Count - 1; i > parentIndex; i--)
        {
            ref var hold = ref context.Locks[i];
            if (hold.Granted != Mode.None && !hold.Is(HoldTraits.Fresh) && Absorbs(context, hold.Node, hold.Granted))
            {
                LockTable.Release(context, hold.Node, hold.Granted, Mode.None);
                hold.Granted = Mode.None;
                given.Add(hold.Node);
            }
        }

        context.Participants.Remote?.Weaken(given, Mode.None);
    }
}
