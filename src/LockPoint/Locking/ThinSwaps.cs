using System.Runtime.CompilerServices;

namespace LockPoint.Locking;

/// <summary>
/// Changes a lock word. Until a second owner needs a lock, a holder other than a reader changes the word by a plain store.
/// The holder announces the store and then reads the node's mark; the second owner sets the mark, fences every
/// processor, and then reads the announcement. So either the holder sees the mark, or its store is waited for.
/// </summary>
internal static class ThinSwaps
{
    /// <summary>Changes the owner's mode, if the word is the whole truth about the lock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TrySwap(LockOwner owner, LockNode node, Mode from, Mode to)
    {
        var (expected, wanted) = (LockWord.Thin(owner, from), LockWord.Thin(owner, to));
        if (IsStoredPlainly(from))
        {
            Volatile.Write(ref owner.IsStoring, true);
            if (!node.Is(NodeTraits.Contended) && Volatile.Read(ref node.Word) == expected)
            {
                Volatile.Write(ref node.Word, wanted);
                Volatile.Write(ref owner.IsStoring, false);
                return true;
            }

            Volatile.Write(ref owner.IsStoring, false);
        }

        return node.Word == expected && Interlocked.CompareExchange(ref node.Word, wanted, expected) == expected;
    }

    /// <summary>Sets the word to name a queue, and returns what it was. The caller has the node's latch.</summary>
    public static int Seize(LockOwner caller, LockNode node, int queued)
    {
        while (true)
        {
            var word = Volatile.Read(ref node.Word);
            if (word > 0 && IsStoredPlainly(LockWord.ModeOf(word)) && LockWord.OwnerId(word) != caller.Id && !node.Is(NodeTraits.Contended))
            {
                // Whoever takes the lock after the fence sees the mark, so only the holder at that time can have missed it.
                EndPlainStores(node, null);
                EndPlainStores(node, Volatile.Read(ref node.Word) is > 0 and var held
                    ? Registry<LockOwner>.Find(LockWord.OwnerId(held))
                    : null);
            }
            else if (word == queued || Interlocked.CompareExchange(ref node.Word, queued, word) == word)
            {
                return word;
            }
        }
    }

    /// <summary>Marks the node, which costs microseconds once in its life, and waits out a holder's store. The caller has the node's latch.</summary>
    public static void EndPlainStores(LockNode node, LockOwner? holder)
    {
        if (!node.Is(NodeTraits.Contended))
        {
            node.Set(NodeTraits.Contended);
            Interlocked.MemoryBarrierProcessWide();
        }

        while (holder is not null && Volatile.Read(ref holder.IsStoring))
        {
            Thread.Yield();
        }
    }

    /// <summary>Readers share too often to pay for the fence.</summary>
    private static bool IsStoredPlainly(Mode held) => held is not (Mode.None or Mode.S);
}
