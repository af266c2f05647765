using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>A <see cref="Queue{T}"/> for transactions, with one lock.</summary>
/// <inheritdoc cref="GuardedCollection{T}" path="/typeparam"/>
[CollectionBuilder(typeof(GuardedCollection), "CreateQueue")]
[SuppressMessage("Naming", "CA1711", Justification = "It stands in for .NET's queue.")]
public sealed class GuardedQueue<T> : GuardedCollection<T>
{
    private Sequence<T> items;

    /// <summary>Creates an empty queue.</summary>
    public GuardedQueue()
        : this(parent: null)
    {
    }

    /// <summary>Creates an empty queue under a parent.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    public GuardedQueue(IResource? parent)
        : base(parent) => items = Sequence<T>.For(Guard);

    /// <summary>Creates an empty queue with room for some elements.</summary>
    /// <param name="capacity">How many.</param>
    public GuardedQueue(int capacity)
        : this() => items.EnsureCapacity(capacity);

    /// <summary>Creates a queue of a sequence's elements.</summary>
    /// <param name="collection">What to copy.</param>
    public GuardedQueue(IEnumerable<T> collection)
        : this() => items.AddRange(Listed(collection));

    /// <inheritdoc cref="GuardedQueue{T}.GuardedQueue(IEnumerable{T})"/>
    public GuardedQueue(GuardedCollection<T> collection)
        : this((IEnumerable<T>)collection)
    {
    }

    /// <inheritdoc/>
    public override int Count => items.CountNow();

    /// <summary>How many elements there is room for.</summary>
    public int Capacity => items.CapacityNow();

    /// <inheritdoc cref="Queue{T}.Enqueue"/>
    public void Enqueue(T item) => items.Append(item);

    /// <inheritdoc cref="Queue{T}.Dequeue"/>
    public T Dequeue() => TryDequeue(out var item) ? item : throw Empty();

    /// <inheritdoc cref="Queue{T}.Peek"/>
    public T Peek() => TryPeek(out var item) ? item : throw Empty();

    /// <inheritdoc cref="Queue{T}.TryDequeue"/>
    public bool TryDequeue([MaybeNullWhen(false)] out T result)
    {
        (var isPresent, result) = items.End(last: false, Use.Write);
        return isPresent;
    }

    /// <inheritdoc cref="Queue{T}.TryPeek"/>
    public bool TryPeek([MaybeNullWhen(false)] out T result)
    {
        (var isPresent, result) = items.End(last: false, Use.Count);
        return isPresent;
    }

    /// <summary>Keeps room for just so many elements.</summary>
    /// <param name="capacity">How many, and no fewer than there are.</param>
    public void TrimExcess(int capacity) => items.SetCapacity(capacity);

    /// <inheritdoc/>
    public override void Clear() => items.Clear();

    /// <inheritdoc/>
    public override bool Contains(T item) => items.IndexOf(item) >= 0;

    /// <summary>Makes room for at least so many elements, and returns how many there is room for.</summary>
    /// <param name="capacity">How many.</param>
    public int EnsureCapacity(int capacity) => items.EnsureCapacity(capacity);

    /// <summary>Gives up the room that is not in use.</summary>
    public void TrimExcess() => items.TrimExcess();

    /// <inheritdoc/>
    public override T[] ToArray() => items.ToArray();

    /// <inheritdoc/>
    public override IEnumerator<T> GetEnumerator() => Enumerate(() => items.View, () => items.Version);

    internal override Array Glimpse() => items.Glimpse();

    private protected override Action TakeContents() => items.Mover(() => items = Sequence<T>.For(Guard));

    private protected override void Append(T item) => Enqueue(item);

    private protected override bool RemoveOne(T item) => items.Remove(item);

    private static InvalidOperationException Empty() => new("Queue empty.");
}
