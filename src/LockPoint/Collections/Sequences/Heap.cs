namespace LockPoint.Collections;

/// <summary>
/// A min-heap in a sequence. It is quaternary, like .NET's, so that equal priorities come out in the same order. Each step makes all
/// its comparisons before its first write, so a comparer that throws leaves the heap whole.
/// </summary>
internal sealed class Heap<TElement, TPriority>(CollectionGuard guard, IComparer<TPriority> comparer)
{
    private const int Arity = 4;

    private readonly bool isDefault = typeof(TPriority).IsValueType && comparer == Comparer<TPriority>.Default;

    public Sequence<KeyValuePair<TElement, TPriority>> Items { get; } = Sequence<KeyValuePair<TElement, TPriority>>.For(guard);

    public IComparer<TPriority> Comparer { get; } = comparer;

    public void Add(KeyValuePair<TElement, TPriority> item)
    {
        var last = Items.Count;
        var place = Rise(last, item.Value);
        Items.Add(item);
        if (place < last)
        {
            MoveUp(last, place, item);
        }
    }

    /// <summary>Into an empty heap they go in linear time.</summary>
    public void AddRange(KeyValuePair<TElement, TPriority>[] added)
    {
        if (Items.Count > 0)
        {
            Array.ForEach(added, Add);
            return;
        }

        Items.Splice(0, 0, added);
        for (var parent = (added.Length - 2) >> 2; parent >= 0; parent--)
        {
            Sink(parent, Items[parent], added.Length);
        }
    }

    public KeyValuePair<TElement, TPriority> RemoveAt(int index)
    {
        var (last, removed) = (Items.Count - 1, Items[index]);
        if (index < last && Items[last] is var moved)
        {
            if (index > 0 && Compare(moved.Value, removed.Value) < 0)
            {
                MoveUp(index, Rise(index, moved.Value), moved);
            }
            else
            {
                Sink(index, moved, last);
            }
        }

        Items.RemoveAt(last);
        return removed;
    }

    /// <summary>Puts an item in the place of another, and then below all that come before it among the first so many.</summary>
    public void Sink(int index, KeyValuePair<TElement, TPriority> item, int count)
    {
        var place = index;
        for (var first = ((long)index * Arity) + 1; first < count;)
        {
            var (least, priority) = ((int)first, Items[(int)first].Value);
            for (var child = least + 1; child < Math.Min(first + Arity, count); child++)
            {
                if (Items[child].Value is var other && Compare(other, priority) < 0)
                {
                    (least, priority) = (child, other);
                }
            }

            if (Compare(item.Value, priority) <= 0)
            {
                break;
            }

            (place, first) = (least, ((long)least * Arity) + 1);
        }

        for (; place > index; place = ParentOf(place))
        {
            (Items[place], item) = (item, Items[place]);
        }

        Items[index] = item;
    }

    private static int ParentOf(int index) => (index - 1) / Arity;

    /// <summary>The default comparer of a value type is inlined only where it is named.</summary>
    private int Compare(TPriority first, TPriority second) =>
        isDefault ? Comparer<TPriority>.Default.Compare(first, second) : Comparer.Compare(first, second);

    private int Rise(int index, TPriority priority)
    {
        while (index > 0 && Compare(priority, Items[ParentOf(index)].Value) < 0)
        {
            index = ParentOf(index);
        }

        return index;
    }

    private void MoveUp(int index, int place, KeyValuePair<TElement, TPriority> item)
    {
        for (; index > place; index = ParentOf(index))
        {
            Items[index] = Items[ParentOf(index)];
        }

        Items[place] = item;
    }
}
