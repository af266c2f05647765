using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>An inclusive range of keys.</summary>
internal sealed record KeyRange<TKey>(TKey First, TKey Last);

/// <summary>
/// A dictionary's entries. Searches take no latch. The table's latch guards its links and the entries' pins, and no comparer
/// runs under it: an insertion searches first, and then checks that its place is still the same.
/// </summary>
internal abstract class EntryTable<TKey, TValue>(LockNode node)
    where TKey : notnull
{
    /// <summary>The keys that are present, committed or not.</summary>
    public int Count;

    private int latch;

    /// <summary>The dictionary's own lock.</summary>
    public LockNode Node { get; } = node;

    public SpinLatch EnterLatch() => SpinLatch.Enter(ref latch);

    /// <summary>The key's entry, if it has one. One that is not pinned may be gone by now.</summary>
    public abstract Entry<TKey, TValue>? Find(TKey key);

    /// <summary>Gives the key a pinned entry, unless it has just been given one.</summary>
    public abstract Entry<TKey, TValue>? TryAdd(TKey key, int owner);

    /// <summary>The entries, absent keys' included. Others may add and unlink meanwhile, and those may be missed.</summary>
    public abstract IEnumerable<Entry<TKey, TValue>> Entries(KeyRange<TKey>? range);

    /// <summary>The caller has the latch. The entry keeps its links, for searches that stand on it.</summary>
    public abstract void Unlink(Entry<TKey, TValue> entry);

    /// <summary>The entry's key has been added or removed, or that has been undone. Its writer still holds it.</summary>
    public virtual void OnKeysChanged(Entry<TKey, TValue> entry)
    {
    }

    /// <summary>The key's entry, pinned to the attempt's end. With no attempt, the caller unpins it.</summary>
    public Entry<TKey, TValue> Obtain(TransactionContext? context, TKey key)
    {
        while (true)
        {
            if (Find(key) is { } found)
            {
                if (TryPin(context, found))
                {
                    return found;
                }
            }
            else if (TryAdd(key, context?.Id ?? 0) is { } added)
            {
                context?.Pins.Add(added);
                return added;
            }
        }
    }

    /// <summary>False if the entry is gone.</summary>
    public bool TryPin(TransactionContext? context, Entry<TKey, TValue> entry)
    {
        if (entry.IsPinnedBy(context?.Id ?? 0))
        {
            return true;
        }

        using (EnterLatch())
        {
            return TryPinLatched(context, entry);
        }
    }

    protected static bool TryPinLatched(TransactionContext? context, Entry<TKey, TValue> entry)
    {
        var owner = context?.Id ?? 0;
        if (!entry.IsGone && !entry.IsPinnedBy(owner))
        {
            entry.AddPin(owner);
            context?.Pins.Add(entry);
        }

        return !entry.IsGone;
    }
}
