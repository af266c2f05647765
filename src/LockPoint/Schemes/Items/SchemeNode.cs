using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>The state of a resource that an engine protects: an item for each property that a transaction has used.</summary>
internal sealed class SchemeNode(Scheme scheme, NodeTraits traits) : LockNode(traits | NodeTraits.Engine)
{
    private volatile Item? items;

    public Scheme Scheme { get; } = scheme;

    /// <summary>The stamp of the values that a constructing transaction left. Set before the node stops being fresh.</summary>
    public long Birth { get; set; }

    public Item? FirstItem => items;

    /// <summary>The node has its manager and is not fresh, so until the item exists nobody writes the field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Item ItemOf<T>(Property<T> property, ref T field) => Find(property) ?? Add(property, ref field);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Item? Find(object property)
    {
        var item = items;
        while (item is not null && item.Property != property)
        {
            item = item.Next;
        }

        return item;
    }

    private Item Add<T>(Property<T> property, ref T field)
    {
        using (Latch.Enter(this))
        {
            return Find(property) ?? (items = new Item<T>(this, property, items, field));
        }
    }
}
