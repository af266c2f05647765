using LockPoint.Collections;

namespace LockPoint;

/// <summary>A hashed dictionary for transactions. Operations on different keys, insertions included, do not block each other.</summary>
/// <inheritdoc cref="GuardedDictionaryBase{TKey, TValue}" path="/typeparam"/>
public sealed class GuardedDictionary<TKey, TValue> : GuardedDictionaryBase<TKey, TValue>
    where TKey : notnull
{
    /// <summary>Creates an empty dictionary with no parent.</summary>
    public GuardedDictionary()
        : this(parent: null, comparer: null)
    {
    }

    /// <summary>Creates an empty dictionary with no parent.</summary>
    /// <param name="comparer">Tells keys apart, or <see langword="null"/> for the default.</param>
    public GuardedDictionary(IEqualityComparer<TKey>? comparer)
        : this(parent: null, comparer)
    {
    }

    /// <summary>Creates an empty dictionary.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    /// <param name="comparer">Tells keys apart, or <see langword="null"/> for the default.</param>
    public GuardedDictionary(IResource? parent, IEqualityComparer<TKey>? comparer = null)
        : base(parent, guard => DictionaryStore<TKey, TValue>.Hashed(guard, comparer)) => Comparer = comparer ?? EqualityComparer<TKey>.Default;

    /// <summary>What tells the keys apart.</summary>
    public IEqualityComparer<TKey> Comparer { get; }
}
