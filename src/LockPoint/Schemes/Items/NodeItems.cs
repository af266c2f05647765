using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Schemes;

/// <summary>A resource that an engine protects has an item for each property that a transaction has used.</summary>
internal static class NodeItems
{
    public static Item? FirstItem(this SchemeNode node) => Unsafe.As<Item?>(node.Items);

    /// <summary>The node has its manager and is not fresh, so until the item exists nobody writes the field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Item ItemOf<T>(this SchemeNode node, Property<T> property, ref T field) =>
        Find(node, property) ?? Add(node, property, ref field);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Item? Find(this SchemeNode node, object property)
    {
        var item = node.FirstItem();
        while (item is not null && item.Property != property)
        {
            item = item.Next;
        }

        return item;
    }

    private static Item Add<T>(SchemeNode node, Property<T> property, ref T field)
    {
        using (Latch.Enter(node))
        {
            return Find(node, property) ?? (Item)(node.Items = new Item<T>(node, property, node.FirstItem(), field));
        }
    }
}
