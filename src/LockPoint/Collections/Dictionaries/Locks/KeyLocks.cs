using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>
/// Says which locks a dictionary's operations need. A key's lock is its entry's. A method that requests locks is called again
/// once they are granted, and searches anew, because the entry may have gone while it waited.
/// </summary>
internal class KeyLocks<TKey, TValue>(EntryTable<TKey, TValue> table)
    where TKey : notnull
{
    protected const string Member = "A dictionary's operation";

    public EntryTable<TKey, TValue> Table { get; } = table;

    protected LockNode Node => Table.Node;

    /// <summary>Whether a lock on the dictionary, or above it, implies the mode on every key.</summary>
    public bool AreCovered(TransactionContext context, Mode mode) =>
        context.Locks.ModeOf(Node).OnDescendants().Includes(mode) || context.AncestorCovers(Node, mode);

    /// <summary>Checks that the transaction may use the dictionary at all, and readies the nodes above its entries.</summary>
    public void Enter(TransactionContext context, Need need = Need.Access)
    {
        context.ThrowIfAborting();

        // Its own lock covers a new dictionary, whose owner's constructor may not have set a parent yet.
        if (context.Made(Node))
        {
            return;
        }

        TwoPhaseLocking.Of(context, Node);
        Nodes.Resolve(context, Node);
        if (need != Need.Planned)
        {
            Binding.Use(context, Node);
        }
        else
        {
            Binding.Reserve(context, Binding.IsOpenTo(context, Node) ? Node : throw Misuse.OtherManager(Node));
        }
    }

    /// <summary>Requests the next locks for a key. False once it has all, with the key's entry if it has one.</summary>
    public bool RequestKey(Need need, TransactionContext context, TKey key, Mode mode, out Entry<TKey, TValue>? entry)
    {
        entry = null;
        if (!AreCovered(context, mode))
        {
            return mode == Mode.S && need != Need.ByHand && context.Isolation != Isolation.Serializable
                ? RequestWeakRead(need, context, key, out entry)
                : RequestEntry(need, context, key, mode, out entry);
        }

        if (RequestCover(need, context, mode))
        {
            return true;
        }

        entry = Table.Find(key);
        return false;
    }

    /// <summary>The entry that a plan can lock in the global order, or null if the key's locks must come one after another.</summary>
    public virtual Entry<TKey, TValue>? PlannedEntry(TransactionContext context, TKey key) => Table.Obtain(context, key);

    /// <summary>The locks that keep a range, or with none the whole dictionary, as it is.</summary>
    public virtual LockSequence Scan(Need need, KeyRange<TKey>? range) => new Steps(context => RequestFor(need, context, Node, Mode.S));

    public void PlanScan(TransactionContext context, KeyRange<TKey>? range)
    {
        Enter(context, Need.Planned);
        context.Requests.Add(new PlannedSequence(
            context.Isolation == Isolation.Serializable ? Scan(Need.Planned, range) : new WeakScan<TKey, TValue>(Need.Planned, Table, range)));
    }

    public LockSequence Key(Need need, TKey key, Mode mode) => new Steps(context => RequestKey(need, context, key, mode, out _));

    /// <summary>A repeatable read that finds a key after a release may be no mistake: the key may have been absent when it was first read.</summary>
    public static void RetryIfTooLate(Need need, TransactionContext context, Entry<TKey, TValue> entry)
    {
        if (need == Need.Access && context.Takes(SlowPaths.Shrinking) && context.InfersLocks
            && !context.Locks.ModeOf(entry).Includes(Mode.S))
        {
            throw context.Abort(new AbortReason(AbortCause.ReleasedTooEarly, $"{entry.Name} was found after a lock had been released."));
        }
    }

    /// <summary>A dictionary that the attempt has constructed is held already, under any protocol.</summary>
    public static bool RequestFor(Need need, TransactionContext context, LockNode node, Mode mode) =>
        !context.Locks.ModeOf(node).Includes(mode) && TwoPhaseLocking.Of(context, node).RequestFor(need, node, mode, Member);

    /// <summary>A covering lock has not waited for a transaction that is still constructing the dictionary.</summary>
    public bool RequestCover(Need need, TransactionContext context, Mode mode) =>
        RequestFor(need, context, Node, mode == Mode.S ? Mode.S : Mode.X);

    /// <summary>A present key needs no pin, as removing it needs its lock. A recording must not show one name locked on two entries.</summary>
    protected static bool StaysUnpinned(TransactionContext context, Entry<TKey, TValue> entry) => entry.IsPresent && context.Log is null;

    protected virtual bool RequestEntry(Need need, TransactionContext context, TKey key, Mode mode, out Entry<TKey, TValue>? entry)
    {
        entry = Table.Find(key) is { } found && StaysUnpinned(context, found) ? found : Table.Obtain(context, key);
        return RequestFor(need, context, entry, mode);
    }

    /// <summary>A key with no entry has no uncommitted change either. Only repeatable read keeps a lock, and only on a key that is there.</summary>
    private bool RequestWeakRead(Need need, TransactionContext context, TKey key, out Entry<TKey, TValue>? entry)
    {
        entry = Table.Find(key);
        return context.Isolation != Isolation.ReadUncommitted
            && (BriefLocks.Request(context, entry ?? Node, entry is null ? Mode.IS : Mode.S)
                || (context.Isolation == Isolation.RepeatableRead && entry is { IsPresent: true } && RequestKept(need, context, entry)));
    }

    private static bool RequestKept(Need need, TransactionContext context, Entry<TKey, TValue> entry)
    {
        RetryIfTooLate(need, context, entry);
        return RequestFor(need, context, entry, Mode.S);
    }

    private sealed class Steps(Func<TransactionContext, bool> request) : LockSequence
    {
        public override bool RequestNext(TransactionContext context) => request(context);
    }
}
