namespace LockPoint.Schemes;

/// <summary>One value of an item. Only its writer sees it until it is committed, and then it never changes, so no read is torn.</summary>
internal abstract class ItemVersion(Item item)
{
    /// <summary>The next older committed version or, while this is pending, the item's next pending write.</summary>
    public volatile ItemVersion? Older;

    public Item Item { get; } = item;

    /// <summary>Its place among the item's versions, once it is committed.</summary>
    public long Stamp { get; set; }

    /// <summary>The stamp of its youngest reader. Guarded by the item's latch.</summary>
    public long ReadStamp { get; set; }

    /// <summary>Null unless the write is pending.</summary>
    public Writer? Writer { get; set; }

    public abstract void TakeValueOf(ItemVersion other);
}

/// <inheritdoc/>
internal sealed class ItemVersion<T>(Item item, T value) : ItemVersion(item)
{
    public T Value = value;

    public override void TakeValueOf(ItemVersion other) => Value = ((ItemVersion<T>)other).Value;
}
