using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>A scan below serializable. It locks the entries that are there when it begins, and no gap, so phantoms can appear.</summary>
internal sealed class WeakScan<TKey, TValue>(Need need, EntryTable<TKey, TValue> table, KeyRange<TKey>? range) : LockSequence
    where TKey : notnull
{
    private List<Entry<TKey, TValue>>? entries;
    private bool hasKept;

    public List<Entry<TKey, TValue>> Entries => entries!;

    public override bool RequestNext(TransactionContext context)
    {
        var locks = context.Isolation != Isolation.ReadUncommitted;
        if (entries is null)
        {
            if (locks && BriefLocks.Request(context, table.Node, Mode.IS))
            {
                return true;
            }

            entries = [.. table.Entries(range)];
            entries.ForEach(entry => _ = locks && BriefLocks.Request(context, entry, Mode.S));
            if (context.Requests.Count > 0)
            {
                return true;
            }
        }

        if (context.Isolation == Isolation.RepeatableRead && !hasKept)
        {
            hasKept = true;
            foreach (var entry in entries.Where(entry => entry.IsPresent))
            {
                KeyLocks<TKey, TValue>.RetryIfTooLate(need, context, entry);
                if (!context.Takes(SlowPaths.Shrinking))
                {
                    context.Requests.AddWithAncestors(entry, Mode.S, RequestKind.Planned);
                }
            }
        }

        return context.Requests.Count > 0;
    }
}
