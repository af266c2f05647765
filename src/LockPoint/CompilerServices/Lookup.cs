using System.ComponentModel;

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
}
