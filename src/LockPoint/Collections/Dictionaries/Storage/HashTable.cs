using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Collections;

/// <summary>Chained buckets, with the entries also listed in the order of their insertion, as <c>Dictionary</c> lists them.</summary>
internal sealed class HashTable<TKey, TValue>(LockNode node, IEqualityComparer<TKey>? comparer) : EntryTable<TKey, TValue>(node)
    where TKey : notnull
{
    private const int Smallest = 4;

    private readonly Stack<int> freePlaces = new();
    private Slot[] buckets = new Slot[Smallest];
    private Slot[] places = new Slot[Smallest];
    private int end;

    /// <summary>Odd while the chains are being rebuilt, when a search may stray into another chain and miss.</summary>
    private int rebuilds;

    public override Entry<TKey, TValue>? Find(TKey key)
    {
        var hash = HashOf(key);
        return Search(Volatile.Read(ref Head(hash)), key, hash) ?? FindSurely(key, hash, out _);
    }

    public override Entry<TKey, TValue>? TryAdd(TKey key, int owner)
    {
        var hash = HashOf(key);
        if (FindSurely(key, hash, out var seen) is not null)
        {
            return null;
        }

        var entry = new HashEntry(this, key, hash);
        using (EnterLatch())
        {
            if (seen.Rebuilds != rebuilds || seen.Head != Head(hash))
            {
                return null;
            }

            if (freePlaces.Count == 0 && end == places.Length)
            {
                Grow();
            }

            entry.AddPin(owner);
            entry.Place = freePlaces.Count > 0 ? freePlaces.Pop() : end++;
            Volatile.Write(ref places[entry.Place].Entry, entry);
            Link(buckets, entry);
            return entry;
        }
    }

    public override IEnumerable<Entry<TKey, TValue>> Entries(KeyRange<TKey>? range)
    {
        for (var i = 0; Volatile.Read(ref places) is var all && i < Math.Min(all.Length, Volatile.Read(ref end)); i++)
        {
            if (Volatile.Read(ref all[i].Entry) is { } entry)
            {
                yield return entry;
            }
        }
    }

    public override void Unlink(Entry<TKey, TValue> entry)
    {
        var gone = (HashEntry)entry;
        ref var link = ref Head(gone.Hash);
        while (link != gone)
        {
            link = ref link!.Next;
        }

        Volatile.Write(ref link, gone.Next);
        places[gone.Place].Entry = null;
        freePlaces.Push(gone.Place);
    }

    private static ref HashEntry? Head(Slot[] all, int hash) => ref all[(int)((((uint)hash * 2654435761u) * (ulong)all.Length) >> 32)].Entry;

    private static void Link(Slot[] all, HashEntry entry)
    {
        ref var head = ref Head(all, entry.Hash);
        Volatile.Write(ref entry.Next, head);
        Volatile.Write(ref head, entry);
    }

    private ref HashEntry? Head(int hash) => ref Head(Volatile.Read(ref buckets), hash);

    private int HashOf(TKey key) => comparer is null ? EqualityComparer<TKey>.Default.GetHashCode(key) : comparer.GetHashCode(key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HashEntry? Search(HashEntry? entry, TKey key, int hash)
    {
        while (entry is not null && !(entry.Hash == hash && (comparer is null ? EqualityComparer<TKey>.Default.Equals(entry.Key, key) : comparer.Equals(entry.Key, key))))
        {
            entry = Volatile.Read(ref entry.Next);
        }

        return entry;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private HashEntry? FindSurely(TKey key, int hash, out (int Rebuilds, HashEntry? Head) seen)
    {
        while (true)
        {
            seen = (Volatile.Read(ref rebuilds), Volatile.Read(ref Head(hash)));
            var found = Search(seen.Head, key, hash);
            if (found is not null || (seen.Rebuilds % 2 == 0 && seen.Rebuilds == Volatile.Read(ref rebuilds)))
            {
                return found;
            }

            // The rebuild is over once its latch is free.
            EnterLatch().Dispose();
        }
    }

    private void Grow()
    {
        var (morePlaces, moreBuckets) = (new Slot[end * 2], new Slot[end * 2]);
        places.CopyTo(morePlaces, 0);
        Interlocked.Increment(ref rebuilds);
        foreach (var place in places)
        {
            Link(moreBuckets, place.Entry!);
        }

        Volatile.Write(ref places, morePlaces);
        Volatile.Write(ref buckets, moreBuckets);
        Interlocked.Increment(ref rebuilds);
    }

    /// <summary>A reference into an array of structs needs no test of the array's type.</summary>
    private struct Slot
    {
        public HashEntry? Entry;
    }

    private sealed class HashEntry(HashTable<TKey, TValue> table, TKey key, int hash) : Entry<TKey, TValue>(table, key)
    {
        public readonly int Hash = hash;
        public int Place;
        public HashEntry? Next;
    }
}
