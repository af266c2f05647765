using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>
/// A dictionary's operations, each under its locks and logged for rollback. They get no context while no manager has the
/// dictionary, when the caller's latch keeps everyone else out.
/// </summary>
internal sealed partial class DictionaryAccess<TKey, TValue>(KeyLocks<TKey, TValue> locks)
    where TKey : notnull
{
    /// <summary>What a recording calls an entry's one property.</summary>
    private const string Property = "Value";

    public static readonly Restorer Overwritten = new EntryRestorer(wasPresent: true);
    public static readonly Restorer Removed = new EntryRestorer(wasPresent: true);
    public static readonly Restorer Added = new EntryRestorer(wasPresent: false);
    private static readonly Restorer Respelled = new KeyRestorer();

    public KeyLocks<TKey, TValue> Locks { get; } = locks;

    public EntryTable<TKey, TValue> Table { get; } = locks.Table;

    /// <summary>Runs an operation in the caller's transaction, or else as one of its own.</summary>
    public TResult Run<TArgument, TResult>(TArgument argument, Func<DictionaryAccess<TKey, TValue>, TransactionContext?, TArgument, TResult> operation)
    {
        if (Ambient.OnThread is { } context)
        {
            return operation(this, context, argument);
        }

        if (Ambient.Flow is { } flow)
        {
            using var use = flow.EnterToBlock();
            return operation(this, use.Context, argument);
        }

        if (Autocommit.ManagerOrLatch(Table.Node, out var latch) is not { } manager)
        {
            using (latch)
            {
                return operation(this, null, argument);
            }
        }

        return Autocommit.Run(manager, Table.Node, (self: this, argument, operation), static (context, lone) =>
            lone.operation(lone.self, context, lone.argument));
    }

    /// <summary>Whether a lock word, the dictionary's or an ancestor's, lets the body read (S) or write (X) every key.</summary>
    public bool IsCovered(TransactionContext context, Mode mode) => QuickLocks.Covers(context, Table.Node, mode);

    /// <summary>The last committed state of a key. One with no entry has no uncommitted change.</summary>
    public (bool IsPresent, TValue Value) GetCommitted(TKey key) =>
        Table.Find(key) is { } entry ? CommittedReads.Read(entry, EntryValue.Instance) : default;

    public (bool IsPresent, TValue Value) Get(TransactionContext context, TKey key)
    {
        NoteRead(context, key);
        var planned = context.Briefs.Count;
        Entry<TKey, TValue>? entry = null;
        try
        {
            return (entry = Lock(context, key, Mode.S)) is not null && Read(context, entry) is (true, var pair) ? (true, pair.Value) : default;
        }
        finally
        {
            if (context.Briefs.Count > 0)
            {
                context.Briefs.EndRead(context, entry ?? Table.Node, planned);
            }
        }
    }

    /// <summary>False if the key is there and may not be overwritten.</summary>
    public bool Put(TransactionContext? context, TKey key, TValue value, bool overwrites)
    {
        context?.BeforeWrite(Table.Node);
        Observe(overwrites ? null : context, key);
        var entry = Lock(context, key, Mode.X);
        if (entry is { IsPresent: true } && !overwrites)
        {
            Read(context, entry);
            return false;
        }

        entry = entry is { IsPresent: true } ? entry : Table.Obtain(context, key);
        if (!entry.IsPresent && !Bits.AreSame(key, entry.StoredKey))
        {
            context?.Undo.Add(entry, Respelled, entry.StoredKey);
            entry.Respell(key);
        }

        Write(context, entry, isPresent: true, value);
        return true;
    }

    /// <summary>A test of whether the key is there is a read.</summary>
    public bool TryAdd(TransactionContext? context, TKey key, TValue value)
    {
        if (context is not null)
        {
            SetUp.NoteRead(context, Table.Node);
        }

        return Put(context, key, value, overwrites: false);
    }

    /// <param name="context">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="expected">The value that the key must have, if any.</param>
    public (bool WasPresent, TValue Value) Remove(TransactionContext? context, TKey key, Tuple<TValue>? expected)
    {
        NoteRead(context, key);
        context?.BeforeWrite(Table.Node);
        if (Lock(context, key, Mode.X) is not { } entry || Read(context, entry) is not (true, { Value: var value }) || (expected is not null && !EqualityComparer<TValue>.Default.Equals(value, expected.Item1)))
        {
            return default;
        }

        Write(context, entry, isPresent: false, default!);
        return (true, value);
    }

    public bool Clear(TransactionContext? context)
    {
        if (context is not null)
        {
            SetUp.NoteRead(context, Table.Node);
            context.BeforeWrite(Table.Node);
            Locks.Enter(context);
            context.Access(Table.Node, Mode.X, "Clear");
        }

        // With no log to hide them, the keys are all marked first, so that no reader finds some gone and others not.
        var present = Table.Entries(null).Where(entry => entry.IsPresent);
        foreach (var entry in context is null ? present : [])
        {
            WriteMark.BeginStore(entry);
        }

        foreach (var entry in present)
        {
            Write(context, entry, isPresent: false, default!);
        }

        return true;
    }

    public int Count(TransactionContext? context)
    {
        // A recording shows a count as a read of each key.
        if (context is not null && (context.Log is not null || !LockWhole(context)))
        {
            return Copy(context, null).Count;
        }

        return Volatile.Read(ref Table.Count);
    }

    /// <summary>Takes S on the dictionary. False, with nothing taken, at a level that locks the keys instead.</summary>
    public bool LockWhole(TransactionContext context)
    {
        if (IsCovered(context, Mode.S))
        {
            return true;
        }

        NoteScan(context);
        if (ScansWeakly(context))
        {
            return false;
        }

        context.Access(Table.Node, Mode.S, "A scan of a dictionary");
        return true;
    }

    public List<KeyValuePair<TKey, TValue>> Copy(TransactionContext? context, KeyRange<TKey>? range)
    {
        try
        {
            var pairs = new List<KeyValuePair<TKey, TValue>>();
            foreach (var entry in context is null ? Table.Entries(range) : LockScan(context, range))
            {
                if (Read(context, entry) is (true, var pair))
                {
                    pairs.Add(pair);
                }
            }

            return pairs;
        }
        finally
        {
            context?.Briefs.ReleaseAll(context);
        }
    }

    public static (bool IsPresent, KeyValuePair<TKey, TValue> Pair) Read(TransactionContext? context, Entry<TKey, TValue> entry)
    {
        context?.Log?.Accessed(entry, Property, isWrite: false);
        if (context?.Isolation != Isolation.ReadUncommitted)
        {
            return (entry.IsPresent, new(entry.StoredKey, entry.Value));
        }

        using (DirtyReads.Enter<(bool, TValue)>(entry))
        {
            return (entry.IsPresent, new(entry.StoredKey, entry.Value));
        }
    }

    /// <summary>For a waiter, any commit to the dictionary changes what a scan has read.</summary>
    public void NoteScan(TransactionContext? context)
    {
        if (context?.Takes(SlowPaths.Remembering) == true)
        {
            context.Reads.Add(new Observation(Table.Node));
        }
    }

    public bool ScansWeakly(TransactionContext context)
    {
        SetUp.NoteRead(context, Table.Node);
        Locks.Enter(context);
        return context.Isolation != Isolation.Serializable && !Locks.AreCovered(context, Mode.S) && (context.InfersLocks || context.Isolation != Isolation.RepeatableRead);
    }

    private void NoteRead(TransactionContext? context, TKey key)
    {
        if (context is not null)
        {
            SetUp.NoteRead(context, Table.Node);
            Observe(context, key);
        }
    }

    private void Observe(TransactionContext? context, TKey key)
    {
        if (context?.Takes(SlowPaths.Remembering) == true)
        {
            context.Reads.Add(new KeyObservation<TKey, TValue>(this, key));
        }
    }

    private IEnumerable<Entry<TKey, TValue>> LockScan(TransactionContext context, KeyRange<TKey>? range)
    {
        var weak = ScansWeakly(context) ? new WeakScan<TKey, TValue>(Need.Access, Table, range) : null;
        context.Requests.Add(weak ?? Locks.Scan(Need.Access, range));
        context.AcquireOnDemand();
        context.Drop(SlowPaths.BeforeFirstAccess);
        NoteScan(context);
        return weak?.Entries ?? Table.Entries(range);
    }

    private Entry<TKey, TValue>? Lock(TransactionContext? context, TKey key, Mode mode)
    {
        if (context is null || IsCovered(context, mode))
        {
            return Table.Find(key);
        }

        // A key that is present once its lock is held stays so.
        if (Table.Node.IsSettledTwoPhase && Table.Find(key) is { IsPresent: true } found
            && QuickLocks.TryAccess(context, found, mode) && found.IsPresent)
        {
            return found;
        }

        Locks.Enter(context);
        Entry<TKey, TValue>? entry;
        while (Locks.RequestKey(Need.Access, context, key, mode, out entry))
        {
            context.Requests.Sort();
            context.AcquireOnDemand();
        }

        context.Drop(SlowPaths.BeforeFirstAccess);
        return entry;
    }

    /// <summary>An entry that is to be added has been pinned by <see cref="EntryTable{TKey, TValue}.Obtain"/>.</summary>
    private void Write(TransactionContext? context, Entry<TKey, TValue> entry, bool isPresent, TValue value)
    {
        var changesKeys = isPresent != entry.IsPresent;
        if (!isPresent)
        {
            Table.TryPin(context, entry);
        }

        context?.Log?.Accessed(entry, Property, isWrite: true);
        context?.Undo.Add(entry, !changesKeys ? Overwritten : isPresent ? Added : Removed, entry.Value);
        if (context is null)
        {
            using (WriteMark.BeginStore(entry))
            {
                entry.Set(isPresent, value);
            }

            if (changesKeys)
            {
                entry.Unpin(0);
            }
        }
        else if (changesKeys)
        {
            entry.Set(isPresent, value, context);
        }
        else
        {
            DirtyReads.Store(context, entry, ref entry.Value, value);
        }
    }
}
