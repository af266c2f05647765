using System.Collections;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>Finds in the undo log the changes that end an enumeration. Only the attempt's own count: others cannot disturb it.</summary>
internal sealed class ChangeWatch<TKey, TValue>
    where TKey : notnull
{
    private readonly EntryTable<TKey, TValue> table;
    private readonly TransactionContext context;
    private int seen;

    public ChangeWatch(EntryTable<TKey, TValue> table, TransactionContext context)
    {
        (this.table, this.context, seen) = (table, context, context.Undo.Count);
        Attempt = new Transaction(context);
    }

    public Transaction Attempt { get; }

    private bool IsInAttempt => Attempt.State == TransactionState.Active && (Ambient.OnThread ?? (Ambient.Flow is { IsForeignCaller: false } flow ? flow.Context : null)) == context;

    /// <summary>A copy may be read anywhere, and is watched only inside the attempt that made it.</summary>
    public IEnumerator<T> Watch<T>(List<T> copy)
    {
        var since = IsInAttempt ? new ChangeWatch<TKey, TValue>(table, context) : null;
        foreach (var item in copy)
        {
            yield return item;
            if (IsInAttempt)
            {
                since?.Check();
            }
        }
    }

    /// <summary>As the standard dictionaries do, a hashed one lets keys be removed, and a sorted one does not.</summary>
    public void Check()
    {
        for (seen = Math.Min(seen, context.Undo.Count); seen < context.Undo.Count; seen++)
        {
            var (node, restorer) = context.Undo[seen];
            if (node.Parent == table.Node && (restorer == DictionaryAccess<TKey, TValue>.Added || (restorer == DictionaryAccess<TKey, TValue>.Removed && table is SkipList<TKey, TValue>)))
            {
                throw new InvalidOperationException("Collection was modified; enumeration operation may not execute.");
            }
        }
    }
}

/// <summary>Enumerates a dictionary in place, under its shared lock, and so sees the values that the attempt itself writes.</summary>
internal sealed class LiveEnumerator<TKey, TValue>(DictionaryAccess<TKey, TValue> access, ChangeWatch<TKey, TValue> watch) : IEnumerator<KeyValuePair<TKey, TValue>>
    where TKey : notnull
{
    private IEnumerator<Entry<TKey, TValue>> entries = access.Table.Entries(null).GetEnumerator();

    public KeyValuePair<TKey, TValue> Current { get; private set; }

    object IEnumerator.Current => Current;

    public bool MoveNext()
    {
        using var use = watch.Attempt.Enter();
        use.Context.Access(access.Table.Node, Locking.Mode.S, "A scan of a dictionary");
        watch.Check();
        while (entries.MoveNext())
        {
            if (DictionaryAccess<TKey, TValue>.Read(use.Context, entries.Current) is (true, var pair))
            {
                Current = pair;
                return true;
            }
        }

        return false;
    }

    public void Reset() => entries = access.Table.Entries(null).GetEnumerator();

    public void Dispose() => entries.Dispose();
}
