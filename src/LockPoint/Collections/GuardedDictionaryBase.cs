using System.Collections;
using System.Collections.ObjectModel;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using LockPoint.Collections;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint;

/// <summary>
/// What the guarded dictionaries have in common. Each is a resource whose keys, absent ones too, are locked one by one under
/// intention locks, and whose changes roll back. Outside a transaction, a key is read as it was last committed, and any other
/// operation is a transaction of its own.
/// </summary>
/// <typeparam name="TKey">The type of the keys.</typeparam>
/// <typeparam name="TValue">The type of the values, which should be immutable or resources.</typeparam>
[Resource]
[DebuggerDisplay("Count = {access.Table.Count}")]
[SuppressMessage("Naming", "CA1710", Justification = "Its two subclasses have the suffix.")]
public abstract class GuardedDictionaryBase<TKey, TValue> : IResource, IDictionary<TKey, TValue>, IReadOnlyDictionary<TKey, TValue>, IScannable
    where TKey : notnull
{
    private readonly DictionaryAccess<TKey, TValue> access;
    private ResourceLock state;

    private protected GuardedDictionaryBase(IResource? parent, Func<LockNode, KeyLocks<TKey, TValue>> makeLocks)
    {
        if (parent is { Scheme: not Scheme.TwoPhase })
        {
            throw new ArgumentException($"A guarded dictionary is protected by two-phase locks, so its parent cannot have Scheme.{parent.Scheme}.", nameof(parent));
        }

        (Parent, state) = (parent, new ResourceLock(SetUp.Construct(Scheme.TwoPhase)));
        access = new(makeLocks(state.NodeOf(this)));
    }

    /// <summary>The resource above this one, whose lock covers the whole dictionary.</summary>
    public IResource? Parent { get; }

    /// <summary>The number of keys. It takes a shared lock on the whole dictionary.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public int Count => access.Run(0, static (self, context, _) => self.Count(context));

    /// <summary>A copy of the keys, made under a shared lock on the whole dictionary.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ICollection<TKey> Keys => CopyOf(static pair => pair.Key);

    /// <summary>A copy of the values, made under a shared lock on the whole dictionary.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ICollection<TValue> Values => CopyOf(static pair => pair.Value);

    ref ResourceLock IResource.LockState => ref state;

    Scheme IResource.Scheme => Scheme.TwoPhase;

    bool ICollection<KeyValuePair<TKey, TValue>>.IsReadOnly => false;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    IEnumerable<TKey> IReadOnlyDictionary<TKey, TValue>.Keys => Keys;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    IEnumerable<TValue> IReadOnlyDictionary<TKey, TValue>.Values => Values;

    internal DictionaryAccess<TKey, TValue> Access => access;

    private static bool IsInTransaction => Ambient.OnThread is not null || Ambient.Flow is not null;

    /// <inheritdoc/>
    public TValue this[TKey key]
    {
        get => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException($"The given key '{key}' was not present in the dictionary.");
        set
        {
            if (TryFindHeld(key, Mode.X, out var context, out var entry) && entry is not null)
            {
                context.Undo.Add(entry, DictionaryAccess<TKey, TValue>.Overwritten, entry.Value);
                DirtyReads.Store(context, entry, ref entry.Value, value);
            }
            else
            {
                access.Run((key, value), static (self, context, pair) => self.Put(context, pair.key, pair.value, overwrites: true));
            }
        }
    }

    /// <inheritdoc cref="IDictionary{TKey, TValue}.TryGetValue"/>
    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (var isPresent, value) = TryFindHeld(key, Mode.S, out _, out var entry) ? (entry is null ? default : (true, entry.Value))
            : IsInTransaction ? access.Run(key, static (self, context, key) => self.Get(context!, key))
            : access.GetCommitted(key);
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
    public bool ContainsValue(TValue value) => Copy(null).Exists(pair => EqualityComparer<TValue>.Default.Equals(pair.Value, value));

    /// <inheritdoc/>
    public void Add(TKey key, TValue value)
    {
        if (!access.Run((key: NotNull(key), value), static (self, context, pair) => self.Put(context, pair.key, pair.value, overwrites: false)))
        {
            throw new ArgumentException($"An item with the same key has already been added. Key: {key}", nameof(key));
        }
    }

    /// <summary>Adds a key, unless it is there.</summary>
    /// <param name="key">The key to add.</param>
    /// <param name="value">Its value.</param>
    /// <returns>Whether it was added.</returns>
    public bool TryAdd(TKey key, TValue value) => access.Run((key: NotNull(key), value), static (self, context, pair) => self.TryAdd(context, pair.key, pair.value));

    /// <inheritdoc/>
    public bool Remove(TKey key) => Remove(key, out _);

    /// <inheritdoc cref="Remove(TKey)"/>
    /// <param name="key">The key to remove.</param>
    /// <param name="value">The value that it had.</param>
    public bool Remove(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (var wasPresent, value) = access.Run(NotNull(key), static (self, context, key) => self.Remove(context, key, expected: null));
        return wasPresent;
    }

    /// <summary>Removes every key, under an exclusive lock on the whole dictionary.</summary>
    public void Clear() => access.Run(0, static (self, context, _) => self.Clear(context));

    /// <summary>
    /// Enumerates under a shared lock on the whole dictionary. The loop may assign the values of keys that are there. Outside a
    /// transaction, and below serializable, it runs over a copy.
    /// </summary>
    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() => !IsInTransaction ? Copy(null).GetEnumerator() : access.Run(0, static (self, context, _) =>
        new ChangeWatch<TKey, TValue>(self.Table, context!) is var watch && self.LockWhole(context!) ? new LiveEnumerator<TKey, TValue>(self, watch) : watch.Watch(self.Copy(context, null)));

    /// <summary>A copy of the entries, made in one operation. The query method of this name would count and then copy.</summary>
    public List<KeyValuePair<TKey, TValue>> ToList() => Copy(null);

    /// <inheritdoc cref="ToList"/>
    public KeyValuePair<TKey, TValue>[] ToArray() => [.. Copy(null)];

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
        access.Run((Key: NotNull(item.Key), item.Value), static (self, context, pair) => self.Remove(context, pair.Key, Tuple.Create(pair.Value))).WasPresent;

    void ICollection<KeyValuePair<TKey, TValue>>.CopyTo(KeyValuePair<TKey, TValue>[] array, int arrayIndex) => Copy(null).CopyTo(array ?? throw new ArgumentNullException(nameof(array)), arrayIndex);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void IScannable.PlanScan(TransactionContext context) => PlanScan(context, null);

    internal void PlanScan(TransactionContext context, KeyRange<TKey>? range)
    {
        access.Locks.Enter(context, Need.Planned);
        context.Requests.Add(new PlannedSequence(
            context.Isolation == Isolation.Serializable ? access.Locks.Scan(Need.Planned, range) : new WeakScan<TKey, TValue>(Need.Planned, access.Table, range)));
    }

    private protected static TKey NotNull(TKey key, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(key))] string? name = null) => key ?? throw new ArgumentNullException(name);

    private protected List<KeyValuePair<TKey, TValue>> Copy(KeyRange<TKey>? range) => access.Run(range, static (self, context, range) => self.Copy(context, range));

    private protected ValueTask Request(Transaction transaction, LockSequence locks, bool isAsync) => transaction.Request(
        (access.Locks, locks),
        static (context, wish) =>
        {
            wish.Locks.Enter(context);
            context.Requests.Add(wish.locks);
        },
        isAsync);

    private LockSequence KeyLock(TKey key, LockMode mode) => mode is LockMode.Shared or LockMode.Update or LockMode.Exclusive
        ? access.Locks.Key(Need.ByHand, NotNull(key), Transaction.ToMode(mode))
        : throw new ArgumentOutOfRangeException(nameof(mode), mode, "A key has nothing below it, so its mode must be Shared, Update or Exclusive.");

    /// <summary>Whether lock words alone allow the access. The entry is null if the key is absent.</summary>
    private bool TryFindHeld(TKey key, Mode mode, out TransactionContext context, out Entry<TKey, TValue>? entry)
    {
        NotNull(key);
        (context, entry) = (Ambient.OnThread!, null);
        if (context is null)
        {
            return false;
        }

        // A search counts only if the lock was there before it.
        var isCovered = access.IsCovered(context, mode);
        var found = access.Table.Find(key);
        var isHeld = isCovered || (found is not null && context.TryAccessThin(found, mode) && found.IsPresent);
        entry = found is { IsPresent: true } ? found : null;
        return isHeld;
    }

    private ReadOnlyCollection<T> CopyOf<T>(Converter<KeyValuePair<TKey, TValue>, T> select) => new(Copy(null).ConvertAll(select));
}
