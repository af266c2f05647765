using System.Runtime.CompilerServices;

namespace LockPoint.Locking;

/// <summary>
/// Intention locks kept in their owner, so that a busy root's cache line is only read. A node uses slots from the time
/// when two owners first hold intention locks on it together.
/// The owner publishes a slot and then reads the word; a stronger request changes the word and then
/// gathers the slots. A full fence follows each write, so at least one side sees the other.
/// Until a node's slots have once been gathered from another owner, they are changed by plain stores, as in <see cref="ThinSwaps"/>.
/// </summary>
internal struct IntentionSlots
{
    /// <summary>Owners with higher ids do without slots, which bounds the cost of gathering.</summary>
    private const int OwnerLimit = 256;
    private const int Capacity = 16;
    private const int ModeMask = 7;

    private SlotArray slots;

    /// <summary>The slots from here on are free. Locks go in the reverse order of their coming, so those below seldom are.</summary>
    private int end;

    /// <summary>Moves every slot that holds the node into its queue. The caller has the node's latch.</summary>
    public static void Gather(LockOwner? caller, LockNode node, LockQueue queue)
    {
        for (var id = Math.Min(Registry<LockOwner>.End, OwnerLimit) - 1; id > 0; id--)
        {
            if (Registry<LockOwner>.Find(id) is not { } owner)
            {
                continue;
            }

            foreach (ref var slot in owner.Slots.slots[..Volatile.Read(ref owner.Slots.end)])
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
        if (end == Capacity || owner.Id >= OwnerLimit || !LockWord.IsIntentions(Volatile.Read(ref node.Word)))
        {
            return false;
        }

        ref var slot = ref slots[end];
        slot.Node = node;
        Volatile.Write(ref end, end + 1);
        Interlocked.Exchange(ref slot.State, ((slot.State | ModeMask) + 1) | (int)mode);

        // A slot that cannot be withdrawn was gathered, and so granted.
        return LockWord.IsIntentions(Volatile.Read(ref node.Word)) || !TryChange(owner, node, Mode.None);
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
            Free(index);
        }

        return changed;
    }

    /// <summary>Frees the slot of a lock that has been gathered, if there is one.</summary>
    public void ForgetGathered(LockNode node)
    {
        var index = IndexOf(node);
        if (index >= 0)
        {
            Free(index);
        }
    }

    private void Free(int index)
    {
        slots[index].Node = null;
        while (end > 0 && slots[end - 1].Node is null)
        {
            end--;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int IndexOf(LockNode node)
    {
        var index = end - 1;
        while (index >= 0 && slots[index].Node != node)
        {
            index--;
        }

        return index;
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
