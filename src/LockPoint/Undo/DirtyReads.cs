using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Undo;

/// <summary>
/// Lets a read that takes no lock see a whole value, never half of one. From the first such read on, the process stores
/// values that could tear under their node's latch. Until then a store is only announced, as in <see cref="ThinSwaps"/>.
/// </summary>
internal static class DirtyReads
{
    private static bool storesLatch;
    private static volatile bool plainStoresHaveEnded;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(LockOwner owner, LockNode node, ref T field, T value)
    {
        if (!typeof(T).IsValueType || Width<T>.IsAtomic)
        {
            field = value;
            return;
        }

        if (TryBeginPlainStore(owner))
        {
            field = value;
            EndPlainStore(owner);
        }
        else
        {
            StoreLatched(node, ref field, value);
        }
    }

    /// <summary>False if the store must take its node's latch instead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryBeginPlainStore(LockOwner owner)
    {
        Volatile.Write(ref owner.IsStoring, true);
        if (!Volatile.Read(ref storesLatch))
        {
            return true;
        }

        EndPlainStore(owner);
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EndPlainStore(LockOwner owner) => Volatile.Write(ref owner.IsStoring, false);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void StoreLatched<T>(LockNode node, ref T field, T value)
    {
        using (Latch.Enter(node))
        {
            field = value;
        }
    }

    /// <summary>Enters the latch under which the node's values are whole.</summary>
    public static Latch Enter<T>(LockNode node)
    {
        if (typeof(T).IsValueType && !Width<T>.IsAtomic && !plainStoresHaveEnded)
        {
            EndPlainStores();
        }

        return Latch.Enter(node);
    }

    private static void EndPlainStores()
    {
        Volatile.Write(ref storesLatch, true);
        Interlocked.MemoryBarrierProcessWide();
        for (var id = Registry<LockOwner>.End - 1; id > 0; id--)
        {
            while (Registry<LockOwner>.Find(id) is { } owner && Volatile.Read(ref owner.IsStoring))
            {
                Thread.Yield();
            }
        }

        plainStoresHaveEnded = true;
    }

    private static class Width<T>
    {
        public static readonly bool IsAtomic = (typeof(T).IsPrimitive || typeof(T).IsEnum) && Unsafe.SizeOf<T>() <= IntPtr.Size;
    }
}
