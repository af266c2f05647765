using System.Collections.Immutable;

namespace LockPoint.Collections;

/// <summary>
/// An immutable index in one cell, which leads to a cell for each value. Assignments to different keys do not conflict. Adding or
/// removing a key writes the index, which every operation reads, so there are no phantoms.
/// </summary>
internal abstract class VersionedDictionary<TKey, TValue, TIndex>(CollectionGuard guard, TIndex empty) : DictionaryStore<TKey, TValue>
    where TKey : notnull
    where TIndex : class
{
    private readonly Cell<TIndex> root = guard.NewRoot(empty);

    public sealed override int Count => Read(0, static (self, _) => self.CountOf(self.Index));

    protected TIndex Index
    {
        get => root.Value;
        private set => root.Value = value;
    }

    /// <summary>Outside a transaction each of the two reads gives what was last committed, with no wait.</summary>
    public sealed override (bool IsPresent, TValue Value) Get(TKey key)
    {
        guard.TryEnter(Use.Contents);
        return Find(Index, key) is { } slot ? (true, slot.Cell.Value) : default;
    }

    public sealed override (bool IsPresent, TKey Key) Spelling(TKey key) =>
        Read(key, static (self, key) => self.Find(self.Index, key) is { } slot ? (true, slot.Key) : default);

    public sealed override void Set(TKey key, TValue value) =>
        guard.Run(Use.Write, this, (key, value), static (self, pair) => self.Put(pair.key, pair.value, overwrites: true));

    public sealed override bool TryAdd(TKey key, TValue value, bool isTest) => guard.Run(
        isTest ? Use.Update : Use.Write, this, (key, value), static (self, pair) => self.Put(pair.key, pair.value, overwrites: false));

    public sealed override (bool WasPresent, TValue Value) Remove(TKey key, Tuple<TValue>? expected = null) =>
        guard.Run(Use.Update, this, (key, expected), static (self, wish) =>
        {
            var index = self.Index;
            if (self.Find(index, wish.key) is not { } slot
                || (wish.expected is { } only && !EqualityComparer<TValue>.Default.Equals(slot.Cell.Value, only.Item1)))
            {
                return default;
            }

            self.Index = self.Without(index, wish.key);
            return (true, Retire(slot));
        });

    public sealed override void Clear() => guard.Run(Use.Write, this, empty, static (self, empty) =>
    {
        foreach (var slot in self.Slots(self.Index, null))
        {
            Retire(slot);
        }

        self.Index = empty;
    });

    public sealed override List<KeyValuePair<TKey, TValue>> Copy(KeyRange<TKey>? range = null) =>
        Read(range, static (self, range) => self.Slots(self.Index, range).Select(slot => slot.Read()).ToList());

    public sealed override IEnumerator<KeyValuePair<TKey, TValue>> Enumerate()
    {
        guard.TryEnter(Use.Contents);
        var first = Index;

        // A hashed dictionary lets keys be removed meanwhile.
        var kept = Slots(first, null).Where(slot => Index is var now && (now == first || Find(now, slot.Key) == slot));
        return Enumerators.Checked(kept.Select(slot => slot.Read()), () => VersionOf(Index));
    }

    public sealed override KeyValuePair<TKey, TValue>[] Glimpse() =>
        [.. Slots(root.Glimpse, null).Select(slot => KeyValuePair.Create(slot.Key, slot.Cell.Glimpse))];

    protected abstract int CountOf(TIndex index);

    /// <summary>Differs after each change that ends an enumeration.</summary>
    protected abstract (object?, long) VersionOf(TIndex index);

    protected abstract Slot? Find(TIndex index, TKey key);

    protected abstract TIndex With(TIndex index, TKey key, Cell<TValue> value);

    protected abstract TIndex Without(TIndex index, TKey key);

    protected abstract IEnumerable<Slot> Slots(TIndex index, KeyRange<TKey>? range);

    protected TResult Read<TArgument, TResult>(TArgument argument, Func<VersionedDictionary<TKey, TValue, TIndex>, TArgument, TResult> read) =>
        guard.Run(Use.Contents, this, argument, read);

    private bool Put(TKey key, TValue value, bool overwrites)
    {
        var index = Index;
        var slot = Find(index, key);
        if (slot is null)
        {
            Index = With(index, key, guard.NewCell(value));
        }
        else if (overwrites)
        {
            slot.Cell.Value = value;
        }

        return slot is null;
    }

    /// <summary>Writes the value again, so that under snapshot isolation too its removal conflicts with an assignment.</summary>
    private static TValue Retire(Slot slot)
    {
        var value = slot.Cell.Value;
        slot.Cell.Value = value;
        return value;
    }

    /// <summary>A key, its value, and its place in the order of insertion.</summary>
    internal sealed class Slot(TKey key, Cell<TValue> value, long number = 0)
    {
        public TKey Key { get; } = key;

        public Cell<TValue> Cell { get; } = value;

        public long Number { get; } = number;

        public KeyValuePair<TKey, TValue> Read() => new(Key, Cell.Value);
    }
}

/// <summary>It enumerates in the order of insertion.</summary>
internal sealed class VersionedHashed<TKey, TValue>(CollectionGuard guard, IEqualityComparer<TKey>? comparer)
    : VersionedDictionary<TKey, TValue, VersionedHashed<TKey, TValue>.Table>(guard, new(ImmutableDictionary.Create<TKey, Slot>(comparer), 0))
    where TKey : notnull
{
    public override KeyValuePair<TKey, TValue>? Step(Cursor<TKey> cursor) => throw new System.Diagnostics.UnreachableException();

    protected override int CountOf(Table index) => index.Slots.Count;

    protected override (object?, long) VersionOf(Table index) => (null, index.Added);

    protected override Slot? Find(Table index, TKey key) => index.Slots.GetValueOrDefault(key);

    protected override Table With(Table index, TKey key, Cell<TValue> value) =>
        new(index.Slots.Add(key, new(key, value, index.Added)), index.Added + 1);

    protected override Table Without(Table index, TKey key) => index with { Slots = index.Slots.Remove(key) };

    protected override IEnumerable<Slot> Slots(Table index, KeyRange<TKey>? range) => index.Slots.Values.OrderBy(slot => slot.Number);

    internal sealed record Table(ImmutableDictionary<TKey, Slot> Slots, long Added);
}

/// <summary>The keys are in a list of their own, which is also the copy that <c>Keys</c> gives.</summary>
internal sealed class VersionedSorted<TKey, TValue>(CollectionGuard guard, IComparer<TKey> comparer)
    : VersionedDictionary<TKey, TValue, VersionedSorted<TKey, TValue>.Table>(guard, new([], []))
    where TKey : notnull
{
    public override IList<TKey> CopyKeys() => Read(0, (_, _) => Index.Keys);

    public override KeyValuePair<TKey, TValue>? Step(Cursor<TKey> cursor) => Read(0, (_, _) =>
    {
        var index = Index;
        var place = !cursor.HasKey ? (cursor.IsForward ? 0 : index.Keys.Count - 1)
            : cursor.IsForward ? CountBefore(index, cursor.Key, includesKey: !cursor.IncludesKey)
            : CountBefore(index, cursor.Key, cursor.IncludesKey) - 1;
        return place >= 0 && place < index.Keys.Count ? index.Slots[place].Read() : (KeyValuePair<TKey, TValue>?)null;
    });

    protected override int CountOf(Table index) => index.Keys.Count;

    protected override (object?, long) VersionOf(Table index) => (index.Keys, 0);

    protected override Slot? Find(Table index, TKey key) => index.Keys.BinarySearch(key, comparer) is >= 0 and var place ? index.Slots[place] : null;

    protected override Table With(Table index, TKey key, Cell<TValue> value)
    {
        // The first key is compared with nothing else, and one that cannot be compared must not get in.
        _ = index.Keys.IsEmpty ? comparer.Compare(key, key) : 0;
        var place = CountBefore(index, key, includesKey: false);
        return new(index.Keys.Insert(place, key), index.Slots.Insert(place, new(key, value)));
    }

    protected override Table Without(Table index, TKey key)
    {
        var place = CountBefore(index, key, includesKey: false);
        return new(index.Keys.RemoveAt(place), index.Slots.RemoveAt(place));
    }

    protected override IEnumerable<Slot> Slots(Table index, KeyRange<TKey>? range)
    {
        var first = range is null ? 0 : CountBefore(index, range.First, includesKey: false);
        return range is null ? index.Slots : index.Slots.GetRange(first, CountBefore(index, range.Last, includesKey: true) - first);
    }

    private int CountBefore(Table index, TKey key, bool includesKey) =>
        index.Keys.BinarySearch(key, comparer) is var place && place < 0 ? ~place : place + (includesKey ? 1 : 0);

    internal sealed record Table(ImmutableList<TKey> Keys, ImmutableList<Slot> Slots);
}
