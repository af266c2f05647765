using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>
/// Next-key locking. A reader of keys that have no entry takes S on the gap before the next entry. A new entry splits a gap, so its
/// writer holds IX on that gap for the moment of the insertion. A removed key keeps its entry until its writer ends.
/// </summary>
internal sealed class NextKeyLocks<TKey, TValue>(SkipList<TKey, TValue> list) : KeyLocks<TKey, TValue>(list)
    where TKey : notnull
{
    private SkipList<TKey, TValue> List { get; } = list;

    public override Entry<TKey, TValue>? PlannedEntry(TransactionContext context, TKey key) => List.Find(key) is { } entry && List.TryPin(context, entry) ? entry : null;

    public override LockSequence Scan(Need need, KeyRange<TKey>? range) => range is null ? base.Scan(need, range) : new RangeLocks(this, need, range);

    protected override bool RequestEntry(Need need, TransactionContext context, TKey key, Mode mode, out Entry<TKey, TValue>? entry)
    {
        entry = null;
        while (true)
        {
            var (previous, next, isExact) = List.Seek(key);
            if (isExact && (StaysUnpinned(context, next) || List.TryPin(context, next)))
            {
                // Another may have inserted the key while this attempt waited for the gap.
                ReleaseGap(context);
                return RequestFor(need, context, entry = next, mode);
            }

            if (isExact || List.PinGap(context, previous, next) is not { } gap)
            {
                continue;
            }

            if (mode == Mode.S)
            {
                return RequestFor(need, context, gap, Mode.S);
            }

            if (!TwoPhaseLocking.Of(context, gap).Allows(need, gap, mode, Member))
            {
                return false;
            }

            if (RequestFor(need, context, Node, Mode.IX) || BriefLocks.Request(context, gap, Mode.IX))
            {
                return true;
            }

            if ((entry = TryInsert(context, key, mode, next)) is not null)
            {
                return false;
            }
        }
    }

    private static void ReleaseGap(TransactionContext context)
    {
        if (context.Briefs.Includes(Mode.IX, context))
        {
            context.Briefs.ReleaseAll(context);
        }
    }

    /// <summary>The entry is born locked, and so is its part of a gap that this attempt has read: nobody may slip into either.</summary>
    private SortedEntry<TKey, TValue>? TryInsert(TransactionContext context, TKey key, Mode mode, SortedEntry<TKey, TValue> next)
    {
        if (List.NewEntry(key) is not { } entry || entry.Links[0].Next != next)
        {
            return null;
        }

        var inherited = context.Locks.ModeOf(next.Gap!).Includes(Mode.S) ? entry.MakeGap() : null;
        entry.Word = LockWord.Thin(context, mode);
        inherited?.Word = LockWord.Thin(context, Mode.S);
        if (!List.TryLink(entry, context.Id))
        {
            return null;
        }

        context.Pins.Add(entry);
        context.Briefs.ReleaseAll(context);
        Acquisition.RecordTaken(context, entry, mode);
        if (inherited is not null)
        {
            Acquisition.RecordTaken(context, inherited, Mode.S);
        }

        return entry;
    }

    /// <summary>Walks the range, and moves on from an entry only when it and the gap before it are held.</summary>
    private sealed class RangeLocks(NextKeyLocks<TKey, TValue> locks, Need need, KeyRange<TKey> range) : LockSequence
    {
        private SortedEntry<TKey, TValue>? held;

        public override bool RequestNext(TransactionContext context)
        {
            var list = locks.List;
            while (!locks.AreCovered(context, Mode.S))
            {
                var (previous, next, isFirstKey) = held is null ? list.Seek(range.First) : (held, held.NextAt(0), false);
                if (list.PinGap(context, previous, next) is not { } gap)
                {
                    continue;
                }

                var isPast = list.IsPast(next, range);
                if ((!isFirstKey && RequestFor(need, context, gap, Mode.S)) || (!isPast && RequestFor(need, context, next, Mode.S)))
                {
                    return true;
                }

                if (isPast || list.Comparer.Compare(next.Key, range.Last) == 0)
                {
                    return false;
                }

                held = next;
            }

            return locks.RequestCover(need, context, Mode.S);
        }
    }
}
