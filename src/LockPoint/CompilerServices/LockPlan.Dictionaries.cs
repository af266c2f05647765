using System.Runtime.CompilerServices;
using LockPoint.Collections;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

// What a comparer throws for a key is left for the body to find, if it gets that far.
public readonly partial struct LockPlan
{
    /// <summary>Lists the lock of a key, present or absent, with the intention locks above it.</summary>
    /// <typeparam name="TKey">The type of the keys.</typeparam>
    /// <typeparam name="TValue">The type of the values.</typeparam>
    /// <param name="dictionary">The dictionary.</param>
    /// <param name="key">The key.</param>
    /// <param name="mode">How to lock it.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LockPlan LockKey<TKey, TValue>(GuardedDictionaryBase<TKey, TValue>? dictionary, TKey? key, LockMode mode)
        where TKey : notnull =>
        dictionary?.Access is not { } access || key is null ? this
            : With(PlannedEntry(Handle, Unshared, access, key, Transaction.ToMode(mode)), Transaction.ToMode(mode));

    /// <summary>Lists the lock of an element, present or absent, with the intention locks above it.</summary>
    /// <typeparam name="T">The type of the elements.</typeparam>
    /// <param name="set">The set.</param>
    /// <param name="element">The element.</param>
    /// <param name="mode">How to lock it.</param>
    public LockPlan LockKey<T>(GuardedHashSet<T>? set, T? element, LockMode mode) => set?.Access is not { } access ? this
        : With(PlannedEntry(Handle, Unshared, access, new(element!), Transaction.ToMode(mode)), Transaction.ToMode(mode));

    /// <summary>Lists the lock of a set's element for each item of a collection.</summary>
    /// <typeparam name="TElement">The type of the set's elements.</typeparam>
    /// <typeparam name="T">The type of the items.</typeparam>
    /// <param name="set">The set.</param>
    /// <param name="items">A collection that can be enumerated again with no effect.</param>
    /// <param name="select">Leads from an item to its element.</param>
    /// <param name="mode">How to lock each.</param>
    public LockPlan LockEachKey<TElement, T>(GuardedHashSet<TElement>? set, IEnumerable<T>? items, Func<T, TElement?> select, LockMode mode)
    {
        var plan = this;
        foreach (var item in Listed(items))
        {
            plan = plan.LockKey(set, select(item), mode);
        }

        return plan;
    }

    /// <summary>Lists the lock of a key for each element of a collection.</summary>
    /// <typeparam name="TKey">The type of the keys.</typeparam>
    /// <typeparam name="TValue">The type of the values.</typeparam>
    /// <typeparam name="T">The type of the elements.</typeparam>
    /// <param name="dictionary">The dictionary.</param>
    /// <param name="items">A collection that can be enumerated again with no effect.</param>
    /// <param name="select">Leads from an element to its key.</param>
    /// <param name="mode">How to lock each.</param>
    public LockPlan LockEachKey<TKey, TValue, T>(GuardedDictionaryBase<TKey, TValue>? dictionary, IEnumerable<T>? items, Func<T, TKey?> select, LockMode mode)
        where TKey : notnull
    {
        var plan = this;
        foreach (var item in Listed(items))
        {
            plan = plan.LockKey(dictionary, select(item), mode);
        }

        return plan;
    }

    /// <summary>Lists the shared locks of a range of keys.</summary>
    /// <typeparam name="TKey">The type of the keys.</typeparam>
    /// <typeparam name="TValue">The type of the values.</typeparam>
    /// <param name="dictionary">The dictionary.</param>
    /// <param name="first">The least key.</param>
    /// <param name="last">The greatest key.</param>
    public LockPlan LockRange<TKey, TValue>(GuardedSortedDictionary<TKey, TValue>? dictionary, TKey? first, TKey? last)
        where TKey : notnull
    {
        using var use = Handle.Enter();
        try
        {
            dictionary?.PlanScan(BeginListing(use.Context), dictionary.RangeOf(first!, last!));
        }
        catch (Exception error) when (error is not TransactionAbortedException)
        {
            // The range is not valid.
        }

        return this;
    }

    private static Entry<TKey, TValue>? PlannedEntry<TKey, TValue>(
        Transaction transaction, TransactionContext? unshared, DictionaryAccess<TKey, TValue> access, TKey key, Mode mode)
        where TKey : notnull
    {
        try
        {
            if (unshared is not null && access.IsCovered(unshared, mode == Mode.S ? Mode.S : Mode.X))
            {
                return null;
            }

            // If the entry goes before it is locked, the access locks the next one; an async body must not be left to do that.
            if (unshared is { } context && !context.Takes(SlowPaths.NewLocks & ~SlowPaths.Listing)
                && !context.Has(TransactionTraits.Async)
                && access.Table.Find(key) is { IsPresent: true } entry
                && entry.Manager == context.Manager && access.Table.Node.Is(NodeTraits.Resolved))
            {
                return entry;
            }

            return PinnedEntry(transaction, access.Locks, key, mode);
        }
        catch (Exception error) when (error is not TransactionAbortedException)
        {
            return null;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Entry<TKey, TValue>? PinnedEntry<TKey, TValue>(Transaction transaction, KeyLocks<TKey, TValue> locks, TKey key, Mode mode)
        where TKey : notnull
    {
        using var use = transaction.Enter();
        var context = BeginListing(use.Context);
        locks.Enter(context, Need.Planned);
        if (locks.AreCovered(context, mode))
        {
            return null;
        }

        if ((mode != Mode.S || context.Isolation == Isolation.Serializable) && locks.PlannedEntry(context, key) is { } entry)
        {
            Binding.Claim(context, entry, isUsed: false);
            return entry;
        }

        context.Requests.Add(new PlannedSequence(locks.Key(Need.Planned, key, mode)));
        return null;
    }
}
