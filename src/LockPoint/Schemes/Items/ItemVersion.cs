namespace LockPoint.Schemes;

/// <summary>
/// One committed value of an item. A commit overwrites the newest in place, so a reader checks afterwards that its stamp is
/// unchanged. The older ones are copies, which never change.
/// </summary>
internal abstract class ItemVersion(Item item)
{
    /// <summary>The stamp while the value is being overwritten.</summary>
    public const long Changing = long.MaxValue;

    public volatile ItemVersion? Older;

    private long stamp;

    public Item Item { get; } = item;

    /// <summary>Its place among the item's versions.</summary>
    public long Stamp
    {
        get => Volatile.Read(ref stamp);
        set => Volatile.Write(ref stamp, value);
    }

    /// <summary>The stamp of its youngest reader. Guarded by the item's latch.</summary>
    public long ReadStamp { get; set; }

    public abstract ItemVersion Copy();
}

/// <inheritdoc/>
internal sealed class ItemVersion<T>(Item item, T value) : ItemVersion(item)
{
    public T Value = value;

    public override ItemVersion Copy() => new ItemVersion<T>(Item, Value) { Stamp = Stamp, ReadStamp = ReadStamp, Older = Older };
}

/// <summary>A version, and the stamp that it had when it was chosen.</summary>
internal readonly record struct Chosen(ItemVersion Version, long Stamp);
