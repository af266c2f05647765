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

    /// <summary>Those past the count are spare, and hold no item.</summary>
    private List<PendingWrite> writes = [];
    private int count;

    /// <summary>Null unless there are more writes than the scan limit.</summary>
    private Dictionary<Item, PendingWrite>? index;

    public bool IsEmpty => count == 0;

    public ReadOnlySpan<PendingWrite> All => CollectionsMarshal.AsSpan(writes)[..count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PendingWrite? Find(Item item) => IsEmpty ? null : Search(item);

    /// <summary>Adds an item's first write, which has no value yet.</summary>
    public PendingWrite Add(TransactionContext context, Item item)
    {
        if (count == writes.Count)
        {
            writes.Add(new());
        }

        var write = writes[count++];
        write.Item = item;
        context.Undo.AddPrivate(item.Node, this, 0);
        if (index is not null)
        {
            index.Add(item, write);
        }
        else if (count > ScanLimit)
        {
            index = writes.Take(count).ToDictionary(known => known.Item);
        }

        return write;
    }

    /// <summary>Takes back the newest write.</summary>
    public override void Restore(ref UndoEntry entry)
    {
        var write = writes[--count];
        write.Item.Withdraw(write);
        index?.Remove(write.Item);
        write.Forget();
        if (IsEmpty)
        {
            Clear();
        }
    }

    public void Clear()
    {
        foreach (var write in All)
        {
            write.Forget();
        }

        (count, index) = (0, null);
        if (writes.Count > KeptCapacity)
        {
            writes = [];
        }
    }

    private PendingWrite? Search(Item item)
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
