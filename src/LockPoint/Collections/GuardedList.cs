using System.Collections;
using System.Collections.ObjectModel;
using LockPoint.Collections;

namespace LockPoint;

/// <summary>A <see cref="List{T}"/> for transactions, with one lock.</summary>
/// <inheritdoc cref="GuardedCollection{T}" path="/typeparam"/>
public sealed partial class GuardedList<T> : GuardedCollection<T>, IList<T>, IReadOnlyList<T>, IList
{
    private Sequence<T> items;

    /// <summary>Creates an empty list.</summary>
    public GuardedList()
        : this(parent: null)
    {
    }

    /// <summary>Creates an empty list under a parent.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    public GuardedList(IResource? parent)
        : base(parent) => items = Sequence<T>.For(Guard);

    /// <summary>Creates an empty list with room for some elements.</summary>
    /// <param name="capacity">How many.</param>
    public GuardedList(int capacity)
        : this() => items.EnsureCapacity(capacity);

    /// <summary>Creates a list of a sequence's elements.</summary>
    /// <param name="collection">What to copy.</param>
    public GuardedList(IEnumerable<T> collection)
        : this() => items.AddRange(Listed(collection));

    /// <inheritdoc cref="GuardedList{T}.GuardedList(IEnumerable{T})"/>
    public GuardedList(GuardedCollection<T> collection)
        : this((IEnumerable<T>)collection)
    {
    }

    /// <inheritdoc/>
    public override int Count => items.CountNow();

    /// <summary>How many elements there is room for.</summary>
    public int Capacity
    {
        get => items.CapacityNow();
        set => items.SetCapacity(value);
    }

    int ICollection<T>.Count => CountedCopy.Note(Guard, Count);

    bool IList.IsFixedSize => false;

    bool IList.IsReadOnly => false;

    /// <inheritdoc cref="List{T}.this"/>
    public T this[int index]
    {
        get => Guard.Run(Use.Contents, items, index, static (items, index) => items[Within(index, items.Count - 1)]);
        set => Guard.Run(Use.Write, items, (index, value), static (items, at) => items[Within(at.index, items.Count - 1)] = at.value);
    }

    object? IList.this[int index]
    {
        get => this[index];
        set => this[index] = Cast(value);
    }

    /// <inheritdoc cref="List{T}.Add"/>
    public void Add(T item) => items.Append(item);

    /// <inheritdoc cref="List{T}.AddRange"/>
    public void AddRange(IEnumerable<T> collection) => items.AddRange(Listed(collection));

    /// <inheritdoc/>
    public void Insert(int index, T item) =>
        Guard.Run(Use.Write, items, (index, item), static (items, at) => items.Insert(Within(at.index, items.Count), at.item));

    /// <inheritdoc cref="List{T}.InsertRange"/>
    public void InsertRange(int index, IEnumerable<T> collection) => Guard.Run(
        Use.Write, items, (index, added: Listed(collection)), static (items, at) => items.Splice(Within(at.index, items.Count), 0, at.added));

    /// <inheritdoc cref="List{T}.Remove"/>
    public bool Remove(T item) => items.Remove(item);

    /// <inheritdoc cref="List{T}.RemoveAt"/>
    public void RemoveAt(int index) =>
        Guard.Run(Use.Write, items, index, static (items, index) => items.RemoveAt(Within(index, items.Count - 1)));

    /// <inheritdoc cref="List{T}.RemoveRange"/>
    public void RemoveRange(int index, int count) => Rewrite(index, count, _ => []);

    /// <inheritdoc cref="List{T}.RemoveAll"/>
    public int RemoveAll(Predicate<T> match)
    {
        ArgumentNullException.ThrowIfNull(match);
        return Guard.Run(Use.Update, items, match, static (items, match) =>
        {
            var all = items.Slice(0, items.Count);
            var kept = Array.FindAll(all, item => !match(item));
            if (kept.Length < all.Length)
            {
                items.Splice(0, items.Count, kept);
            }

            return all.Length - kept.Length;
        });
    }

    /// <inheritdoc cref="List{T}.Reverse()"/>
    public void Reverse() => Rewrite(0, null, Reversed);

    /// <inheritdoc cref="List{T}.Reverse(int, int)"/>
    public void Reverse(int index, int count) => Rewrite(index, count, Reversed);

    /// <inheritdoc cref="List{T}.Sort()"/>
    public void Sort() => Sort(comparer: null);

    /// <inheritdoc cref="List{T}.Sort(IComparer{T})"/>
    public void Sort(IComparer<T>? comparer) => Rewrite(0, null, all => Sorted(all, comparer));

    /// <inheritdoc cref="List{T}.Sort(Comparison{T})"/>
    public void Sort(Comparison<T> comparison) => Sort(Comparer<T>.Create(comparison));

    /// <inheritdoc cref="List{T}.Sort(int, int, IComparer{T})"/>
    public void Sort(int index, int count, IComparer<T>? comparer) => Rewrite(index, count, range => Sorted(range, comparer));

    /// <summary>A wrapper that cannot change the list. The analyzer cannot see its uses.</summary>
    public ReadOnlyCollection<T> AsReadOnly() => new(this);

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
    public override T[] ToArray() => items.ToArray();

    /// <inheritdoc/>
    public override IEnumerator<T> GetEnumerator() => Enumerate(() => items.View, () => items.Version);

    int IList.Add(object? value) => Guard.Run(Use.Write | Use.Count, items, Cast(value), static (items, item) =>
    {
        items.Add(item);
        return items.Count - 1;
    });

    bool IList.Contains(object? value) => Fits(value) && Contains((T)value!);

    int IList.IndexOf(object? value) => Fits(value) ? IndexOf((T)value!) : -1;

    void IList.Insert(int index, object? value) => Insert(index, Cast(value));

    void IList.Remove(object? value) => _ = Fits(value) && Remove((T)value!);

    internal override Array Glimpse() => items.Glimpse();

    private protected override Action TakeContents() => items.Mover(() => items = Sequence<T>.For(Guard));

    private protected override void Append(T item) => Add(item);

    private protected override bool RemoveOne(T item) => Remove(item);

    private static bool Fits(object? value) => value is T || (value is null && default(T) is null);

    private static T Cast(object? value) => Fits(value) ? (T)value!
        : value is null ? throw new ArgumentNullException(nameof(value))
        : throw new ArgumentException($"The value is not of type {typeof(T)}.", nameof(value));

    private static int Within(int index, int last) =>
        index >= 0 && index <= last ? index : throw new ArgumentOutOfRangeException(nameof(index), index, "The index is outside the list.");

    /// <summary>The count of a range, which with none reaches to the end.</summary>
    private static int RangeOf(int length, int index, int? count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfNegative(count ?? 0, nameof(count));
        return count > length - index ? throw new ArgumentException("The range reaches past the end of the list.") : count ?? length;
    }

    private static T[] Reversed(T[] range)
    {
        Array.Reverse(range);
        return range;
    }

    private static T[] Sorted(T[] range, IComparer<T>? comparer)
    {
        try
        {
            Array.Sort(range, comparer);
            return range;
        }
        catch (InvalidOperationException wrapper) when (wrapper.InnerException is TransactionAbortedException signal)
        {
            // The comparer read guarded state. A catch of the wrapper would swallow the signal.
            throw signal;
        }
    }

    private void Rewrite(int index, int? count, Func<T[], T[]> change) =>
        Guard.Run(Use.Write, items, (index, count, change), static (items, range) =>
        {
            var length = RangeOf(items.Count, range.index, range.count);
            items.Splice(range.index, length, range.change(items.Slice(range.index, length)));
        });
}
