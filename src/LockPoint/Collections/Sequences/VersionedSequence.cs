using System.Collections.Immutable;

namespace LockPoint.Collections;

/// <summary>An immutable list in one cell. Its versions share their elements, and each step takes logarithmic time.</summary>
internal sealed class VersionedSequence<T>(CollectionGuard guard) : Sequence<T>(guard)
{
    private readonly Cell<ImmutableList<T>> cell = guard.NewRoot(ImmutableList<T>.Empty);

    public override int Count => Items.Count;

    public override int Capacity
    {
        get => Count;
        set => _ = value;
    }

    public override (object? Contents, int Changes) Version => (Items, 0);

    public override IReadOnlyList<T> View => Items;

    private ImmutableList<T> Items
    {
        get => cell.Value;
        set => cell.Value = value;
    }

    public override T this[int index]
    {
        get => Items[index];
        set => Items = Items.SetItem(index, value);
    }

    public override void Add(T item) => Items = Items.Add(item);

    public override void Insert(int index, T item) => Items = Items.Insert(index, item);

    public override T RemoveAt(int index)
    {
        var before = Items;
        Items = before.RemoveAt(index);
        return before[index];
    }

    public override void Splice(int index, int count, T[] added) => Items = Items.RemoveRange(index, count).InsertRange(index, added);

    public override T[] Slice(int index, int count)
    {
        var slice = new T[count];
        Items.CopyTo(index, slice, 0, count);
        return slice;
    }

    public override T[] Glimpse() => [.. cell.Glimpse];
}
