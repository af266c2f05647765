using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>A <see cref="Stack{T}"/> for transactions, with one lock.</summary>
/// <inheritdoc cref="GuardedCollection{T}" path="/typeparam"/>
[CollectionBuilder(typeof(GuardedCollection), "CreateStack")]
[SuppressMessage("Naming", "CA1711", Justification = "It stands in for .NET's stack.")]
public sealed class GuardedStack<T> : GuardedCollection<T>
{
    private Sequence<T> items;

    /// <summary>Creates an empty stack.</summary>
    public GuardedStack()
        : this(parent: null)
    {
    }

    /// <summary>Creates an empty stack under a parent.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    public GuardedStack(IResource? parent)
        : base(parent) => items = Sequence<T>.For(Guard);

    /// <summary>Creates an empty stack with room for some elements.</summary>
    /// <param name="capacity">How many.</param>
    public GuardedStack(int capacity)
        : this() => items.EnsureCapacity(capacity);

    /// <summary>Creates a stack of a sequence's elements, the last on top.</summary>
    /// <param name="collection">What to copy.</param>
    public GuardedStack(IEnumerable<T> collection)
        : this() => items.AddRange(Listed(collection));

    /// <inheritdoc cref="GuardedStack{T}.GuardedStack(IEnumerable{T})"/>
    public GuardedStack(GuardedCollection<T> collection)
        : this((IEnumerable<T>)collection)
    {
    }

    /// <inheritdoc/>
    public override int Count => items.CountNow();

    /// <summary>How many elements there is room for.</summary>
    public int Capacity => items.CapacityNow();

    /// <inheritdoc cref="Stack{T}.Push"/>
    public void Push(T item) => items.Append(item);

    /// <inheritdoc cref="Stack{T}.Pop"/>
    public T Pop() => TryPop(out var item) ? item : throw Empty();

    /// <inheritdoc cref="Stack{T}.Peek"/>
    public T Peek() => TryPeek(out var item) ? item : throw Empty();

    /// <inheritdoc cref="Stack{T}.TryPop"/>
    public bool TryPop([MaybeNullWhen(false)] out T result)
    {
        (var isPresent, result) = items.End(last: true, Use.Write);
        return isPresent;
    }

    /// <inheritdoc cref="Stack{T}.TryPeek"/>
    public bool TryPeek([MaybeNullWhen(false)] out T result)
    {
        (var isPresent, result) = items.End(last: true, Use.Count);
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
    public override T[] ToArray()
    {
        var all = items.ToArray();
        Array.Reverse(all);
        return all;
    }

    /// <inheritdoc/>
    public override IEnumerator<T> GetEnumerator() => Enumerate(() => FromTheTop(items.View), () => items.Version);

    internal override Array Glimpse() => FromTheTop(items.Glimpse()).ToArray();

    private protected override Action TakeContents() => items.Mover(() => items = Sequence<T>.For(Guard));

    private protected override void Append(T item) => Guard.Run(Use.Write, items, item, static (items, item) => items.Insert(0, item));

    private protected override bool RemoveOne(T item) => Guard.Run(Use.Update, items, item, static (items, item) =>
    {
        var index = Array.LastIndexOf(items.Slice(0, items.Count), item);
        _ = index < 0 ? default : items.RemoveAt(index);
        return index >= 0;
    });

    private static IEnumerable<T> FromTheTop(IReadOnlyList<T> all) => Enumerable.Range(1, all.Count).Select(depth => all[^depth]);

    private static InvalidOperationException Empty() => new("Stack empty.");
}
