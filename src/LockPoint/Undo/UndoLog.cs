using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Undo;

/// <summary>The old values of an attempt's writes, in order. <see cref="CommittedReads"/> looks into it from other threads.</summary>
internal sealed class UndoLog
{
    private const int InitialCapacity = 8;
    private const int KeptCapacity = 1024;

    private static int rollbacks;

    private readonly long ownMark;
    private UndoEntry[] entries = new UndoEntry[InitialCapacity];
    private int seen;

    /// <summary>The serial number of the first entry. It starts anywhere, as marks may remain of an earlier log of this id.</summary>
    private uint first = (uint)Random.Shared.Next();

    public UndoLog() => ownMark = WriteMark.Of(Registry<UndoLog>.Add(this), 0);

    /// <summary>Changes with each rollback in the process, which gives nodes marks that they have had before.</summary>
    public static int Rollbacks => Volatile.Read(ref rollbacks);

    public int Count { get; private set; }

    public (LockNode Node, Restorer Restorer) this[int index] => (entries[index].Node, entries[index].Restorer);

    /// <summary>Logs a write in place, which the caller then makes. Nobody else may be writing the node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T>(LockNode node, Restorer restorer, T old)
    {
        var (previous, serial) = (node.LastWrite, first + (uint)Count);
        Append(node, restorer, old, previous);
        Volatile.Write(ref node.LastWrite, ownMark | serial | (previous & WriteMark.SettingUp));
        WriteMark.KeepOrder();
    }

    /// <summary>The same for a part of a collection, at a place that is not zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T>(LockNode node, Restorer part, T old, long place)
    {
        Add(node, part, old);
        entries[Count - 1].Place = place;
    }

    /// <summary>Logs a change that only the attempt can see.</summary>
    public void AddPrivate<T>(LockNode node, Restorer restorer, T old) => Append(node, restorer, old, WriteMark.Private);

    /// <summary>The node of the next write that no earlier call has returned.</summary>
    public LockNode? NextWritten() => seen < Count ? entries[seen++].Node : null;

    /// <summary>Makes a write one that no rollback undoes. Its entry keeps its place, as savepoints count entries.</summary>
    public void Cancel(int index)
    {
        WriteMark.Keep(entries[index].Node);
        (entries[index].Restorer, entries[index].Previous) = (Cancelled.Instance, WriteMark.Private);
    }

    /// <summary>A reader who saw a value, a mark or an entry from before one of the three passes sees the count change.</summary>
    public void RollBackTo(int count)
    {
        var undone = entries.AsSpan(Math.Min(count, Count)..Count);
        if (undone.IsEmpty)
        {
            return;
        }

        for (var i = undone.Length - 1; i >= 0; i--)
        {
            undone[i].Restorer.Restore(ref undone[i]);
        }

        Interlocked.Increment(ref rollbacks);
        for (var i = undone.Length - 1; i >= 0; i--)
        {
            if (undone[i].Previous != WriteMark.Private)
            {
                Volatile.Write(ref undone[i].Node.LastWrite, undone[i].Previous);
            }
        }

        Interlocked.Increment(ref rollbacks);
        undone.Clear();
        (Count, seen) = (count, Math.Min(seen, count));
    }

    /// <summary>Makes all the writes final, in one step for those who read without a lock.</summary>
    /// <param name="holdsAll">Whether nobody else can have written the nodes since, so that their marks may say so too.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit(bool holdsAll)
    {
        if (Count > 0)
        {
            Publish(holdsAll);
        }
    }

    /// <summary>Frees the memory of a large attempt.</summary>
    public void Trim() => entries = entries.Length > KeptCapacity ? new UndoEntry[InitialCapacity] : entries;

    /// <summary>The log is empty, and never used again.</summary>
    public void Retire() => Registry<UndoLog>.Remove(WriteMark.LogId(ownMark));

    /// <summary>From any thread: the entry of a write, if it is uncommitted. It is whole only if no rollback came between.</summary>
    public bool TryPeek(LockNode node, long mark, out UndoEntry entry)
    {
        var start = Volatile.Read(ref first);
        var (all, index) = (Volatile.Read(ref entries), (uint)mark - start);
        entry = index < all.Length ? all[index] : default;
        WriteMark.KeepOrder();
        return Volatile.Read(ref first) == start && entry.Node == node;
    }

    private void Publish(bool holdsAll)
    {
        Volatile.Write(ref first, first + (uint)Count);
        WriteMark.KeepOrder();
        foreach (ref var entry in entries.AsSpan(0, Count))
        {
            if (holdsAll && entry.Previous != WriteMark.Private)
            {
                Volatile.Write(ref entry.Node.LastWrite, entry.Node.LastWrite & ~WriteMark.Logged);
            }

            entry.Forget();
        }

        Count = seen = 0;
        if (entries.Length > KeptCapacity)
        {
            Trim();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append<T>(LockNode node, Restorer restorer, T old, long previous)
    {
        if (Count == entries.Length)
        {
            Grow();
        }

        ref var entry = ref entries[Count];
        (entry.Node, entry.Previous) = (node, previous);
        if (entry.Restorer != restorer)
        {
            entry.Restorer = restorer;
        }

        entry.Old.Store(old);
        Count++;
    }

    private void Grow()
    {
        var larger = new UndoEntry[Count * 2];
        entries.CopyTo(larger, 0);
        Volatile.Write(ref entries, larger);
    }

    private sealed class Cancelled : Restorer
    {
        public static readonly Cancelled Instance = new();

        public override void Restore(ref UndoEntry entry)
        {
        }
    }
}
