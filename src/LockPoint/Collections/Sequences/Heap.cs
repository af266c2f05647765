namespace LockPoint.Collections;

/// <summary>
/// A min-heap in a sequence. It is quaternary, like .NET's, so that equal priorities come out in the same order. Each step makes all
/// its comparisons before its first write, so a comparer that throws leaves the heap whole.
/// </summary>
internal sealed class Heap<TElement, TPriority>(CollectionGuard guard, IComparer<TPriority> comparer)
{
    private const int Arity = 4;

    /// <summary>No quaternary heap with an <see cref="int"/> count is deeper.</summary>
    private const int Deepest = 17;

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
            if (index > 0 && Comparer.Compare(moved.Value, removed.Value) < 0)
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
        Span<int> path = stackalloc int[Deepest];
        var depth = 0;
        for (var first = ((long)index * Arity) + 1; first < count;)
        {
            var (least, priority) = ((int)first, Items[(int)first].Value);
            for (var child = least + 1; child < Math.Min(first + Arity, count); child++)
            {
                if (Items[child].Value is var other && Comparer.Compare(other, priority) < 0)
                {
                    (least, priority) = (child, other);
                }
            }

            if (Comparer.Compare(item.Value, priority) <= 0)
            {
                break;
            }

            (path[depth++], first) = (least, ((long)least * Arity) + 1);
        }

        foreach (var child in path[..depth])
        {
            (Items[index], index) = (Items[child], child);
        }

        Items[index] = item;
    }

    private static int ParentOf(int index) => (index - 1) / Arity;

    private int Rise(int index, TPriority priority)
    {
        while (index > 0 && Comparer.Compare(priority, Items[ParentOf(index)].Value) < 0)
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
