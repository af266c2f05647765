using System.Buffers;
using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Transactions;

/// <summary>A transaction's locks in the order of acquisition, which puts parents before children.</summary>
internal sealed class HeldLocks
{
    private const int ScanLimit = 16;
    private const int KeptCapacity = 1024;

    private Hold[] holds = new Hold[ScanLimit];

    /// <summary>Open addressing over the holds, each as its index plus one. In use past the scan limit.</summary>
    private int[] buckets = [];
    private int bucketMask;
    private int indexed;

    /// <summary>The hold last found past the scan limit, often the parent of the next.</summary>
    private int recent;

    /// <summary>The first hold of the plan's open step, and the earlier holds that it has converted.</summary>
    private int stepStart;
    private (int Index, Mode Before)[] conversions = new (int, Mode)[4];
    private int conversionCount;

    public int Count { get; private set; }

    public int TakenInStep => Count - stepStart;

    public int WritesBeforeStep { get; private set; }

    public bool AnyReleased { get; set; }

    public bool AreAllIntentions => Count <= ScanLimit && Array.FindIndex(holds, 0, Count, hold => hold.Granted > Mode.IX) < 0;

    public ref Hold this[int index] => ref holds[index];

    public Mode ModeOf(LockNode node) => Find(node) is >= 0 and var index ? holds[index].Mode : Mode.None;

    public Mode GrantedOn(LockNode node) => Find(node) is >= 0 and var index ? holds[index].Granted : Mode.None;

    /// <summary>What is held. From another thread it is a glimpse, which may miss a change that is under way.</summary>
    public IEnumerable<(LockNode Node, Mode Mode)> Glimpse() =>
        holds.Take(Count).Where(hold => hold.Node is not null && hold.Mode != Mode.None).Select(hold => (hold.Node, hold.Mode));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(LockNode node)
    {
        if (Count > ScanLimit)
        {
            return FindAmongMany(node);
        }

        var (all, index) = (holds, Count - 1);
        while (index >= 0 && all[index].Node != node)
        {
            index--;
        }

        return index;
    }

    public int Add(LockNode node)
    {
        Append(node);
        return Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(LockNode node, Mode mode, HoldTraits traits)
    {
        ref var hold = ref Append(node);
        hold.Mode = hold.Granted = mode;
        hold.Traits = traits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Convert(LockNode node, Mode mode, HoldTraits traits)
    {
        var index = Find(node);
        ref var hold = ref holds[index];
        if (traits == HoldTraits.Planned && index < stepStart)
        {
            if (conversionCount == conversions.Length)
            {
                GrowConversions();
            }

            conversions[conversionCount++] = (index, hold.Mode);
        }

        hold.Mode = hold.Granted = mode;
        hold.Traits |= traits;
    }

    /// <summary>Starts to remember what one step of a plan takes.</summary>
    public void OpenStep(int writes) => (stepStart, conversionCount, WritesBeforeStep) = (Count, 0, writes);

    /// <summary>Forgets the step's latest lock or conversion. Anything taken for an access stays, and so does all before it.</summary>
    public (LockNode? Node, Mode Taken, Mode Before) PopStep()
    {
        var (index, before) = Count > stepStart ? (Count - 1, Mode.None)
            : conversionCount > 0 ? conversions[--conversionCount]
            : (-1, Mode.None);
        if (index < 0 || (before == Mode.None && holds[index] is not { Traits: HoldTraits.Planned, Claims: 0 }))
        {
            (stepStart, conversionCount) = (int.MaxValue, 0);
            return default;
        }

        ref var hold = ref holds[index];
        var popped = (hold.Node, hold.Granted, before);
        hold.Mode = hold.Granted = before;
        if (before == Mode.None)
        {
            DropLast();
        }

        return popped;
    }

    /// <summary>Forgets the newest holds that only brief locks have used.</summary>
    public void DropBlankTail()
    {
        for (var kept = CountWithoutBlankTail(); Count > kept;)
        {
            DropLast();
        }
    }

    public int CountWithoutBlankTail()
    {
        var count = Count;
        while (count > 0 && holds[count - 1] is { Mode: Mode.None, Granted: Mode.None, Retired: Mode.None, Traits: HoldTraits.None })
        {
            count--;
        }

        return count;
    }

    /// <summary>Releases everything, children first.</summary>
    public void ReleaseAll(LockOwner owner)
    {
        var all = holds.AsSpan(0, Count);
        for (var i = all.Length - 1; i >= 0; i--)
        {
            ref var hold = ref all[i];
            if (hold.Is(HoldTraits.Fresh))
            {
                // Once it is not fresh, an ancestor's holder may write it.
                Volatile.Write(ref hold.Node.LastWrite, hold.Node.LastWrite & ~WriteMark.SettingUp);
                hold.Node.Clear(NodeTraits.Fresh);
            }

            if (hold.Granted != Mode.None || hold.Retired != Mode.None)
            {
                LockTable.ReleaseWhole(owner, hold.Node, hold.Granted, hold.Retired);
            }

            hold = default;
        }

        (Count, bucketMask, indexed, recent, AnyReleased) = (0, 0, 0, 0, false);
        if (holds.Length > KeptCapacity)
        {
            Shrink();
        }
    }

    /// <summary>Removing the newest breaks no chain of buckets.</summary>
    private void DropLast()
    {
        if (indexed == Count)
        {
            buckets[BucketOf(holds[--indexed].Node)] = 0;
        }

        holds[--Count] = default;
    }

    /// <summary>The holds past the count are blank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Hold Append(LockNode node)
    {
        if (Count == holds.Length)
        {
            Grow();
        }

        ref var hold = ref holds[Count++];
        hold.Node = node;
        return ref hold;
    }

    /// <summary>Large arrays come from the pool, and go back blank. Fresh memory would cost more than the locks do.</summary>
    private void Grow()
    {
        var smaller = holds;
        var larger = Count < KeptCapacity ? new Hold[Count * 2] : ArrayPool<Hold>.Shared.Rent(Count * 4);
        smaller.CopyTo(larger, 0);
        holds = larger;
        if (smaller.Length > KeptCapacity)
        {
            ArrayPool<Hold>.Shared.Return(smaller, clearArray: true);
        }
    }

    private void GrowConversions() => Array.Resize(ref conversions, conversionCount * 2);

    private void Shrink()
    {
        var large = holds;
        (holds, buckets) = (new Hold[ScanLimit], []);
        ArrayPool<Hold>.Shared.Return(large);
    }

    /// <summary>A run of new locks under one parent never needs the index, so it is brought up to date only when asked.</summary>
    private int FindAmongMany(LockNode node)
    {
        if (holds[recent].Node == node)
        {
            return recent;
        }

        if (!AnyReleased && node.Word == LockWord.Free)
        {
            return -1;
        }

        if (Count * 2 > bucketMask)
        {
            var size = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Count * 4);
            buckets = buckets.Length < size ? new int[size] : buckets;
            Array.Clear(buckets, 0, size);
            (bucketMask, indexed) = (size - 1, 0);
        }

        for (; indexed < Count; indexed++)
        {
            buckets[BucketOf(holds[indexed].Node)] = indexed + 1;
        }

        var index = buckets[BucketOf(node)] - 1;
        recent = index < 0 ? recent : index;
        return index;
    }

    /// <summary>Resources made together sit in neighbouring buckets. The odd step breaks up any other pattern.</summary>
    private int BucketOf(LockNode node)
    {
        var step = (int)(((uint)node.Order * 2654435761u) >> 8) | 1;
        var bucket = node.Order & bucketMask;
        while (buckets[bucket] != 0 && holds[buckets[bucket] - 1].Node != node)
        {
            bucket = (bucket + step) & bucketMask;
        }

        return bucket;
    }
}
