using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>
/// A key, its value and its lock. An absent key has an entry for as long as it is pinned, so that it can be locked, and so
/// that an undo runs no comparer. <see cref="IsPresent"/> changes only while the entry is pinned.
/// </summary>
internal abstract class Entry<TKey, TValue> : PinnedNode
    where TKey : notnull
{
    /// <summary>What searches compare with. They take no latch, so it changes only if it refers to an object that its owner might reuse.</summary>
    public TKey Key;

    /// <summary>The key as it was added, which may be spelled otherwise than the one that the entry was made for.</summary>
    public TKey StoredKey;
    public TValue Value = default!;
    public volatile bool IsPresent;

    protected Entry(EntryTable<TKey, TValue> table, TKey key)
        : base(NodeTraits.Resolved) =>
            (Key, StoredKey, Resource, Parent, Manager) = (key, key, table, table.Node, table.Node.Manager as TransactionManager);

    public override string Name => $"{Parent!.Name}[{KeyText.Of(Key) ?? $"#{Order}"}]";

    public EntryTable<TKey, TValue> Table => Unsafe.As<EntryTable<TKey, TValue>>(Resource!);

    /// <summary>Adds or removes the key. A dirty read sees both fields change at once.</summary>
    /// <param name="isPresent">Whether the key is there from now on.</param>
    /// <param name="value">Its value.</param>
    /// <param name="writer">The running transaction that writes, if one does.</param>
    public void Set(bool isPresent, TValue value, LockOwner? writer = null)
    {
        var changesKeys = isPresent != IsPresent;
        if (writer is not null && DirtyReads.TryBeginPlainStore(writer))
        {
            (Value, IsPresent) = (value, isPresent);
            DirtyReads.EndPlainStore(writer);
        }
        else
        {
            using (Latch.Enter(this))
            {
                (Value, IsPresent) = (value, isPresent);
            }
        }

        if (changesKeys)
        {
            Interlocked.Add(ref Table.Count, isPresent ? 1 : -1);
            Table.OnKeysChanged(this);
        }
    }

    public (bool IsPresent, TKey Key) Spelling()
    {
        using (Latch.Enter(this))
        {
            return (IsPresent, StoredKey);
        }
    }

    public void Respell(TKey key)
    {
        using (Latch.Enter(this))
        {
            StoredKey = key;
            if (!typeof(TKey).IsValueType && key is not string)
            {
                Key = key;
            }
        }
    }

    public override void Unpin(int owner)
    {
        using (Table.EnterLatch())
        {
            if (RemovePin(owner))
            {
                OnIdle();
                if (!IsPresent)
                {
                    MarkGone();
                    Table.Unlink(this);
                }
            }
        }
    }

    protected virtual void OnIdle()
    {
    }
}
