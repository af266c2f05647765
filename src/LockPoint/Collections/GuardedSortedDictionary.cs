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
    /// <param name="parent">The two-phase resource above it, if any.</param>
    /// <param name="comparer">Orders the keys, or <see langword="null"/> for the default.</param>
    public GuardedSortedDictionary(IResource? parent, IComparer<TKey>? comparer = null)
        : base(parent, node => new NextKeyLocks<TKey, TValue>(new(node, comparer)))
    {
    }

    /// <summary>What orders the keys.</summary>
    public IComparer<TKey> Comparer => ((SkipList<TKey, TValue>)Access.Table).Comparer;

    /// <summary>A copy of the entries from one key to another, both included, in order. It locks them and the gaps around them.</summary>
    /// <param name="first">The least key wanted, which need not be present.</param>
    /// <param name="last">The greatest key wanted, which need not be present.</param>
    public IReadOnlyList<KeyValuePair<TKey, TValue>> Range(TKey first, TKey last) => Copy(RangeOf(first, last));

    /// <summary>Takes the shared locks of <see cref="Range"/>, with the intention locks above them, until the transaction ends.</summary>
    /// <param name="transaction">The running transaction.</param>
    /// <param name="first">The least key of the range.</param>
    /// <param name="last">The greatest key of the range.</param>
    public void LockRange(Transaction transaction, TKey first, TKey last) => Request(transaction, Access.Locks.Scan(Need.ByHand, RangeOf(first, last)), isAsync: false).Finished();

    /// <summary>Does what <see cref="LockRange"/> does, and waits without blocking a thread.</summary>
    /// <inheritdoc cref="LockRange" path="/param"/>
    public ValueTask LockRangeAsync(Transaction transaction, TKey first, TKey last) => Request(transaction, Access.Locks.Scan(Need.ByHand, RangeOf(first, last)), isAsync: true);

    internal KeyRange<TKey> RangeOf(TKey first, TKey last) => Comparer.Compare(NotNull(first), NotNull(last)) <= 0
        ? new(first, last)
        : throw new ArgumentException("The first key of a range must not be greater than its last.", nameof(first));
}
