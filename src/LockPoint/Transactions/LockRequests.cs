using LockPoint.Locking;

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
}

internal struct LockRequest : IComparable<LockRequest>
{
    public LockNode Node;

    /// <summary>The place in the global order: by depth, so roots come first, and then by age.</summary>
    public long Rank;
    public Mode Mode;
    public RequestKind Kind;

    public readonly int CompareTo(LockRequest other) => Rank.CompareTo(other.Rank);
}

/// <summary>The locks that a transaction is about to take together. Empty between operations.</summary>
internal sealed class LockRequests
{
    private const int InitialCapacity = 8;
    private const int KeptCapacity = 1024;

    private LockRequest[] items = new LockRequest[InitialCapacity];

    public int Count { get; private set; }

    /// <summary>The first request that is not granted yet.</summary>
    public int Next { get; set; }

    /// <summary>How often the set may still be given up whole, so as to hold nothing while waiting.</summary>
    public int Restarts { get; set; }

    public ref LockRequest this[int index] => ref items[index];

    public void Add(LockNode node, Mode mode, RequestKind kind, int depth = 0)
    {
        if (Count == items.Length)
        {
            Array.Resize(ref items, Count * 2);
        }

        items[Count++] = new LockRequest { Node = node, Rank = ((long)depth << 32) | (uint)node.Order, Mode = mode, Kind = kind };
    }

    /// <summary>Adds a two-phase lock and the intention locks above it.</summary>
    public void AddWithAncestors(LockNode node, Mode mode, RequestKind kind)
    {
        var depth = 0;
        for (var ancestor = Nodes.ParentOf(node); ancestor is not null; ancestor = ancestor.Parent)
        {
            depth++;
        }

        Add(node, mode, kind, depth);
        for (var ancestor = node.Parent; ancestor is not null; ancestor = ancestor.Parent)
        {
            Add(ancestor, mode.ParentNeeds(), kind == RequestKind.Planned ? kind : RequestKind.Inferred, --depth);
        }
    }

    /// <summary>Puts the requests in the global order, one for each node: a later conversion could deadlock.</summary>
    public void Sort()
    {
        items.AsSpan(0, Count).Sort();
        var kept = 0;
        for (var i = 0; i < Count; i++)
        {
            if (kept > 0 && items[kept - 1].Node == items[i].Node)
            {
                items[kept - 1].Mode = items[kept - 1].Mode.Join(items[i].Mode);
            }
            else
            {
                items[kept++] = items[i];
            }
        }

        items.AsSpan(kept, Count - kept).Clear();
        Count = kept;
    }

    public void Clear()
    {
        if (items.Length > KeptCapacity)
        {
            items = new LockRequest[InitialCapacity];
        }
        else
        {
            items.AsSpan(0, Count).Clear();
        }

        Count = Next = Restarts = 0;
    }
}
