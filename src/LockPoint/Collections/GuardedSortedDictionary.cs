using LockPoint.Collections;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>A sorted dictionary for transactions. A range is read under next-key locks, so no phantom appears in it, and writers elsewhere proceed.</summary>
/// <inheritdoc cref="GuardedDictionaryBase{TKey, TValue}" path="/typeparam"/>
public sealed class GuardedSortedDictionary<TKey, TValue> : GuardedDictionaryBase<TKey, TValue>
    where TKey : notnull
{
    /// <summary>Creates an empty dictionary with no parent.</summary>
    public GuardedSortedDictionary()
        : this(parent: null, comparer: null)
    {
    }

    /// <summary>Creates an empty dictionary with no parent.</summary>
    /// <param name="comparer">Orders the keys, or <see langword="null"/> for the default.</param>
    public GuardedSortedDictionary(IComparer<TKey>? comparer)
        : this(parent: null, comparer)
    {
    }

    /// <summary>Creates an empty dictionary.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    /// <param name="comparer">Orders the keys, or <see langword="null"/> for the default.</param>
    public GuardedSortedDictionary(IResource? parent, IComparer<TKey>? comparer = null)
        : base(parent, guard => DictionaryStore<TKey, TValue>.Sorted(guard, comparer ?? Comparer<TKey>.Default)) =>
            Comparer = comparer ?? Comparer<TKey>.Default;

    /// <summary>What orders the keys.</summary>
    public IComparer<TKey> Comparer { get; }

    /// <summary>A copy of the entries from one key to another, both included, in order. It locks them and the gaps around them.</summary>
    /// <param name="first">The least key wanted, which need not be present.</param>
    /// <param name="last">The greatest key wanted, which need not be present.</param>
    public IReadOnlyList<KeyValuePair<TKey, TValue>> Range(TKey first, TKey last) => Store.Copy(RangeOf(first, last));

    /// <summary>The entry with the least key. It locks that key and the gap before it.</summary>
    /// <exception cref="InvalidOperationException">The dictionary is empty.</exception>
    public KeyValuePair<TKey, TValue> First() => Store.Step(new(IsForward: true)) ?? throw Empty();

    /// <summary>The entry with the greatest key. It locks that key and the gap after it.</summary>
    /// <exception cref="InvalidOperationException">The dictionary is empty.</exception>
    public KeyValuePair<TKey, TValue> Last() => Store.Step(new(IsForward: false)) ?? throw Empty();

    /// <summary>What <see cref="First"/> gives, or the default if there is no entry.</summary>
    public KeyValuePair<TKey, TValue> FirstOrDefault() => Store.Step(new(IsForward: true)) ?? default;

    /// <summary>What <see cref="Last"/> gives, or the default if there is no entry.</summary>
    public KeyValuePair<TKey, TValue> LastOrDefault() => Store.Step(new(IsForward: false)) ?? default;

    /// <summary>Does what <see cref="First"/> does, and says whether there is an entry.</summary>
    /// <param name="entry">The entry with the least key.</param>
    public bool TryGetFirst(out KeyValuePair<TKey, TValue> entry) => TryStep(new(IsForward: true), out entry);

    /// <summary>Does what <see cref="Last"/> does, and says whether there is an entry.</summary>
    /// <param name="entry">The entry with the greatest key.</param>
    public bool TryGetLast(out KeyValuePair<TKey, TValue> entry) => TryStep(new(IsForward: false), out entry);

    /// <summary>
    /// The entries in ascending order, each found and locked as the loop reaches it. The loop may add and remove keys. Outside a
    /// transaction it runs over a copy.
    /// </summary>
    public IEnumerable<KeyValuePair<TKey, TValue>> Ascending() => Walk(new(IsForward: true));

    /// <inheritdoc cref="Ascending()"/>
    /// <param name="from">The least key wanted, which need not be present.</param>
    public IEnumerable<KeyValuePair<TKey, TValue>> Ascending(TKey from) =>
        Walk(new(IsForward: true, HasKey: true, NotNull(from), IncludesKey: true));

    /// <summary>What <see cref="Ascending()"/> gives, from the greatest key down.</summary>
    public IEnumerable<KeyValuePair<TKey, TValue>> Descending() => Walk(new(IsForward: false));

    /// <inheritdoc cref="Descending()"/>
    /// <param name="from">The greatest key wanted, which need not be present.</param>
    public IEnumerable<KeyValuePair<TKey, TValue>> Descending(TKey from) =>
        Walk(new(IsForward: false, HasKey: true, NotNull(from), IncludesKey: true));

    /// <summary>Takes the shared locks of <see cref="Range"/>, with the intention locks above them, until the transaction ends.</summary>
    /// <param name="transaction">The running transaction.</param>
    /// <param name="first">The least key of the range.</param>
    /// <param name="last">The greatest key of the range.</param>
    public void LockRange(Transaction transaction, TKey first, TKey last) =>
        Request(transaction, locks => locks.Scan(Need.ByHand, RangeOf(first, last)), isAsync: false).Finished();

    /// <summary>Does what <see cref="LockRange"/> does, and waits without blocking a thread.</summary>
    /// <inheritdoc cref="LockRange" path="/param"/>
    public ValueTask LockRangeAsync(Transaction transaction, TKey first, TKey last) =>
        Request(transaction, locks => locks.Scan(Need.ByHand, RangeOf(first, last)), isAsync: true);

    internal KeyRange<TKey> RangeOf(TKey first, TKey last) => Comparer.Compare(NotNull(first), NotNull(last)) <= 0
        ? new(first, last)
        : throw new ArgumentException("The first key of a range must not be greater than its last.", nameof(first));

    private static InvalidOperationException Empty() => new("The dictionary is empty.");

    private bool TryStep(Cursor<TKey> cursor, out KeyValuePair<TKey, TValue> entry)
    {
        var found = Store.Step(cursor);
        entry = found.GetValueOrDefault();
        return found is not null;
    }

    private IEnumerable<KeyValuePair<TKey, TValue>> Walk(Cursor<TKey> cursor)
    {
        var steps = Steps(cursor);
        using var each = CollectionGuard.IsInTransaction
            ? Enumerators.Checked(steps, () => 0)
            : Guard.Atomically(writes: false, steps.ToList).GetEnumerator();
        while (each.MoveNext())
        {
            yield return each.Current;
        }
    }

    private IEnumerable<KeyValuePair<TKey, TValue>> Steps(Cursor<TKey> cursor)
    {
        for (; TryStep(cursor, out var entry); cursor = new(cursor.IsForward, HasKey: true, entry.Key))
        {
            yield return entry;
        }
    }
}
