using System.Collections;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>A guarded collection of elements.</summary>
/// <typeparam name="T">The type of the elements, which should be immutable or resources.</typeparam>
public abstract class GuardedCollection<T> : GuardedCollection, ICollection<T>, IReadOnlyCollection<T>, ICollection
{
    private protected GuardedCollection(IResource? parent)
        : base(parent)
    {
    }

    /// <summary>The number of elements.</summary>
    public abstract int Count { get; }

    int ICollection<T>.Count => CountedCopy.Note(Guard, Count);

    bool ICollection<T>.IsReadOnly => false;

    bool ICollection.IsSynchronized => false;

    object ICollection.SyncRoot => this;

    /// <inheritdoc/>
    public abstract void Clear();

    /// <inheritdoc/>
    public abstract bool Contains(T item);

    /// <summary>A copy of the elements in the order of enumeration, made in one operation.</summary>
    public abstract T[] ToArray();

    /// <inheritdoc cref="ToArray"/>
    public List<T> ToList() => [.. ToArray()];

    /// <inheritdoc/>
    public void CopyTo(T[] array, int arrayIndex) => ((ICollection)this).CopyTo(array, arrayIndex);

    /// <summary>
    /// Enumerates under a shared lock on the whole collection. Outside a transaction, and below repeatable read, it runs over a copy.
    /// </summary>
    public abstract IEnumerator<T> GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection.CopyTo(Array array, int index)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentOutOfRangeException.ThrowIfNegative(index);

        // .NET's list and set throw a plain ArgumentException for that.
        ArgumentOutOfRangeException.ThrowIfGreaterThan(this is IList<T> or ISet<T> ? 0 : index, array.Length, nameof(index));
        ((ICollection)ToList()).CopyTo(array, index);
    }

    void ICollection<T>.CopyTo(T[] array, int arrayIndex) =>
        CountedCopy.Check(Guard, ToList()).CopyTo(array ?? throw new ArgumentNullException(nameof(array)), arrayIndex);

    void ICollection<T>.Add(T item) => Append(item);

    bool ICollection<T>.Remove(T item) => RemoveOne(item);

    /// <summary>Adds the element that is enumerated last, so that what a serializer has written comes back in its order.</summary>
    private protected abstract void Append(T item);

    private protected abstract bool RemoveOne(T item);

    /// <summary>Enumerates the user's sequence once, and before any lock or retry of the operation.</summary>
    private protected static T[] Listed(
        IEnumerable<T> items, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(items))] string? name = null) =>
        items is GuardedCollection<T> guarded ? guarded.ToArray() : [.. items ?? throw new ArgumentNullException(name)];

    private protected IEnumerator<T> Enumerate<TVersion>(Func<IEnumerable<T>> live, Func<TVersion> version) =>
        Guard.TryEnter(Use.Contents) ? Enumerators.Checked(live(), version) : ToArray().AsEnumerable().GetEnumerator();
}
