using System.Collections.Immutable;
using LockPoint.Locking;

namespace LockPoint.Collections;

/// <summary>
/// The last copy of a sorted dictionary's keys, and the entries that have come or gone since. The next copy shares the rest with it,
/// so it takes logarithmic time for each change. A dictionary whose keys are not asked for keeps none.
/// </summary>
internal sealed class SortedKeys<TKey, TValue>(SkipList<TKey, TValue> list)
    where TKey : notnull
{
    private readonly List<Entry<TKey, TValue>> changed = [];
    private volatile ImmutableList<TKey>? copy;

    public void Note(Entry<TKey, TValue> entry)
    {
        const int Few = 16;
        if (copy is null)
        {
            return;
        }

        using (Latch.Enter(this))
        {
            changed.Add(entry);
            if (copy is null || changed.Count > Few + (copy.Count / 4))
            {
                Keep(null);
            }
        }
    }

    /// <summary>The caller keeps all other writers out. Readers beside it work out the same, and no comparer runs under the latch.</summary>
    public ImmutableList<TKey> Current()
    {
        (ImmutableList<TKey>? Keys, Entry<TKey, TValue>[] Changed) known;
        using (Latch.Enter(this))
        {
            known = (copy, [.. changed]);
        }

        var keys = known.Keys ?? [.. list.Entries(null).Where(entry => entry.IsPresent).Select(entry => entry.StoredKey)];
        foreach (var entry in known.Changed)
        {
            var place = keys.BinarySearch(entry.Key, list.Comparer);
            keys = place >= 0 ? keys.RemoveAt(place) : keys;
            keys = entry.IsPresent ? keys.Insert(place >= 0 ? place : ~place, entry.StoredKey) : keys;
        }

        using (Latch.Enter(this))
        {
            Keep(keys);
        }

        return keys;
    }

    private void Keep(ImmutableList<TKey>? keys)
    {
        copy = keys;
        changed.Clear();
    }
}
