using System.Runtime.CompilerServices;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Schemes;

/// <summary>
/// One guarded property of one resource: its committed versions, and the writes that are announced but not committed.
/// A reader that takes no latch looks at <see cref="Pending"/> first, since a write is installed before it leaves there.
/// </summary>
internal abstract class Item(SchemeNode node, object property, Item? next) : Latched
{
    private volatile PendingWrite? pending;

    /// <summary>The committed version with the largest stamp.</summary>
    public ItemVersion Newest { get; protected init; } = null!;

    /// <summary>In no order. Changed under the latch.</summary>
    public PendingWrite? Pending => pending;

    public SchemeNode Node { get; } = node;

    public object Property { get; } = property;

    /// <summary>Another item of the same resource.</summary>
    public Item? Next { get; } = next;

    public abstract string PropertyName { get; }

    public override string ToString() => $"{Node.Name}.{PropertyName}";

    /// <summary>The newest committed version that is not younger than the stamp. It has none if the resource itself is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Chosen? VersionAt(long stamp)
    {
        var (version, seen) = (Newest, Newest.Stamp);
        for (; seen == ItemVersion.Changing; seen = version.Stamp)
        {
            Thread.Yield();
        }

        for (; seen > stamp; seen = version.Stamp)
        {
            if (version.Older is not { } older)
            {
                return null;
            }

            version = older;
        }

        return new(version, seen);
    }

    /// <summary>The writer of the youngest pending write whose stamp is strictly between the two. The caller has the latch.</summary>
    public Writer? WriterBetween(long after, long before, bool preparedOnly = false)
    {
        Writer? found = null;
        for (var write = Pending; write is not null; write = write.Next)
        {
            // A writer that moves takes its new stamp and is then prepared, so the two are read in the other order.
            if ((!preparedOnly || write.Writer!.IsPrepared) && write.Writer!.Stamp is var stamp && stamp > after && stamp < before)
            {
                (found, after) = (write.Writer, stamp);
            }
        }

        return found?.Share();
    }

    /// <summary>The caller has the latch.</summary>
    public void Announce(PendingWrite write, Writer writer)
    {
        (write.Writer, write.Next) = (writer, Pending);
        pending = write;
    }

    public void Withdraw(PendingWrite write)
    {
        if (write.Writer is not null)
        {
            using (Enter())
            {
                Unlist(write);
            }
        }
    }

    /// <summary>Commits a write. The version that it makes old, which may be its own, stays only if one of the viewers can see it.</summary>
    public void Install(PendingWrite write, long stamp, Viewers? viewers)
    {
        using (Enter())
        {
            write.Stamp = stamp;
            if (stamp > Newest.Stamp)
            {
                viewers?.YoungestIn(Newest.Stamp, stamp)?.Kept.Push(Newest.Older = Newest.Copy());

                // With one version, its read stamp is the item's.
                Newest.ReadStamp = viewers is null ? Newest.ReadStamp : 0;
                Newest.Stamp = ItemVersion.Changing;
                WriteMark.KeepOrder();
                Overwrite(write);
                Newest.Stamp = stamp;
            }
            else if (viewers is not null)
            {
                InsertOld(write, viewers);
            }

            if (write.Writer is not null)
            {
                Unlist(write);
            }
        }
    }

    /// <summary>Stores the value in the newest version, and in the field, which only a read outside a transaction uses.</summary>
    protected abstract void Overwrite(PendingWrite write);

    protected abstract ItemVersion VersionOf(PendingWrite write);

    private void InsertOld(PendingWrite write, Viewers viewers)
    {
        var younger = Newest;
        while (younger.Older is { } older && older.Stamp > write.Stamp)
        {
            younger = older;
        }

        if (viewers.YoungestIn(write.Stamp, younger.Stamp) is { } viewer)
        {
            var version = VersionOf(write);
            (version.Stamp, version.Older) = (write.Stamp, younger.Older);
            viewer.Kept.Push(younger.Older = version);
        }
    }

    private void Unlist(PendingWrite write)
    {
        if (Pending == write)
        {
            pending = write.Next;
        }
        else
        {
            var before = Pending!;
            while (before.Next != write)
            {
                before = before.Next!;
            }

            before.Next = write.Next;
        }

        (write.Writer, write.Next) = (null, null);
    }
}

/// <inheritdoc/>
internal sealed class Item<T> : Item
{
    public Item(SchemeNode node, Property<T> property, Item? next, T initial)
        : base(node, property, next) => Newest = new ItemVersion<T>(this, initial) { Stamp = node.CreatedAt };

    public override string PropertyName => Accessors.Name;

    private Property<T> Accessors => Unsafe.As<Property<T>>(Property);

    protected override void Overwrite(PendingWrite write) =>
        Accessors.FieldOf(Node) = Unsafe.As<ItemVersion<T>>(Newest).Value = write.Value.Load<T>();

    protected override ItemVersion VersionOf(PendingWrite write) => new ItemVersion<T>(this, write.Value.Load<T>());
}
