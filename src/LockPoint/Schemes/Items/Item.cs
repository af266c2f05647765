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
    /// <summary>The committed version with the largest stamp.</summary>
    public volatile ItemVersion Newest = null!;

    /// <summary>In no order. Changed under the latch.</summary>
    public volatile ItemVersion? Pending;

    public SchemeNode Node { get; } = node;

    public object Property { get; } = property;

    /// <summary>Another item of the same resource.</summary>
    public Item? Next { get; } = next;

    public abstract string PropertyName { get; }

    public override string ToString() => $"{Node.Name}.{PropertyName}";

    /// <summary>The newest committed version that is not younger than the stamp. Null if the resource itself is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ItemVersion? VersionAt(long stamp)
    {
        var version = Newest;
        while (version is not null && version.Stamp > stamp)
        {
            version = version.Older;
        }

        return version;
    }

    /// <summary>The writer of the youngest pending write whose stamp is strictly between the two. The caller has the latch.</summary>
    public Writer? WriterBetween(long after, long before, bool preparedOnly = false)
    {
        Writer? found = null;
        for (var write = Pending; write is not null; write = write.Older)
        {
            // A writer that moves takes its new stamp and is then prepared, so the two are read in the other order.
            if ((!preparedOnly || write.Writer!.IsPrepared) && write.Writer!.Stamp is var stamp && stamp > after && stamp < before)
            {
                (found, after) = (write.Writer, stamp);
            }
        }

        return found;
    }

    /// <summary>The caller has the latch.</summary>
    public void Announce(ItemVersion write, Writer writer)
    {
        (write.Writer, write.Older) = (writer, Pending);
        Pending = write;
    }

    public void Withdraw(ItemVersion write)
    {
        if (write.Writer is not null)
        {
            using (Enter())
            {
                Unlist(write, write.Older);
            }
        }
    }

    /// <summary>Commits a write. With no history kept, it replaces the newest version, or is dropped if it is older.</summary>
    public void Install(ItemVersion write, long stamp, bool keepsHistory)
    {
        using (Enter())
        {
            var (nextPending, newest) = (write.Older, Newest);
            write.Stamp = stamp;
            if (stamp > newest.Stamp)
            {
                // With one version, its read stamp is the item's.
                write.ReadStamp = keepsHistory ? 0 : newest.ReadStamp;
                write.Older = keepsHistory ? newest : null;
                Newest = write;
                ShowInField(write);
            }
            else if (keepsHistory)
            {
                var younger = newest;
                while (younger.Older is { } older && older.Stamp > stamp)
                {
                    younger = older;
                }

                write.Older = younger.Older;
                younger.Older = write;
            }

            if (write.Writer is not null)
            {
                Unlist(write, nextPending);
            }
        }
    }

    /// <summary>No engine reads the field again, but a read outside a transaction does.</summary>
    protected abstract void ShowInField(ItemVersion version);

    private void Unlist(ItemVersion write, ItemVersion? next)
    {
        if (Pending == write)
        {
            Pending = next;
        }
        else
        {
            var before = Pending!;
            while (before.Older != write)
            {
                before = before.Older!;
            }

            before.Older = next;
        }

        write.Writer = null;
    }
}

/// <inheritdoc/>
internal sealed class Item<T> : Item
{
    public Item(SchemeNode node, Property<T> property, Item? next, T initial)
        : base(node, property, next) => Newest = new ItemVersion<T>(this, initial) { Stamp = node.CreatedAt };

    public override string PropertyName => Accessors.Name;

    private Property<T> Accessors => Unsafe.As<Property<T>>(Property);

    protected override void ShowInField(ItemVersion version) => Accessors.FieldOf(Node) = Unsafe.As<ItemVersion<T>>(version).Value;
}
