using System.Numerics;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>An entry in order. Its gap is the keys between the entry before it and itself.</summary>
internal sealed class SortedEntry<TKey, TValue>(SkipList<TKey, TValue> table, TKey key, int height) : Entry<TKey, TValue>(table, key)
    where TKey : notnull
{
    /// <summary>The links backwards let an entry be unlinked with no search.</summary>
    public readonly (SortedEntry<TKey, TValue> Previous, SortedEntry<TKey, TValue> Next)[] Links = new (SortedEntry<TKey, TValue>, SortedEntry<TKey, TValue>)[height];

    /// <summary>The gap's lock. Whoever uses it has pinned the entry, so that the gap cannot merge into the next.</summary>
    public LockNode? Gap { get; private set; }

    public SortedEntry<TKey, TValue> NextAt(int level) => Volatile.Read(ref Links[level].Next);

    public SortedEntry<TKey, TValue> Neighbour(bool next) => next ? NextAt(0) : Volatile.Read(ref Links[0].Previous);

    /// <summary>The caller has the table's latch, or the only reference to the entry.</summary>
    public LockNode MakeGap() => Gap ??= new GapNode(this);

    protected override void OnIdle() => Gap = null;

    private sealed class GapNode : LockNode
    {
        public GapNode(SortedEntry<TKey, TValue> entry)
            : base(NodeTraits.Resolved | NodeTraits.Contended) =>
                (Resource, Parent, Manager) = (entry, entry.Parent, entry.Parent!.Manager as TransactionManager);

        public override string Name => Resource is SortedEntry<TKey, TValue> entry && entry != ((SkipList<TKey, TValue>)entry.Table).End
            ? $"the gap before {entry.Name}"
            : $"the last gap of {Parent!.Name}";
    }
}

/// <summary>Entries in the order of their keys, in a ring that <see cref="End"/> closes.</summary>
internal sealed class SkipList<TKey, TValue> : EntryTable<TKey, TValue>
    where TKey : notnull
{
    private const int Tallest = 16;

    /// <summary>The most levels that an entry has had. A search that starts lower is only slower.</summary>
    private int height = 1;
    private long additions;

    public SkipList(LockNode node, IComparer<TKey>? comparer)
        : base(node)
    {
        Comparer = comparer ?? Comparer<TKey>.Default;
        End = new(this, default!, Tallest);
        End.AddPin(0);
        Array.Fill(End.Links, (End, End));

        // Another key may be changed once it has been removed, and could then not be found in the copy.
        Keys = typeof(TKey).IsValueType || typeof(TKey) == typeof(string) ? new(this) : null;
    }

    public SortedKeys<TKey, TValue>? Keys { get; }

    public Shortcut<TKey, TValue>? Shortcut { get; set; }

    /// <summary>How often a key has become present.</summary>
    public long Additions => Volatile.Read(ref additions);

    public IComparer<TKey> Comparer { get; }

    /// <summary>Stands before the first entry and after the last.</summary>
    public SortedEntry<TKey, TValue> End { get; }

    public override Entry<TKey, TValue>? Find(TKey key) => Seek(key) is { IsExact: true } place ? place.Next : null;

    public override Entry<TKey, TValue>? TryAdd(TKey key, int owner) => NewEntry(key) is { } entry && TryLink(entry, owner) ? entry : null;

    public override IEnumerable<Entry<TKey, TValue>> Entries(KeyRange<TKey>? range)
    {
        for (var entry = range is null ? End.NextAt(0) : Seek(range.First).Next; !IsPast(entry, range); entry = entry.NextAt(0))
        {
            yield return entry;
        }
    }

    public override void OnKeysChanged(Entry<TKey, TValue> entry)
    {
        if (entry.IsPresent)
        {
            Interlocked.Increment(ref additions);
        }

        Keys?.Note(entry);
    }

    public override void Unlink(Entry<TKey, TValue> entry)
    {
        Shortcut = Shortcut?.Last == entry ? null : Shortcut;
        var links = ((SortedEntry<TKey, TValue>)entry).Links;
        for (var level = links.Length - 1; level >= 0; level--)
        {
            Volatile.Write(ref links[level].Previous.Links[level].Next, links[level].Next);
            links[level].Next.Links[level].Previous = links[level].Previous;
        }
    }

    public bool IsPast(SortedEntry<TKey, TValue> entry, KeyRange<TKey>? range) => entry == End || (range is not null && Comparer.Compare(entry.Key, range.Last) > 0);

    /// <summary>The first entry whose key is not less, and the one before it. They were neighbours at some moment of the call.</summary>
    /// <param name="key">The key.</param>
    /// <param name="unlinked">An entry that receives its neighbours at each of its levels.</param>
    public (SortedEntry<TKey, TValue> Previous, SortedEntry<TKey, TValue> Next, bool IsExact) Seek(TKey key, SortedEntry<TKey, TValue>? unlinked = null)
    {
        while (true)
        {
            var (previous, bound, isExact) = (End, End, false);
            for (var level = Math.Max(height, unlinked?.Links.Length ?? 0) - 1; level >= 0; level--)
            {
                var next = previous.NextAt(level);
                while (next != bound)
                {
                    var order = next == End ? 1 : Comparer.Compare(next.Key, key);
                    (previous, bound, isExact) = order < 0 ? (next, bound, isExact) : (previous, next, order == 0);
                    next = order < 0 ? next.NextAt(level) : next;
                }

                if (level < unlinked?.Links.Length)
                {
                    unlinked.Links[level] = (previous, next);
                }
            }

            // An entry that is gone no longer learns of new neighbours.
            if (!previous.IsGone)
            {
                return (previous, bound, isExact);
            }
        }
    }

    /// <summary>An entry that knows its place but is not linked there, or null if the key has one.</summary>
    public SortedEntry<TKey, TValue>? NewEntry(TKey key)
    {
        // The first key is compared with nothing else, and one that cannot be compared must not get in.
        _ = End.NextAt(0) == End ? Comparer.Compare(key, key) : 0;
        var entry = new SortedEntry<TKey, TValue>(this, key, Math.Min(Tallest, 1 + (BitOperations.TrailingZeroCount(Random.Shared.Next()) / 2)));
        return Seek(key, entry).IsExact ? null : entry;
    }

    /// <summary>Links and pins a new entry, unless its place has changed.</summary>
    public bool TryLink(SortedEntry<TKey, TValue> entry, int owner)
    {
        using (EnterLatch())
        {
            for (var level = 0; level < entry.Links.Length; level++)
            {
                if (entry.Links[level].Previous.IsGone || entry.Links[level].Previous.NextAt(level) != entry.Links[level].Next)
                {
                    return false;
                }
            }

            entry.AddPin(owner);
            height = Math.Max(height, entry.Links.Length);
            for (var level = 0; level < entry.Links.Length; level++)
            {
                Volatile.Write(ref entry.Links[level].Previous.Links[level].Next, entry);
                entry.Links[level].Next.Links[level].Previous = entry;
            }

            return true;
        }
    }

    /// <summary>The lock of the gap between two entries, or null if they are neighbours no longer.</summary>
    public LockNode? PinGap(TransactionContext context, SortedEntry<TKey, TValue> previous, SortedEntry<TKey, TValue> next)
    {
        using (EnterLatch())
        {
            return !previous.IsGone && previous.NextAt(0) == next && TryPinLatched(context, next) ? next.MakeGap() : null;
        }
    }
}
