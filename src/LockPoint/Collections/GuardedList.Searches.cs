using LockPoint.Collections;

namespace LockPoint;

public sealed partial class GuardedList<T>
{
    /// <inheritdoc cref="List{T}.IndexOf(T)"/>
    public int IndexOf(T item) => items.IndexOf(item);

    /// <inheritdoc cref="List{T}.IndexOf(T, int)"/>
    public int IndexOf(T item, int index) => Forwards(index, null, Is(item)).Index;

    /// <inheritdoc cref="List{T}.IndexOf(T, int, int)"/>
    public int IndexOf(T item, int index, int count) => Forwards(index, count, Is(item)).Index;

    /// <inheritdoc cref="List{T}.LastIndexOf(T)"/>
    public int LastIndexOf(T item) => FindLastIndex(Is(item));

    /// <inheritdoc cref="List{T}.LastIndexOf(T, int)"/>
    public int LastIndexOf(T item, int index) => Backwards(index, null, Is(item), checksEmpty: false).Index;

    /// <inheritdoc cref="List{T}.LastIndexOf(T, int, int)"/>
    public int LastIndexOf(T item, int index, int count) => Backwards(index, count, Is(item), checksEmpty: false).Index;

    /// <inheritdoc cref="List{T}.Exists"/>
    public bool Exists(Predicate<T> match) => FindIndex(match) >= 0;

    /// <inheritdoc cref="List{T}.TrueForAll"/>
    public bool TrueForAll(Predicate<T> match)
    {
        ArgumentNullException.ThrowIfNull(match);
        return !Exists(item => !match(item));
    }

    /// <inheritdoc cref="List{T}.Find"/>
    public T? Find(Predicate<T> match) => Forwards(0, null, match).Item;

    /// <inheritdoc cref="List{T}.FindIndex(Predicate{T})"/>
    public int FindIndex(Predicate<T> match) => Forwards(0, null, match).Index;

    /// <inheritdoc cref="List{T}.FindIndex(int, Predicate{T})"/>
    public int FindIndex(int startIndex, Predicate<T> match) => Forwards(startIndex, null, match).Index;

    /// <inheritdoc cref="List{T}.FindIndex(int, int, Predicate{T})"/>
    public int FindIndex(int startIndex, int count, Predicate<T> match) => Forwards(startIndex, count, match).Index;

    /// <inheritdoc cref="List{T}.FindLast"/>
    public T? FindLast(Predicate<T> match) => Backwards(null, null, match).Item;

    /// <inheritdoc cref="List{T}.FindLastIndex(Predicate{T})"/>
    public int FindLastIndex(Predicate<T> match) => Backwards(null, null, match).Index;

    /// <inheritdoc cref="List{T}.FindLastIndex(int, Predicate{T})"/>
    public int FindLastIndex(int startIndex, Predicate<T> match) => Backwards(startIndex, null, match).Index;

    /// <inheritdoc cref="List{T}.FindLastIndex(int, int, Predicate{T})"/>
    public int FindLastIndex(int startIndex, int count, Predicate<T> match) => Backwards(startIndex, count, match).Index;

    /// <inheritdoc cref="List{T}.FindAll"/>
    public List<T> FindAll(Predicate<T> match) => ToList().FindAll(match);

    /// <inheritdoc cref="List{T}.ConvertAll"/>
    public List<TOutput> ConvertAll<TOutput>(Converter<T, TOutput> converter) => ToList().ConvertAll(converter);

    /// <inheritdoc cref="List{T}.ForEach"/>
    public void ForEach(Action<T> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        foreach (var item in this)
        {
            action(item);
        }
    }

    /// <inheritdoc cref="List{T}.GetRange"/>
    public List<T> GetRange(int index, int count) => [.. Guard.Run(
        Use.Contents, items, (index, count), static (items, range) => items.Slice(range.index, RangeOf(items.Count, range.index, range.count)))];

    /// <inheritdoc cref="List{T}.Slice"/>
    public List<T> Slice(int start, int length) => GetRange(start, length);

    /// <inheritdoc cref="List{T}.CopyTo(T[])"/>
    public void CopyTo(T[] array) => CopyTo(array, 0);

    /// <inheritdoc cref="List{T}.CopyTo(int, T[], int, int)"/>
    public void CopyTo(int index, T[] array, int arrayIndex, int count) => ToList().CopyTo(index, array, arrayIndex, count);

    /// <inheritdoc cref="List{T}.BinarySearch(T)"/>
    public int BinarySearch(T item) => Search(0, null, item, null);

    /// <inheritdoc cref="List{T}.BinarySearch(T, IComparer{T})"/>
    public int BinarySearch(T item, IComparer<T>? comparer) => Search(0, null, item, comparer);

    /// <inheritdoc cref="List{T}.BinarySearch(int, int, T, IComparer{T})"/>
    public int BinarySearch(int index, int count, T item, IComparer<T>? comparer) => Search(index, count, item, comparer);

    private static Predicate<T> Is(T wanted) => item => EqualityComparer<T>.Default.Equals(item, wanted);

    private static (int Index, T? Item) FirstMatch(IReadOnlyList<T> all, int start, int count, int step, Predicate<T> match)
    {
        ArgumentNullException.ThrowIfNull(match);
        for (var i = start; count-- > 0; i += step)
        {
            if (all[i] is var item && match(item))
            {
                return (i, item);
            }
        }

        return (-1, default);
    }

    private static int CountWithin(int? count, int most) => count is < 0 || count > most
        ? throw new ArgumentOutOfRangeException(nameof(count), count, "The range reaches outside the list.")
        : count ?? most;

    private (int Index, T? Item) Forwards(int start, int? count, Predicate<T> match) =>
        items.Scan((start, count, match), static (all, search) => FirstMatch(
            all, search.start, CountWithin(search.count, all.Count - Within(search.start, all.Count)), step: 1, search.match));

    private (int Index, T? Item) Backwards(int? start, int? count, Predicate<T> match, bool checksEmpty = true) =>
        items.Scan((start, count, match, checksEmpty), static (all, search) =>
        {
            ArgumentNullException.ThrowIfNull(search.match, nameof(match));
            var from = search.start ?? all.Count - 1;
            if (all.Count == 0 && !search.checksEmpty && (from < 0 || search.count is not null))
            {
                return (-1, default);
            }

            var most = all.Count == 0 && from == -1 ? 0 : Within(from, all.Count - 1) + 1;
            return FirstMatch(all, from, CountWithin(search.count, most), step: -1, search.match);
        });

    private int Search(int index, int? count, T item, IComparer<T>? comparer) =>
        Guard.Run(Use.Contents, items, (index, count, item, comparer: comparer ?? Comparer<T>.Default), static (items, search) =>
        {
            var (low, high) = (search.index, search.index + RangeOf(items.Count, search.index, search.count) - 1);
            while (low <= high)
            {
                var middle = low + ((high - low) / 2);
                var order = search.comparer.Compare(items[middle], search.item);
                if (order == 0)
                {
                    return middle;
                }

                (low, high) = order < 0 ? (middle + 1, high) : (low, middle - 1);
            }

            return ~low;
        });
}
