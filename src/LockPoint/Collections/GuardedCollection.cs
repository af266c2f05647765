using System.ComponentModel;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using LockPoint.Collections;
using LockPoint.CompilerServices;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// What the guarded collections and dictionaries have in common. Each is a resource whose changes roll back, and has its parent's
/// scheme. Outside a transaction, each operation is a transaction of its own.
/// </summary>
[Resource]
[DebuggerDisplay("Count = {Glimpse().Length}")]
[DebuggerTypeProxy(typeof(CollectionView))]
[SuppressMessage("Naming", "CA1711", Justification = "Its subclasses are collections.")]
public abstract class GuardedCollection : IResource
{
    private ResourceLock state;
    private Scheme scheme;

    private protected GuardedCollection(IResource? parent) => StandUnder(parent);

    /// <summary>The resource above this one, whose lock covers the whole collection.</summary>
    public IResource? Parent { get; private set; }

    ref ResourceLock IResource.LockState => ref state;

    Scheme IResource.Scheme => scheme;

    private protected CollectionGuard Guard { get; private set; }

    /// <summary>For collection expressions.</summary>
    /// <param name="items">The elements.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static GuardedQueue<T> CreateQueue<T>(ReadOnlySpan<T> items) => new(items.ToArray());

    /// <summary>For collection expressions.</summary>
    /// <param name="items">The elements, the last on top.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static GuardedStack<T> CreateStack<T>(ReadOnlySpan<T> items) => new(items.ToArray());

    /// <summary>For collection expressions.</summary>
    /// <param name="items">The elements.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static GuardedLinkedList<T> CreateLinkedList<T>(ReadOnlySpan<T> items) => new(items.ToArray());

    /// <summary>For collection expressions.</summary>
    /// <param name="items">The elements.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static GuardedPriorityQueue<TElement, TPriority> CreatePriorityQueue<TElement, TPriority>(
        ReadOnlySpan<KeyValuePair<TElement, TPriority>> items) => new(items.ToArray().Select(item => (item.Key, item.Value)));

    /// <summary>Takes as its parent the resource whose initializer has just made it. Nobody else can have it yet.</summary>
    internal void Adopt(IResource owner)
    {
        if (Parent is not null)
        {
            return;
        }

        if (owner.Scheme == Scheme.TwoPhase)
        {
            Parent = owner;
            return;
        }

        var refill = TakeContents();
        StandUnder(owner);
        refill();
    }

    /// <summary>The contents as they are in place, with no lock.</summary>
    internal abstract Array Glimpse();

    /// <summary>Returns what puts the contents into a new store, for the scheme that the collection has by then.</summary>
    private protected abstract Action TakeContents();

    [MemberNotNull(nameof(Guard))]
    private void StandUnder(IResource? parent)
    {
        (Parent, scheme) = (parent, parent?.Scheme ?? Scheme.TwoPhase);
        if (scheme == Scheme.Tree)
        {
            throw new ArgumentException("A guarded collection cannot stand under a resource of Scheme.Tree.", nameof(parent));
        }

        state = new ResourceLock(SetUp.Construct(scheme));
        Guard = new(state.NodeOf(this));
    }
}
