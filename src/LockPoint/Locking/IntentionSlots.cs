using System.Runtime.CompilerServices;

namespace LockPoint.Locking;

/// <summary>
/// Intention locks kept in their owner, so that a busy root's cache line is only read.
/// The owner publishes a slot and then reads the word; a stronger request changes the word and then
/// gathers the slots. A full fence follows each write, so at least one side sees the other.
/// Until a node's slots have once been gathered from another owner, they are changed by plain stores, as in <see cref="ThinSwaps"/>.
/// </summary>
internal struct IntentionSlots
{
    /// <summary>Owners with higher ids do without slots, which bounds the cost of gathering.</summary>
    private const int OwnerLimit = 256;
    private const int Capacity = 4;
    private const int ModeMask = 7;

    private SlotArray slots;

    /// <summary>Moves every slot that holds the node into its queue. The caller has the node's latch.</summary>
    public static void Gather(LockOwner? caller, LockNode node, LockQueue queue)
    {
        for (var id = Math.Min(OwnerRegistry.End, OwnerLimit) - 1; id > 0; id--)
        {
            if (OwnerRegistry.Find(id) is not { } owner)
            {
                continue;
            }

            foreach (ref var slot in owner.Slots.slots)
            {
                int state;
                while (((state = Volatile.Read(ref slot.State)) & ModeMask) != 0 && slot.Node == node)
                {
                    if (owner != caller)
                    {
                        ThinSwaps.EndPlainStores(node, owner);
                    }

                    if (Interlocked.CompareExchange(ref slot.State, state & ~ModeMask, state) == state)
                    {
                        queue.SetHeld(owner, (Mode)(state & ModeMask));
                    }
                }
            }
        }
    }

    /// <summary>Takes an intention lock that the owner does not hold yet.</summary>
    public bool TryAcquire(LockOwner owner, LockNode node, Mode mode)
    {
        if (!TryPublish(owner.Id, node, mode))
        {
            return false;
        }

        Interlocked.MemoryBarrier();

        // A slot that cannot be withdrawn was gathered, and so granted.
        return Volatile.Read(ref node.Word) == LockWord.Intentions || !TryChange(owner, node, Mode.None);
    }

    /// <summary>Fills a slot. The lock is held only if, after a full fence, the word still allows it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPublish(int ownerId, LockNode node, Mode mode)
    {
        var index = IndexOf(null);
        if (index < 0 || ownerId >= OwnerLimit)
        {
            return false;
        }

        var word = Volatile.Read(ref node.Word);
        if (word != LockWord.Intentions
            && (word != LockWord.Free || Interlocked.CompareExchange(ref node.Word, LockWord.Intentions, word) != word))
        {
            return false;
        }

        ref var slot = ref slots[index];
        slot.Node = node;
        Volatile.Write(ref slot.State, ((slot.State | ModeMask) + 1) | (int)mode);
        return true;
    }

    /// <summary>Converts a slot to another intention mode, or frees it. False if the lock is in no slot (any more).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryChange(LockOwner owner, LockNode node, Mode mode)
    {
        var index = IndexOf(node);
        if (index < 0)
        {
            return false;
        }

        ref var slot = ref slots[index];
        Volatile.Write(ref owner.IsStoring, true);
        var isShared = node.Is(NodeTraits.Contended);
        var state = Volatile.Read(ref slot.State);
        var (changed, wanted) = ((state & ModeMask) != 0, (state & ~ModeMask) | (int)mode);
        if (changed && !isShared)
        {
            Volatile.Write(ref slot.State, wanted);
        }

        Volatile.Write(ref owner.IsStoring, false);
        changed = changed && (!isShared || Interlocked.CompareExchange(ref slot.State, wanted, state) == state);
        if (!changed || mode == Mode.None)
        {
            slot.Node = null;
        }

        return changed;
    }

    /// <summary>Frees the slot of a lock that has been gathered, if there is one.</summary>
    public void ForgetGathered(LockNode node)
    {
        var index = IndexOf(node);
        if (index >= 0)
        {
            slots[index].Node = null;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int IndexOf(LockNode? node)
    {
        for (var i = 0; i < Capacity; i++)
        {
            if (slots[i].Node == node)
            {
                return i;
            }
        }

        return -1;
    }

    private struct Slot
    {
        public LockNode? Node;

        /// <summary>A count of uses above the mode, so that a gatherer cannot mistake one use for the next.</summary>
        public int State;
    }

    [InlineArray(Capacity)]
    private struct SlotArray
    {
        private Slot first;
    }
}
