using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using LockPoint.Locking;

namespace LockPoint.Undo;

/// <summary>
/// The values of <see cref="LockNode.LastWrite"/>: flags, an undo log's id, and the serial number of a write in it. Only
/// whoever may write the resource changes its mark, and does so before the write.
/// </summary>
internal static class WriteMark
{
    /// <summary>The write may be uncommitted, and its old value is then in the log.</summary>
    public const long Logged = 1L << 62;

    /// <summary>A write that needs no undo is under way, for a few steps.</summary>
    public const long Storing = 1L << 61;

    /// <summary>A factory is still setting the resource up, and no rollback will undo what it writes.</summary>
    public const long SettingUp = 1L << 60;

    /// <summary>Stands for a mark in an undo entry whose write nobody else can see.</summary>
    public const long Private = -1;

    public static long Of(int logId, uint serial) => Logged | ((long)logId << 32) | serial;

    public static int LogId(long mark) => (int)((mark & (SettingUp - 1)) >> 32);

    public static bool IsFinal(long mark) => mark < SettingUp;

    /// <summary>Makes the node's writes so far final, under a mark that no commit can give it again.</summary>
    public static void Keep(LockNode node) => Volatile.Write(ref node.LastWrite, (uint)node.LastWrite);

    /// <summary>Brackets a write that no log knows of. The caller keeps other writers out.</summary>
    public static Unlogged BeginStore(LockNode node)
    {
        Volatile.Write(ref node.LastWrite, Storing | (uint)(node.LastWrite + 1));
        KeepOrder();
        return new(node);
    }

    /// <summary>Begins such a write for an owner, unless another's is under way. It may have begun this one already.</summary>
    /// <param name="node">What is written.</param>
    /// <param name="owner">The owner's id.</param>
    /// <param name="isAlone">Whether something else keeps other writers out.</param>
    public static bool TryBeginStore(LockNode node, int owner, bool isAlone)
    {
        var mark = Volatile.Read(ref node.LastWrite);
        if ((mark & Storing) != 0)
        {
            return LogId(mark) == owner;
        }

        var storing = Storing | ((long)owner << 32) | (uint)(mark + 1);
        if (!isAlone)
        {
            return Interlocked.CompareExchange(ref node.LastWrite, storing, mark) == mark;
        }

        Volatile.Write(ref node.LastWrite, storing);
        KeepOrder();
        return true;
    }

    /// <summary>Ends the owner's write, if it has one under way.</summary>
    public static void EndStore(LockNode node, int owner)
    {
        if (Volatile.Read(ref node.LastWrite) >> 32 == ((Storing >> 32) | (uint)owner))
        {
            Keep(node);
        }
    }

    /// <summary>Keeps stores in their order, and loads in theirs. On x86 a volatile access beside it is enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void KeepOrder()
    {
        if (!X86Base.IsSupported)
        {
            Interlocked.MemoryBarrier();
        }
    }

    public readonly struct Unlogged(LockNode node) : IDisposable
    {
        public void Dispose() => Keep(node);
    }
}
