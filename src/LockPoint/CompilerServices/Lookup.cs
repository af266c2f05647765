using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.ComponentModel;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

/// <summary>Looks up ahead of the body what it will lock. Whatever goes wrong here is left for the body to find. For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Lookup
{
    /// <summary>The element at an index, or <see langword="null"/>.</summary>
    /// <typeparam name="T">The type of the elements.</typeparam>
    /// <param name="items">An array or a list of the standard library.</param>
    /// <param name="index">Any index.</param>
    public static T? Element<T>(IReadOnlyList<T>? items, int index)
        where T : class?
    {
        try
        {
            return items is not null && (uint)index < (uint)items.Count ? items[index] : null;
        }
        catch (SystemException)
        {
            // The lock that protects the list may be among those still to be taken.
            return null;
        }
    }

    /// <summary>The value for a key, or <see langword="null"/>.</summary>
    /// <typeparam name="TKey">The type of the keys.</typeparam>
    /// <typeparam name="TValue">The type of the values.</typeparam>
    /// <param name="items">A dictionary of the standard library.</param>
    /// <param name="key">Any key.</param>
    public static TValue? Value<TKey, TValue>(IReadOnlyDictionary<TKey, TValue>? items, TKey key)
        where TValue : class?
    {
        try
        {
            return items is not null && key is not null && items.TryGetValue(key, out var value) ? value : null;
        }
        catch (SystemException)
        {
            return null;
        }
    }

    /// <summary>The collection, or <see langword="null"/> if reading it could run the user's code. The body then locks as it goes.</summary>
    /// <typeparam name="T">The collection's static type.</typeparam>
    /// <param name="items">Any collection.</param>
    public static T? IfPlain<T>(T? items)
        where T : class? => items is null or Array || HoldsItsElements(items.GetType()) ? items : Skip<T>();

    /// <summary>The dictionary, or <see langword="null"/> if a lookup could run the user's comparer. The body then locks as it goes.</summary>
    /// <typeparam name="TKey">The type of the keys.</typeparam>
    /// <typeparam name="TValue">The type of the values.</typeparam>
    /// <param name="items">Any dictionary.</param>
    public static IReadOnlyDictionary<TKey, TValue>? IfPlainKeys<TKey, TValue>(IReadOnlyDictionary<TKey, TValue>? items)
        where TKey : notnull
    {
        object? comparer = items switch
        {
            Dictionary<TKey, TValue> hashed => hashed.Comparer,
            ConcurrentDictionary<TKey, TValue> hashed => hashed.Comparer,
            FrozenDictionary<TKey, TValue> hashed => hashed.Comparer,
            ImmutableDictionary<TKey, TValue> hashed => hashed.KeyComparer,
            SortedDictionary<TKey, TValue> sorted => sorted.Comparer,
            SortedList<TKey, TValue> sorted => sorted.Comparer,
            ImmutableSortedDictionary<TKey, TValue> sorted => sorted.KeyComparer,
            _ => null,
        };
        var isPlain = comparer == EqualityComparer<TKey>.Default || comparer == Comparer<TKey>.Default
            || (comparer is StringComparer && comparer.GetType().Assembly == typeof(StringComparer).Assembly);
        return isPlain || items is null ? items : Skip<IReadOnlyDictionary<TKey, TValue>>();
    }

    /// <summary>The wrappers of <c>ObjectModel</c> pass each call on. The compiler's own, for collection expressions, have no namespace.</summary>
    private static bool HoldsItsElements(Type type) => type.Namespace is null
        ? type.Name.StartsWith("<>z__ReadOnly", StringComparison.Ordinal)
        : type.Namespace is "System.Collections.Generic" or "System.Collections.Concurrent"
            or "System.Collections.Immutable" or "System.Collections.Frozen";

    /// <summary>The plan no longer knows what is held, so it must release nothing early.</summary>
    private static T? Skip<T>()
        where T : class?
    {
        if (Ambient.TryEnter(out var use))
        {
            (use.Context.IsJoined ? null : use.Context.Control)?.KeepAllLocks();
            use.Dispose();
        }

        return null;
    }
}
