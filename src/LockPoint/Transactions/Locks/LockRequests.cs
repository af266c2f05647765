using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Transactions;

internal enum RequestKind : byte
{
    /// <summary>For an access. It is dropped if an ancestor's lock covers it.</summary>
    Inferred,

    /// <summary>From a plan. It is dropped if an ancestor's lock covers it.</summary>
    Planned,

    /// <summary>A <c>Lock</c> call.</summary>
    Claim,

    /// <summary>An <c>Upgrade</c> call.</summary>
    Conversion,

    /// <summary>A lock that the body knows nothing of, and no protocol counts.</summary>
    Hidden,

    /// <summary>See <see cref="BriefLocks"/>.</summary>
    Brief,
}

/// <summary>Locks that show one after another, as those of a range do.</summary>
internal abstract class LockSequence
{
    /// <summary>Adds the next requests, once the earlier ones are granted. False if there are no more.</summary>
    public abstract bool RequestNext(TransactionContext context);
}

internal struct LockRequest : IComparable<LockRequest>
{
    public LockNode Node;

    /// <summary>The place in the global order: by depth, so roots come first, and then by age.</summary>
    public long Rank;
    public Mode Mode;
    public RequestKind Kind;

    public readonly int CompareTo(LockRequest other) => Rank != other.Rank ? Rank.CompareTo(other.Rank) : (int)other.Kind - (int)Kind;
}

/// <summary>The locks that a transaction is about to take together. Empty between operations.</summary>
internal sealed class LockRequests(TransactionContext context)
{
    private const int InitialCapacity = 8;
    private const int KeptCapacity = 1024;

    private readonly Queue<LockSequence> sequences = new();
    private LockRequest[] items = new LockRequest[InitialCapacity];

    /// <summary>The parent whose chain was added last, so that siblings add it once, and its children's depth.</summary>
    private (LockNode? Node, Mode Mode, RequestKind Kind) listed;
    private int listedDepth;

    public int Count { get; private set; }

    /// <summary>The first request that is not granted yet.</summary>
    public int Next { get; set; }

    /// <summary>How often the set may still be given up whole, so as to hold nothing while waiting.</summary>
    public int Restarts { get; set; }

    public bool IsEmpty => !context.Takes(SlowPaths.Listing);

    public bool IsNextBrief => Next < Count && items[Next].Kind == RequestKind.Brief;

    public ref LockRequest this[int index] => ref items[index];

    /// <summary>The first coming request for a lock by name, if there is one.</summary>
    public LockNode? NextNamed() => Array.FindIndex(items, Next, Count - Next, request => request.Node is KeyedNode) is >= 0 and var index
        ? items[index].Node
        : null;

    /// <summary>Adds locks that come after all the others.</summary>
    public void Add(LockSequence sequence)
    {
        sequences.Enqueue(sequence);
        context.Take(SlowPaths.Listing);
    }

    /// <summary>Replaces the granted requests with the next of a sequence. False if there are none.</summary>
    public bool Refill()
    {
        for (; sequences.TryPeek(out var sequence); sequences.Dequeue())
        {
            ClearList();
            if (sequence.RequestNext(context))
            {
                Sort();
                return true;
            }
        }

        return false;
    }

    public void Add(LockNode node, Mode mode, RequestKind kind, int depth = 0)
    {
        if (context.Takes(SlowPaths.Committing))
        {
            throw Misuse.NotReadByTheBody(node);
        }

        if (Count == items.Length)
        {
            Array.Resize(ref items, Count * 2);
        }

        context.Take(SlowPaths.Listing);
        items[Count++] = new LockRequest { Node = node, Rank = ((long)depth << 32) | (uint)node.Order, Mode = mode, Kind = kind };
    }

    /// <summary>Adds a two-phase lock and the intention locks above it.</summary>
    public void AddWithAncestors(LockNode node, Mode mode, RequestKind kind)
    {
        var parent = Nodes.ParentOf(context, node);
        var above = (Node: parent, Mode: mode.ParentNeeds(), Kind: kind is RequestKind.Planned or RequestKind.Brief ? kind : RequestKind.Inferred);
        if (parent is not null && (above.Node != listed.Node || above.Mode != listed.Mode || above.Kind != listed.Kind))
        {
            listed = above;
            listedDepth = 0;
            for (var ancestor = parent; ancestor is not null; ancestor = ancestor.Parent)
            {
                listedDepth++;
            }

            var depth = listedDepth;
            for (var ancestor = parent; ancestor is not null; ancestor = ancestor.Parent)
            {
                Add(ancestor, above.Mode, above.Kind, --depth);
            }
        }

        Add(node, mode, kind, parent is null ? 0 : listedDepth);
    }

    /// <summary>Puts the requests in the global order, one for each node: a later conversion could deadlock.</summary>
    public void Sort()
    {
        var inOrder = 1;
        while (inOrder < Count && items[inOrder - 1].Rank < items[inOrder].Rank)
        {
            inOrder++;
        }

        if (inOrder >= Count)
        {
            return;
        }

        items.AsSpan(0, Count).Sort();
        var kept = 0;
        for (var i = 0; i < Count; i++)
        {
            // A brief request stays apart, and first. It asks for the lasting mode too.
            for (var same = kept - 1; same >= 0 && items[same].Node == items[i].Node; same--)
            {
                items[same].Mode = items[same].Mode.Join(items[i].Mode);
            }

            if (kept == 0 || items[kept - 1].Node != items[i].Node || (items[kept - 1].Kind == RequestKind.Brief) != (items[i].Kind == RequestKind.Brief))
            {
                items[kept++] = items[i];
            }
        }

        items.AsSpan(kept, Count - kept).Clear();
        Count = kept;
    }

    public void Clear()
    {
        sequences.Clear();
        ClearList();
        context.Drop(SlowPaths.Listing);
    }

    private void ClearList()
    {
        if (items.Length > KeptCapacity)
        {
            items = new LockRequest[InitialCapacity];
        }
        else
        {
            for (var i = 0; i < Count; i++)
            {
                items[i].Node = null!;
            }
        }

        listed = default;
        Count = Next = Restarts = 0;
    }
}
