using System.Runtime.InteropServices;

namespace LockPoint.Schemes;

/// <summary>The items that an attempt has read. Repeats are removed only when it has doubled, so a read costs no search.</summary>
internal sealed class ReadSet
{
    private const int KeptCapacity = 4096;

    private List<Item> items = [];
    private int limit = KeptCapacity;

    public ReadOnlySpan<Item> All => CollectionsMarshal.AsSpan(items);

    public void Add(Item item)
    {
        if (items.Count == limit)
        {
            items = [.. items.Distinct()];
            limit = Math.Max(limit, items.Count * 2);
        }

        items.Add(item);
    }

    public void Clear()
    {
        items.Clear();
        if (items.Capacity > KeptCapacity)
        {
            (items, limit) = ([], KeptCapacity);
        }
    }
}
