using System.Runtime.CompilerServices;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>A <see cref="LinkedList{T}"/> for transactions, with one lock.</summary>
/// <inheritdoc cref="GuardedCollection{T}" path="/typeparam"/>
[CollectionBuilder(typeof(GuardedCollection), "CreateLinkedList")]
public sealed class GuardedLinkedList<T> : GuardedCollection<T>
{
    private Ring<T> ring;

    /// <summary>Creates an empty list.</summary>
    public GuardedLinkedList()
        : this(parent: null)
    {
    }

    /// <summary>Creates an empty list under a parent.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    public GuardedLinkedList(IResource? parent)
        : base(parent) => ring = Ring<T>.For(this, Guard);

    /// <summary>Creates a list of a sequence's elements.</summary>
    /// <param name="collection">What to copy.</param>
    public GuardedLinkedList(IEnumerable<T> collection)
        : this() => Array.ForEach(Listed(collection), Append);

    /// <inheritdoc cref="GuardedLinkedList{T}.GuardedLinkedList(IEnumerable{T})"/>
    public GuardedLinkedList(GuardedCollection<T> collection)
        : this((IEnumerable<T>)collection)
    {
    }

    /// <inheritdoc/>
    public override int Count => Guard.Run(Use.Count, ring, 0, static (ring, _) => ring.Count);

    /// <inheritdoc cref="LinkedList{T}.First"/>
    public GuardedLinkedListNode<T>? First => Guard.Run(Use.Contents, ring, 0, static (ring, _) => ring.First.Node);

    /// <inheritdoc cref="LinkedList{T}.Last"/>
    public GuardedLinkedListNode<T>? Last => Guard.Run(Use.Contents, ring, 0, static (ring, _) => ring.Last.Node);

    /// <inheritdoc cref="LinkedList{T}.AddFirst(T)"/>
    public GuardedLinkedListNode<T> AddFirst(T value) => Guard.Run(Use.Write, ring, value, static (ring, value) => ring.Add(value, ring.End));

    /// <inheritdoc cref="LinkedList{T}.AddFirst(LinkedListNode{T})"/>
    public void AddFirst(GuardedLinkedListNode<T> node) => Guard.Run(Use.Write, ring, NotNull(node), static (ring, node) => ring.Link(node, ring.End));

    /// <inheritdoc cref="LinkedList{T}.AddLast(T)"/>
    public GuardedLinkedListNode<T> AddLast(T value) => Guard.Run(Use.Write, ring, value, static (ring, value) => ring.Add(value, ring.Last));

    /// <inheritdoc cref="LinkedList{T}.AddLast(LinkedListNode{T})"/>
    public void AddLast(GuardedLinkedListNode<T> node) => Guard.Run(Use.Write, ring, NotNull(node), static (ring, node) => ring.Link(node, ring.Last));

    /// <inheritdoc cref="LinkedList{T}.AddBefore(LinkedListNode{T}, T)"/>
    public GuardedLinkedListNode<T> AddBefore(GuardedLinkedListNode<T> node, T value) =>
        Guard.Run(Use.Write, ring, (node: NotNull(node), value), static (ring, at) => ring.Add(at.value, ring.Own(at.node).Previous!));

    /// <inheritdoc cref="LinkedList{T}.AddBefore(LinkedListNode{T}, LinkedListNode{T})"/>
    public void AddBefore(GuardedLinkedListNode<T> node, GuardedLinkedListNode<T> newNode) =>
        Guard.Run(Use.Write, ring, (node: NotNull(node), newNode), static (ring, at) =>
            ring.Link(previous: ring.Own(at.node).Previous!, node: NotNull(at.newNode, nameof(newNode))));

    /// <inheritdoc cref="LinkedList{T}.AddAfter(LinkedListNode{T}, T)"/>
    public GuardedLinkedListNode<T> AddAfter(GuardedLinkedListNode<T> node, T value) =>
        Guard.Run(Use.Write, ring, (node: NotNull(node), value), static (ring, at) => ring.Add(at.value, ring.Own(at.node)));

    /// <inheritdoc cref="LinkedList{T}.AddAfter(LinkedListNode{T}, LinkedListNode{T})"/>
    public void AddAfter(GuardedLinkedListNode<T> node, GuardedLinkedListNode<T> newNode) =>
        Guard.Run(Use.Write, ring, (node: NotNull(node), newNode), static (ring, at) =>
            ring.Link(previous: ring.Own(at.node), node: NotNull(at.newNode, nameof(newNode))));

    /// <inheritdoc cref="LinkedList{T}.Remove(T)"/>
    public bool Remove(T value) => Guard.Run(Use.Update, ring, value, static (ring, value) =>
    {
        var found = Search(ring.Forwards(), value);
        if (found is not null)
        {
            ring.Detach(found);
        }

        return found is not null;
    });

    /// <inheritdoc cref="LinkedList{T}.Remove(LinkedListNode{T})"/>
    public void Remove(GuardedLinkedListNode<T> node) => Guard.Run(Use.Write, ring, NotNull(node), static (ring, node) => ring.Detach(ring.Own(node)));

    /// <inheritdoc cref="LinkedList{T}.RemoveFirst"/>
    public void RemoveFirst() => Guard.Run(Use.Write, ring, 0, static (ring, _) => ring.Detach(NotEnd(ring.First)));

    /// <inheritdoc cref="LinkedList{T}.RemoveLast"/>
    public void RemoveLast() => Guard.Run(Use.Write, ring, 0, static (ring, _) => ring.Detach(NotEnd(ring.Last)));

    /// <inheritdoc cref="LinkedList{T}.Find"/>
    public GuardedLinkedListNode<T>? Find(T value) =>
        Guard.Run(Use.Contents, ring, value, static (ring, value) => Search(ring.Forwards(), value)?.Node);

    /// <inheritdoc cref="LinkedList{T}.FindLast"/>
    public GuardedLinkedListNode<T>? FindLast(T value) =>
        Guard.Run(Use.Contents, ring, value, static (ring, value) => Search(ring.Backwards(), value)?.Node);

    /// <inheritdoc/>
    public override void Clear() => Guard.Run(Use.Write, ring, 0, static (ring, _) => ring.Forwards().ToList().ForEach(ring.Detach));

    /// <inheritdoc/>
    public override bool Contains(T item) => Find(item) is not null;

    /// <inheritdoc/>
    public override T[] ToArray() => Guard.Run(Use.Contents, ring, 0, static (ring, _) => ValuesOf(ring).ToArray());

    /// <inheritdoc/>
    public override IEnumerator<T> GetEnumerator() => Enumerate(() => ValuesOf(ring), () => ring.Changes);

    internal override Array Glimpse() => ring.Glimpse();

    private protected override Action TakeContents()
    {
        var all = ring.Glimpse();
        return () =>
        {
            ring = Ring<T>.For(this, Guard);
            Array.ForEach(all, Append);
        };
    }

    private protected override void Append(T item) => AddLast(item);

    private protected override bool RemoveOne(T item) => Remove(item);

    private static IEnumerable<T> ValuesOf(Ring<T> ring) => ring.Forwards().Select(links => links.Value);

    private static Links<T>? Search(IEnumerable<Links<T>> all, T value) =>
        all.FirstOrDefault(links => EqualityComparer<T>.Default.Equals(links.Value, value));

    private static Links<T> NotEnd(Links<T> links) => links.Node is null ? throw new InvalidOperationException("The list is empty.") : links;

    private static GuardedLinkedListNode<T> NotNull(GuardedLinkedListNode<T> node, [CallerArgumentExpression(nameof(node))] string? name = null) =>
        node ?? throw new ArgumentNullException(name);
}
