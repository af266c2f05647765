using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>
/// A <see cref="PriorityQueue{TElement, TPriority}"/> for transactions, with one lock. It enumerates its elements, each as the key
/// of a pair with its priority, in no useful order.
/// </summary>
/// <typeparam name="TElement">The type of the elements, which should be immutable or resources.</typeparam>
/// <typeparam name="TPriority">The type of the priorities. The least comes out first.</typeparam>
[CollectionBuilder(typeof(GuardedCollection), "CreatePriorityQueue")]
[SuppressMessage("Naming", "CA1711", Justification = "It stands in for .NET's priority queue.")]
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their required parameters.")]
public sealed class GuardedPriorityQueue<TElement, TPriority> : GuardedCollection<KeyValuePair<TElement, TPriority>>
{
    private Heap<TElement, TPriority> heap;

    /// <summary>Creates an empty queue.</summary>
    public GuardedPriorityQueue()
        : this(parent: null, comparer: null)
    {
    }

    /// <summary>Creates an empty queue.</summary>
    /// <param name="comparer">Orders the priorities, or <see langword="null"/> for the default.</param>
    public GuardedPriorityQueue(IComparer<TPriority>? comparer)
        : this(parent: null, comparer)
    {
    }

    /// <summary>Creates an empty queue under a parent.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    /// <param name="comparer">Orders the priorities, or <see langword="null"/> for the default.</param>
    public GuardedPriorityQueue(IResource? parent, IComparer<TPriority>? comparer = null)
        : base(parent) => heap = new(Guard, comparer ?? Comparer<TPriority>.Default);

    /// <summary>Creates an empty queue with room for some elements.</summary>
    /// <param name="initialCapacity">How many.</param>
    /// <param name="comparer">Orders the priorities, or <see langword="null"/> for the default.</param>
    public GuardedPriorityQueue(int initialCapacity, IComparer<TPriority>? comparer = null)
        : this(comparer) => EnsureCapacity(initialCapacity);

    /// <summary>Creates a queue of some elements.</summary>
    /// <param name="items">The elements, with their priorities.</param>
    /// <param name="comparer">Orders the priorities, or <see langword="null"/> for the default.</param>
    public GuardedPriorityQueue(IEnumerable<(TElement Element, TPriority Priority)> items, IComparer<TPriority>? comparer = null)
        : this(comparer) => EnqueueRange(items);

    /// <inheritdoc/>
    public override int Count => heap.Items.CountNow();

    /// <summary>How many elements there is room for.</summary>
    public int Capacity => heap.Items.CapacityNow();

    /// <summary>What orders the priorities.</summary>
    public IComparer<TPriority> Comparer => heap.Comparer;

    /// <summary>A copy of the elements with their priorities, in no useful order.</summary>
    public IReadOnlyCollection<(TElement Element, TPriority Priority)> UnorderedItems =>
        Array.ConvertAll(ToArray(), item => (item.Key, item.Value));

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.Enqueue"/>
    public void Enqueue(TElement element, TPriority priority) => Append(new(element, priority));

    /// <summary>Adds some elements.</summary>
    /// <param name="items">The elements, with their priorities.</param>
    public void EnqueueRange(IEnumerable<(TElement Element, TPriority Priority)> items)
    {
        ArgumentNullException.ThrowIfNull(items);
        var added = items.Select(item => KeyValuePair.Create(item.Element, item.Priority)).ToArray();
        Guard.Run(Use.Write, heap, added, static (heap, added) => heap.AddRange(added));
    }

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.EnqueueRange(IEnumerable{TElement}, TPriority)"/>
    public void EnqueueRange(IEnumerable<TElement> elements, TPriority priority)
    {
        ArgumentNullException.ThrowIfNull(elements);
        EnqueueRange(elements.Select(element => (element, priority)));
    }

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.Dequeue"/>
    public TElement Dequeue() => TryDequeue(out var element, out _) ? element : throw Empty();

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.Peek"/>
    public TElement Peek() => TryPeek(out var element, out _) ? element : throw Empty();

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.TryDequeue"/>
    public bool TryDequeue([MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority)
    {
        (var isPresent, (element, priority)) = Guard.Run(Use.Write | Use.Count, heap, 0, static (heap, _) =>
            heap.Items.End(last: false, Use.Count).IsPresent ? (true, heap.RemoveAt(0)) : default);
        return isPresent;
    }

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.TryPeek"/>
    public bool TryPeek([MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority)
    {
        (var isPresent, (element, priority)) = heap.Items.End(last: false, Use.Count);
        return isPresent;
    }

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.DequeueEnqueue"/>
    public TElement DequeueEnqueue(TElement element, TPriority priority) =>
        Guard.Run(Use.Update, heap, KeyValuePair.Create(element, priority), static (heap, item) =>
            heap.Items.Count == 0 ? throw Empty() : ReplaceLeast(heap, item));

    /// <inheritdoc cref="PriorityQueue{TElement, TPriority}.EnqueueDequeue"/>
    public TElement EnqueueDequeue(TElement element, TPriority priority) =>
        Guard.Run(Use.Update, heap, KeyValuePair.Create(element, priority), static (heap, item) =>
            heap.Items.Count > 0 && heap.Comparer.Compare(item.Value, heap.Items[0].Value) > 0 ? ReplaceLeast(heap, item) : item.Key);

    /// <summary>Removes one occurrence of an element, after a linear search.</summary>
    /// <param name="element">What to look for.</param>
    /// <param name="removedElement">The element that was there.</param>
    /// <param name="priority">Its priority.</param>
    /// <param name="equalityComparer">Tells elements apart, or <see langword="null"/> for the default.</param>
    public bool Remove(
        TElement element,
        [MaybeNullWhen(false)] out TElement removedElement,
        [MaybeNullWhen(false)] out TPriority priority,
        IEqualityComparer<TElement>? equalityComparer = null)
    {
        var equality = equalityComparer ?? EqualityComparer<TElement>.Default;
        (var wasPresent, (removedElement, priority)) = RemoveFirst(item => equality.Equals(element, item.Key));
        return wasPresent;
    }

    /// <inheritdoc/>
    public override bool Contains(KeyValuePair<TElement, TPriority> item) => heap.Items.IndexOf(item) >= 0;

    /// <inheritdoc/>
    public override void Clear() => heap.Items.Clear();

    /// <summary>Makes room for at least so many elements, and returns how many there is room for.</summary>
    /// <param name="capacity">How many.</param>
    public int EnsureCapacity(int capacity) => heap.Items.EnsureCapacity(capacity);

    /// <summary>Gives up the room that is not in use.</summary>
    public void TrimExcess() => heap.Items.TrimExcess();

    /// <inheritdoc/>
    public override KeyValuePair<TElement, TPriority>[] ToArray() => heap.Items.ToArray();

    /// <inheritdoc/>
    public override IEnumerator<KeyValuePair<TElement, TPriority>> GetEnumerator() =>
        Enumerate(() => heap.Items.View, () => heap.Items.Version);

    internal override Array Glimpse() => heap.Items.Glimpse();

    private protected override Action TakeContents() => heap.Items.Mover(() => (heap = new(Guard, Comparer)).Items);

    private protected override void Append(KeyValuePair<TElement, TPriority> item) =>
        Guard.Run(Use.Write, heap, item, static (heap, item) => heap.Add(item));

    private protected override bool RemoveOne(KeyValuePair<TElement, TPriority> item) => RemoveFirst(other => other.Equals(item)).WasPresent;

    private static InvalidOperationException Empty() => new("Queue empty.");

    private static TElement ReplaceLeast(Heap<TElement, TPriority> heap, KeyValuePair<TElement, TPriority> item)
    {
        var least = heap.Items[0];
        heap.Sink(0, item, heap.Items.Count);
        return least.Key;
    }

    private (bool WasPresent, KeyValuePair<TElement, TPriority> Item) RemoveFirst(Predicate<KeyValuePair<TElement, TPriority>> match) =>
        Guard.Run(Use.Update, heap, match, static (heap, match) =>
            Array.FindIndex(heap.Items.Slice(0, heap.Items.Count), match) is >= 0 and var index ? (true, heap.RemoveAt(index)) : default);
}
