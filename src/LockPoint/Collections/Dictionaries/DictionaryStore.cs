namespace LockPoint.Collections;

/// <summary>Where a walk over a sorted dictionary goes on.</summary>
/// <param name="IsForward">Whether the keys ascend.</param>
/// <param name="HasKey">False at the first or the last key of all.</param>
/// <param name="Key">Where it stands, which need not be present.</param>
/// <param name="IncludesKey">Whether that key itself may be the next.</param>
internal readonly record struct Cursor<TKey>(bool IsForward, bool HasKey = false, TKey Key = default!, bool IncludesKey = false);

/// <summary>The keys and values of a dictionary or a set. Each operation finds the caller's transaction, or runs as one.</summary>
internal abstract class DictionaryStore<TKey, TValue>
    where TKey : notnull
{
    public abstract int Count { get; }

    public static DictionaryStore<TKey, TValue> Hashed(CollectionGuard guard, IEqualityComparer<TKey>? comparer) => guard.IsVersioned
        ? new VersionedHashed<TKey, TValue>(guard, comparer)
        : new LockedDictionary<TKey, TValue>(new(new(new HashTable<TKey, TValue>(guard.Node, comparer))));

    public static DictionaryStore<TKey, TValue> Sorted(CollectionGuard guard, IComparer<TKey> comparer) => guard.IsVersioned
        ? new VersionedSorted<TKey, TValue>(guard, comparer)
        : new LockedDictionary<TKey, TValue>(new(new NextKeyLocks<TKey, TValue>(new(guard.Node, comparer))));

    public abstract (bool IsPresent, TValue Value) Get(TKey key);

    /// <summary>The key as it was added.</summary>
    public abstract (bool IsPresent, TKey Key) Spelling(TKey key);

    public abstract void Set(TKey key, TValue value);

    /// <param name="key">The key.</param>
    /// <param name="value">Its value.</param>
    /// <param name="isTest">Whether the caller is told the outcome, and so has read the key.</param>
    public abstract bool TryAdd(TKey key, TValue value, bool isTest);

    /// <param name="key">The key.</param>
    /// <param name="expected">The value that the key must have, if any.</param>
    public abstract (bool WasPresent, TValue Value) Remove(TKey key, Tuple<TValue>? expected = null);

    public abstract void Clear();

    public abstract List<KeyValuePair<TKey, TValue>> Copy(KeyRange<TKey>? range = null);

    public virtual IList<TKey> CopyKeys() => Copy().ConvertAll(pair => pair.Key);

    /// <summary>The caller is in a transaction.</summary>
    public abstract IEnumerator<KeyValuePair<TKey, TValue>> Enumerate();

    /// <summary>The next entry of a sorted dictionary.</summary>
    public abstract KeyValuePair<TKey, TValue>? Step(Cursor<TKey> cursor);

    /// <summary>What is in place, with no lock.</summary>
    public abstract KeyValuePair<TKey, TValue>[] Glimpse();

    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() => CollectionGuard.IsInTransaction ? Enumerate() : Copy().GetEnumerator();

    /// <summary>Returns what makes another store and puts these entries in it.</summary>
    public Action Mover(Func<DictionaryStore<TKey, TValue>> create)
    {
        var all = Glimpse();
        return () =>
        {
            var next = create();
            Array.ForEach(all, pair => next.Set(pair.Key, pair.Value));
        };
    }
}
