using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>One step through a sorted dictionary. It locks the entry that it finds, and the gaps and absent keys on the way there.</summary>
internal static class SortedWalk<TKey, TValue>
    where TKey : notnull
{
    private const int Few = 8;

    public static KeyValuePair<TKey, TValue>? Step(DictionaryAccess<TKey, TValue> access, TransactionContext? context, Cursor<TKey> cursor)
    {
        var list = (SkipList<TKey, TValue>)access.Table;
        var isWeak = context is not null && access.ScansWeakly(context);
        SortedEntry<TKey, TValue>? found;
        while (!TryWalk(access, isWeak ? null : context, cursor, isWeak, out found))
        {
            if (!context!.Requests.IsEmpty)
            {
                context.Requests.Sort();
                context.AcquireOnDemand();
            }
        }

        context?.Drop(SlowPaths.BeforeFirstAccess);
        access.NoteScan(context);
        if (!isWeak)
        {
            return found is null ? null : DictionaryAccess<TKey, TValue>.Read(context, found).Pair;
        }

        // Below serializable each key is read as any other, and no gap is locked.
        for (; found is not null && found != list.End; found = found.Neighbour(cursor.IsForward))
        {
            if (access.Get(context!, found.Key) is (true, var value))
            {
                return new(found.StoredKey, value);
            }
        }

        return null;
    }

    /// <summary>False if it has requested a lock, or has met a change, and must start again.</summary>
    private static bool TryWalk(
        DictionaryAccess<TKey, TValue> access,
        TransactionContext? context,
        Cursor<TKey> cursor,
        bool stopsAtAbsent,
        out SortedEntry<TKey, TValue>? found)
    {
        var list = (SkipList<TKey, TValue>)access.Table;
        var attempt = context is null ? null : new Transaction?(new(context));
        found = null;
        if (context is not null && access.Locks.AreCovered(context, Mode.S))
        {
            if (access.Locks.RequestCover(Need.Access, context, Mode.S))
            {
                return false;
            }

            context = null;
        }

        var (behind, entry) = Start(list, attempt, cursor, out var isAtKey);
        var skipped = 0;
        for (; ; (behind, entry, isAtKey) = (entry, entry.Neighbour(cursor.IsForward), false), skipped++)
        {
            if (context is not null && !Holds(context, list, isAtKey ? null : behind, entry, cursor.IsForward))
            {
                return false;
            }

            if (entry == list.End || entry.IsPresent || stopsAtAbsent)
            {
                break;
            }
        }

        if (skipped > Few && !cursor.HasKey && attempt is { } walker)
        {
            list.Shortcut = new(walker.Epoch!, walker.Version, cursor.IsForward, list.Additions, behind);
        }

        found = entry == list.End ? null : entry;
        return true;
    }

    /// <summary>The first entry that may be the next, and its neighbour on the side that the walk comes from.</summary>
    private static (SortedEntry<TKey, TValue> Behind, SortedEntry<TKey, TValue> Entry) Start(
        SkipList<TKey, TValue> list, Transaction? attempt, Cursor<TKey> cursor, out bool isAtKey)
    {
        isAtKey = false;
        if (!cursor.HasKey)
        {
            var end = list.Shortcut is { } known && attempt is { } walker && known.Epoch == walker.Epoch && known.Version == walker.Version
                && known.IsForward == cursor.IsForward && known.Additions == list.Additions && !known.Last.IsGone
                ? known.Last
                : list.End;
            return (end, end.Neighbour(cursor.IsForward));
        }

        var (previous, next, isExact) = list.Seek(cursor.Key);
        isAtKey = isExact && cursor.IncludesKey;
        return isAtKey ? (next, next)
            : !cursor.IsForward ? (next, previous)
            : isExact ? (next, next.NextAt(0))
            : (previous, next);
    }

    private static bool Holds(
        TransactionContext context,
        SkipList<TKey, TValue> list,
        SortedEntry<TKey, TValue>? behind,
        SortedEntry<TKey, TValue> entry,
        bool isForward)
    {
        if (behind is not null && ((isForward ? list.PinGap(context, behind, entry) : list.PinGap(context, entry, behind)) is not { } gap
            || KeyLocks<TKey, TValue>.RequestFor(Need.Access, context, gap, Mode.S)))
        {
            return false;
        }

        return entry == list.End || (list.TryPin(context, entry) && !KeyLocks<TKey, TValue>.RequestFor(Need.Access, context, entry, Mode.S));
    }
}

/// <summary>
/// The absent keys at one end of a dictionary, which an attempt has locked. Removed keys keep their entries until it ends, so without
/// this, taking the first key again and again would take quadratic time. It holds until any key is added.
/// </summary>
internal sealed record Shortcut<TKey, TValue>(Epoch Epoch, int Version, bool IsForward, long Additions, SortedEntry<TKey, TValue> Last)
    where TKey : notnull;
