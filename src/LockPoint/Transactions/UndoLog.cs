using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Puts an old value back into one guarded property.</summary>
internal abstract class Restorer
{
    public abstract void Restore(ref UndoEntry entry);
}

/// <summary>One old value. References and small plain values are kept without boxing.</summary>
internal struct UndoEntry
{
    public LockNode Node;
    public Restorer Restorer;
    private object? reference;
    private Int128 bits;

    public void Store<T>(T value)
    {
        if (IsPlain<T>())
        {
            Unsafe.WriteUnaligned(ref Unsafe.As<Int128, byte>(ref bits), value);
        }
        else
        {
            reference = value;
        }
    }

    /// <summary>Lets go of the user's objects. The restorer stays, which saves the next write a barrier.</summary>
    public void Forget() => (Node, reference) = (null!, null);

    public T Load<T>() => IsPlain<T>() ? Unsafe.ReadUnaligned<T>(ref Unsafe.As<Int128, byte>(ref bits)) : (T)reference!;

    private static bool IsPlain<T>() => !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= Unsafe.SizeOf<Int128>();
}

/// <summary>The old values of an attempt's writes, in order.</summary>
internal sealed class UndoLog
{
    private const int InitialCapacity = 8;
    private const int KeptCapacity = 1024;

    private UndoEntry[] entries = new UndoEntry[InitialCapacity];
    private int seen;

    public int Count { get; private set; }

    public (LockNode Node, Restorer Restorer) this[int index] => (entries[index].Node, entries[index].Restorer);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T>(LockNode node, Restorer restorer, T old)
    {
        if (Count == entries.Length)
        {
            Grow();
        }

        ref var entry = ref entries[Count];
        entry.Node = node;
        if (entry.Restorer != restorer)
        {
            entry.Restorer = restorer;
        }

        entry.Store(old);
        Count++;
    }

    /// <summary>The node of the next write that no earlier call has returned.</summary>
    public LockNode? NextWritten() => seen < Count ? entries[seen++].Node : null;

    /// <summary>Makes a write one that no rollback undoes. Its entry keeps its place, as savepoints count entries.</summary>
    public void Cancel(int index) => entries[index].Restorer = Cancelled.Instance;

    public void RollBackTo(int count)
    {
        while (Count > count)
        {
            ref var entry = ref entries[--Count];
            entry.Restorer.Restore(ref entry);
            entry = default;
        }

        seen = Math.Min(seen, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        if (entries.Length > KeptCapacity)
        {
            entries = new UndoEntry[InitialCapacity];
        }
        else
        {
            for (var i = 0; i < Count; i++)
            {
                entries[i].Forget();
            }
        }

        Count = seen = 0;
    }

    private void Grow() => Array.Resize(ref entries, Count * 2);

    private sealed class Cancelled : Restorer
    {
        public static readonly Cancelled Instance = new();

        public override void Restore(ref UndoEntry entry)
        {
        }
    }
}
