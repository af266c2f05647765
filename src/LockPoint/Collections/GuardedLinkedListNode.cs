using System.Diagnostics;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>A node of a <see cref="GuardedLinkedList{T}"/>. The lock of the list that it is in, or was last in, covers it.</summary>
/// <inheritdoc cref="GuardedCollection{T}" path="/typeparam"/>
[DebuggerDisplay("{Glimpse}")]
public sealed class GuardedLinkedListNode<T>
{
    /// <summary>Its value until it has links.</summary>
    private T first = default!;

    /// <summary>Null until it is first added to a list, whose scheme it then keeps.</summary>
    private volatile Links<T>? links;

    /// <summary>Creates a node that is in no list.</summary>
    /// <param name="value">Its value.</param>
    public GuardedLinkedListNode(T value) => first = value;

    internal GuardedLinkedListNode(Ring<T> ring, T value) => links = ring.NewLinks(this, value);

    /// <summary>The list that it is in, if any.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public GuardedLinkedList<T>? List => Run(Use.Contents, 0, static (links, _) => links.Next is null ? null : links.Home.List, null);

    /// <summary>The next node, or <see langword="null"/> at the end.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public GuardedLinkedListNode<T>? Next => Run(Use.Contents, 0, static (links, _) => links.Next?.Node, null);

    /// <summary>The node before, or <see langword="null"/> at the start.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public GuardedLinkedListNode<T>? Previous => Run(Use.Contents, 0, static (links, _) => links.Previous?.Node, null);

    /// <summary>The element.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public T Value
    {
        get => Run(Use.Contents, 0, static (links, _) => links.Value, first);
        set
        {
            if (links is null)
            {
                first = value;
            }

            Run(Use.Write, value, static (links, value) => links.Value = value, value);
        }
    }

    internal Links<T>? Links => links;

    private T Glimpse => links is { } known ? known.Glimpse.Value : first;

    /// <summary>Its links, which are made for the ring if it has never been in one.</summary>
    internal Links<T> LinksFor(Ring<T> ring)
    {
        if (links is null && Interlocked.CompareExchange(ref links, ring.NewLinks(this, first), null) is null)
        {
            first = default!;
        }

        return links;
    }

    /// <summary>Runs an operation under the guard of the node's list, which may change until that is entered.</summary>
    private TResult Run<TArgument, TResult>(Use use, TArgument argument, Func<Links<T>, TArgument, TResult> operation, TResult unlisted)
    {
        while (links is { } known)
        {
            var guard = known.Glimpse.Home.Guard;
            if (guard.TryEnter(use) && known.Glimpse.Home.Guard == guard)
            {
                return operation(known, argument);
            }

            var (isHome, result) = guard.Run(use, known, (guard, argument, operation), static (links, call) =>
                call.guard.IsVersioned || links.Home.Guard == call.guard ? (true, call.operation(links, call.argument)) : default);
            if (isHome)
            {
                return result!;
            }
        }

        return unlisted;
    }
}
