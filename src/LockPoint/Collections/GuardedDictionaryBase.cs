using System.Collections;
using System.Collections.ObjectModel;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using LockPoint.Collections;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// What the guarded dictionaries have in common. Each is a resource whose keys, absent ones too, are locked one by one under
/// intention locks, and whose changes roll back. Outside a transaction, a key is read as it was last committed, and any other
/// operation is a transaction of its own.
/// </summary>
/// <typeparam name="TKey">The type of the keys.</typeparam>
/// <typeparam name="TValue">The type of the values, which should be immutable or resources.</typeparam>
[SuppressMessage("Naming", "CA1710", Justification = "Its two subclasses have the suffix.")]
public abstract class GuardedDictionaryBase<TKey, TValue>
    : GuardedCollection, IDictionary<TKey, TValue>, IReadOnlyDictionary<TKey, TValue>, IScannable
    where TKey : notnull
{
    private readonly Func<CollectionGuard, DictionaryStore<TKey, TValue>> create;

    private protected GuardedDictionaryBase(IResource? parent, Func<CollectionGuard, DictionaryStore<TKey, TValue>> create)
        : base(parent) => (this.create, Store) = (create, create(Guard));

    /// <summary>The resource above this one, whose lock covers the whole dictionary.</summary>
    public new IResource? Parent => base.Parent;

    /// <summary>The number of keys. It takes a shared lock on the whole dictionary.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public int Count => Store.Count;

    /// <summary>A copy of the keys, made under a shared lock on the whole dictionary.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ICollection<TKey> Keys => new ReadOnlyCollection<TKey>(Store.CopyKeys());

    /// <summary>A copy of the values, made under a shared lock on the whole dictionary.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ICollection<TValue> Values => new ReadOnlyCollection<TValue>(Store.Copy().ConvertAll(pair => pair.Value));

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    int ICollection<KeyValuePair<TKey, TValue>>.Count => CountedCopy.Note(Guard, Count);

    bool ICollection<KeyValuePair<TKey, TValue>>.IsReadOnly => false;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    IEnumerable<TKey> IReadOnlyDictionary<TKey, TValue>.Keys => Keys;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    IEnumerable<TValue> IReadOnlyDictionary<TKey, TValue>.Values => Values;

    /// <summary>Null if the scheme keeps versions, and so has no locks on keys.</summary>
    internal DictionaryAccess<TKey, TValue>? Access => (Store as LockedDictionary<TKey, TValue>)?.Access;

    private protected DictionaryStore<TKey, TValue> Store { get; private set; }

    /// <inheritdoc/>
    public TValue this[TKey key]
    {
        get => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException($"The given key '{key}' was not present in the dictionary.");
        set => Store.Set(NotNull(key), value);
    }

    /// <inheritdoc cref="IDictionary{TKey, TValue}.TryGetValue"/>
    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (var isPresent, value) = Store.Get(NotNull(key));
        return isPresent;
    }

    /// <summary>The key's value, or the default if it is absent.</summary>
    /// <param name="key">The key to look up.</param>
    public TValue? GetValueOrDefault(TKey key) => TryGetValue(key, out var value) ? value : default;

    /// <inheritdoc cref="GetValueOrDefault(TKey)"/>
    /// <param name="key">The key to look up.</param>
    /// <param name="defaultValue">What an absent key gives.</param>
    public TValue GetValueOrDefault(TKey key, TValue defaultValue) => TryGetValue(key, out var value) ? value : defaultValue;

    /// <inheritdoc cref="IDictionary{TKey, TValue}.ContainsKey"/>
    public bool ContainsKey(TKey key) => TryGetValue(key, out _);

    /// <summary>Whether some key has the value. It takes a shared lock on the whole dictionary.</summary>
    /// <param name="value">The value to look for.</param>
    public bool ContainsValue(TValue value) => Store.Copy().Exists(pair => EqualityComparer<TValue>.Default.Equals(pair.Value, value));

    /// <inheritdoc/>
    public void Add(TKey key, TValue value)
    {
        if (!Store.TryAdd(NotNull(key), value, isTest: false))
        {
            throw new ArgumentException($"An item with the same key has already been added. Key: {key}", nameof(key));
        }
    }

    /// <summary>Adds a key, unless it is there.</summary>
    /// <param name="key">The key to add.</param>
    /// <param name="value">Its value.</param>
    /// <returns>Whether it was added.</returns>
    public bool TryAdd(TKey key, TValue value) => Store.TryAdd(NotNull(key), value, isTest: true);

    /// <inheritdoc/>
    public bool Remove(TKey key) => Remove(key, out _);

    /// <inheritdoc cref="Remove(TKey)"/>
    /// <param name="key">The key to remove.</param>
    /// <param name="value">The value that it had.</param>
    public bool Remove(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (var wasPresent, value) = Store.Remove(NotNull(key));
        return wasPresent;
    }

    /// <summary>Removes every key, under an exclusive lock on the whole dictionary.</summary>
    public void Clear() => Store.Clear();

    /// <summary>
    /// Enumerates under a shared lock on the whole dictionary. The loop may assign the values of keys that are there. Outside a
    /// transaction, and below serializable, it runs over a copy.
    /// </summary>
    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() => Store.GetEnumerator();

    /// <summary>A copy of the entries, made in one operation. The query method of this name would count and then copy.</summary>
    public List<KeyValuePair<TKey, TValue>> ToList() => Store.Copy();

    /// <inheritdoc cref="ToList"/>
    public KeyValuePair<TKey, TValue>[] ToArray() => [.. Store.Copy()];

    /// <summary>Locks a key, present or absent, with the intention locks above it. Every operation on that key in that mode is then covered.</summary>
    /// <param name="transaction">The running transaction.</param>
    /// <param name="key">The key to lock until the transaction ends.</param>
    /// <param name="mode"><see cref="LockMode.Shared"/>, <see cref="LockMode.Update"/> or <see cref="LockMode.Exclusive"/>.</param>
    public void LockKey(Transaction transaction, TKey key, LockMode mode) => Request(transaction, KeyLock(key, mode), isAsync: false).Finished();

    /// <summary>Does what <see cref="LockKey"/> does, and waits without blocking a thread.</summary>
    /// <inheritdoc cref="LockKey" path="/param"/>
    public ValueTask LockKeyAsync(Transaction transaction, TKey key, LockMode mode) => Request(transaction, KeyLock(key, mode), isAsync: true);

    void ICollection<KeyValuePair<TKey, TValue>>.Add(KeyValuePair<TKey, TValue> item) => Add(item.Key, item.Value);

    bool ICollection<KeyValuePair<TKey, TValue>>.Contains(KeyValuePair<TKey, TValue> item) => TryGetValue(item.Key, out var value) && EqualityComparer<TValue>.Default.Equals(value, item.Value);

    bool ICollection<KeyValuePair<TKey, TValue>>.Remove(KeyValuePair<TKey, TValue> item) =>
        Store.Remove(NotNull(item.Key), Tuple.Create(item.Value)).WasPresent;

    void ICollection<KeyValuePair<TKey, TValue>>.CopyTo(KeyValuePair<TKey, TValue>[] array, int arrayIndex) =>
        CountedCopy.Check(Guard, Store.Copy()).CopyTo(array ?? throw new ArgumentNullException(nameof(array)), arrayIndex);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void IScannable.PlanScan(TransactionContext context) => PlanScan(context, null);

    internal void PlanScan(TransactionContext context, KeyRange<TKey>? range) => Access?.Locks.PlanScan(context, range);

    internal override Array Glimpse() => Store.Glimpse();

    private protected override Action TakeContents() => Store.Mover(() => Store = create(Guard));

    private protected static TKey NotNull(TKey key, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(key))] string? name = null) => key ?? throw new ArgumentNullException(name);

    private protected ValueTask Request(Transaction transaction, Func<KeyLocks<TKey, TValue>, LockSequence> locks, bool isAsync) =>
        transaction.Request(
            (Access?.Locks, Sequence: Access is { } access ? locks(access.Locks) : null, Guard.Node),
            static (context, wish) =>
            {
                (wish.Locks ?? throw Violation.LockCallWithoutLocks(context, wish.Node)).Enter(context);
                context.Requests.Add(wish.Sequence!);
            },
            isAsync);

    private static Func<KeyLocks<TKey, TValue>, LockSequence> KeyLock(TKey key, LockMode mode) =>
        mode is LockMode.Shared or LockMode.Update or LockMode.Exclusive
            ? locks => locks.Key(Need.ByHand, NotNull(key), Transaction.ToMode(mode))
            : throw new ArgumentOutOfRangeException(
                nameof(mode), mode, "A key has nothing below it, so its mode must be Shared, Update or Exclusive.");
}
