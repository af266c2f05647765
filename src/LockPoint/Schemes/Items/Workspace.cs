using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Schemes;

/// <summary>An attempt's uncommitted writes, one for each item. The undo log takes them back, for savepoints and aborts alike.</summary>
internal sealed class Workspace : Restorer
{
    private const int ScanLimit = 8;
    private const int KeptCapacity = 1024;

    private List<ItemVersion> writes = [];

    /// <summary>Null unless there are more writes than the scan limit.</summary>
    private Dictionary<Item, ItemVersion>? index;

    public bool IsEmpty => writes.Count == 0;

    public ReadOnlySpan<ItemVersion> All => CollectionsMarshal.AsSpan(writes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ItemVersion? Find(Item item) => IsEmpty ? null : Search(item);

    public void Add(TransactionContext context, ItemVersion write)
    {
        writes.Add(write);
        context.Undo.AddPrivate<ItemVersion?>(write.Item.Node, this, null);
        if (index is not null)
        {
            index.Add(write.Item, write);
        }
        else if (writes.Count > ScanLimit)
        {
            index = writes.ToDictionary(known => known.Item);
        }
    }

    /// <summary>Only a savepoint can need the value that is replaced: an abort drops the whole write.</summary>
    public void Replace<T>(TransactionContext context, ItemVersion<T> write, T value)
    {
        if (context.IsJoined)
        {
            context.Undo.AddPrivate<ItemVersion?>(write.Item.Node, this, new ItemVersion<T>(write.Item, write.Value));
        }

        write.Value = value;
    }

    public override void Restore(ref UndoEntry entry)
    {
        if (entry.Load<ItemVersion?>() is { } replaced)
        {
            Search(replaced.Item)!.TakeValueOf(replaced);
            return;
        }

        var write = writes[^1];
        write.Item.Withdraw(write);
        index?.Remove(write.Item);
        writes.RemoveAt(writes.Count - 1);
        if (IsEmpty)
        {
            Clear();
        }
    }

    public void Clear()
    {
        writes = writes.Capacity > KeptCapacity ? [] : writes;
        writes.Clear();
        index = null;
    }

    private ItemVersion? Search(Item item)
    {
        if (index is not null)
        {
            return index.GetValueOrDefault(item);
        }

        foreach (var write in All)
        {
            if (write.Item == item)
            {
                return write;
            }
        }

        return null;
    }
}
