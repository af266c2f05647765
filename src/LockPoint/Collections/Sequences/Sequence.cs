namespace LockPoint.Collections;

/// <summary>
/// The elements of a list, a queue, a stack or a heap, by index. Whoever uses them has entered the guard, and has checked the index.
/// </summary>
internal abstract class Sequence<T>(CollectionGuard guard)
{
    public CollectionGuard Guard { get; } = guard;

    public abstract int Count { get; }

    /// <summary>It is no part of the state: no rollback restores it.</summary>
    public abstract int Capacity { get; set; }

    /// <summary>Differs after each change.</summary>
    public abstract (object? Contents, int Changes) Version { get; }

    /// <summary>The elements, for as long as they do not change.</summary>
    public abstract IReadOnlyList<T> View { get; }

    public abstract T this[int index] { get; set; }

    public static Sequence<T> For(CollectionGuard guard) => guard.IsVersioned ? new VersionedSequence<T>(guard) : new LockedSequence<T>(guard);

    public abstract void Add(T item);

    public abstract void Insert(int index, T item);

    public abstract T RemoveAt(int index);

    /// <summary>Replaces a range by other elements, of any number.</summary>
    public abstract void Splice(int index, int count, T[] added);

    public abstract T[] Slice(int index, int count);

    public abstract T[] Glimpse();

    public T[] ToArray() => Guard.Run(Use.Contents, this, 0, static (items, _) => items.Slice(0, items.Count));

    public int CountNow() => Guard.Run(Use.Count, this, 0, static (items, _) => items.Count);

    public void Append(T item) => Guard.Run(Use.Write, this, item, static (items, item) => items.Add(item));

    public void AddRange(T[] added) => Guard.Run(Use.Write, this, added, static (items, added) => items.Splice(items.Count, 0, added));

    /// <summary>Returns what makes another sequence and puts these elements in it.</summary>
    public Action Mover(Func<Sequence<T>> create)
    {
        var all = Glimpse();
        return () => create().AddRange(all);
    }

    public void Clear() => Guard.Run(Use.Write, this, 0, static (items, _) => items.Splice(0, items.Count, []));

    /// <summary>Reads with the user's code, which gets a copy unless a transaction keeps the lock around it.</summary>
    public TResult Scan<TArgument, TResult>(TArgument argument, Func<IReadOnlyList<T>, TArgument, TResult> scan) =>
        scan(Guard.TryEnter(Use.Contents) ? View : ToArray(), argument);

    public int IndexOf(T item) => Scan(item, static (all, item) =>
    {
        for (var (i, count) = (0, all.Count); i < count; i++)
        {
            if (EqualityComparer<T>.Default.Equals(all[i], item))
            {
                return i;
            }
        }

        return -1;
    });

    public bool Remove(T item) => Guard.Run(Use.Update, this, item, static (items, item) =>
    {
        var index = items.IndexOf(item);
        _ = index < 0 ? default : items.RemoveAt(index);
        return index >= 0;
    });

    /// <summary>Reads, or takes out, the first or the last element. Finding none reads only the count.</summary>
    public (bool IsPresent, T Item) End(bool last, Use use) => Guard.Run(use | Use.Count, this, (last, use), static (items, wish) =>
    {
        var count = items.Count;
        if (count == 0)
        {
            return default;
        }

        items.Guard.NoteContentsRead();
        var index = wish.last ? count - 1 : 0;
        return (true, wish.use == Use.Write ? items.RemoveAt(index) : items[index]);
    });

    public int EnsureCapacity(int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(capacity);
        return Guard.Run(Use.Write, this, capacity, static (items, least) => items.Capacity = Math.Max(items.Capacity, least));
    }

    public void TrimExcess() => Guard.Run(Use.Write, this, 0, static (items, _) => items.Capacity = items.Count);

    public int CapacityNow() => Guard.Run(Use.Count, this, 0, static (items, _) => items.Capacity);

    public void SetCapacity(int capacity) => Guard.Run(Use.Write, this, capacity, static (items, capacity) =>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(capacity, items.Count);
        items.Capacity = capacity;
    });
}
