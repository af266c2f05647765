using System.Buffers;
using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>One transaction's record of one lock. It stays after an early release.</summary>
internal struct Hold
{
    public LockNode Node;

    /// <summary>The <c>Lock</c> calls that have had no <c>Unlock</c>. More than one may mean two names for the resource.</summary>
    public int Claims;

    /// <summary>What the protocol counts as held.</summary>
    public Mode Mode;

    /// <summary>What the lock table counts as held: more for a brief lock or a release that was put off, and nothing after an escalation.</summary>
    public Mode Granted;

    /// <summary>The mark left by releasing a write early.</summary>
    public Mode Retired;

    public HoldTraits Traits;

    public readonly bool Is(HoldTraits trait) => (Traits & trait) != 0;
}

[Flags]
internal enum HoldTraits : byte
{
    None = 0,

    /// <summary>The transaction constructed the resource.</summary>
    Fresh = 1,

    /// <summary>The lock may serve several names, so it may be stronger or last longer than one of them expects.</summary>
    Shared = 2,

    /// <summary>A plan took or strengthened the lock, which hand-written calls know nothing of.</summary>
    Planned = 4,

    /// <summary>The resource or a descendant was written. Worked out only for an early release.</summary>
    Written = 8,

    /// <summary>The lock stands in for those on its descendants.</summary>
    Escalated = 16,

    /// <summary>See <see cref="SetUp"/>.</summary>
    SettingUp = 32,
}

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

    public int Count { get; private set; }

    /// <summary>Every hold before this one has been released.</summary>
    public int FirstLive { get; set; }

    /// <summary>Whether a lock was ever taken on a resource that the transaction did not construct.</summary>
    public bool AnyAcquired { get; set; }

    public bool AnyReleased { get; set; }

    /// <summary>The holds of each parent's children, from the first hand-written release on.</summary>
    public ILookup<LockNode?, int>? Children { get; set; }

    /// <summary>Null until there are more locks than the threshold.</summary>
    public Protocols.Escalation? Escalation { get; set; }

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
    public void AddPlanned(LockNode node, Mode mode)
    {
        ref var hold = ref Append(node);
        hold.Mode = hold.Granted = mode;
        hold.Traits = HoldTraits.Planned;
        AnyAcquired = true;
    }

    /// <summary>Notes a plan's first three locks, for which there is always room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Open(LockNode root, Mode intention, LockNode first, LockNode second, Mode mode)
    {
        var all = holds;
        (all[2].Node, all[2].Mode, all[2].Granted, all[2].Traits) = (second, mode, mode, HoldTraits.Planned);
        (all[1].Node, all[1].Mode, all[1].Granted, all[1].Traits) = (first, mode, mode, HoldTraits.Planned);
        (all[0].Node, all[0].Mode, all[0].Granted, all[0].Traits) = (root, intention, intention, HoldTraits.Planned);
        (Count, AnyAcquired) = (3, true);
    }

    /// <summary>Forgets the newest holds that only brief locks have used. Removing the newest breaks no chain of buckets.</summary>
    public void DropBlankTail()
    {
        for (var kept = CountWithoutBlankTail(); Count > kept;)
        {
            if (indexed == Count)
            {
                buckets[BucketOf(holds[--indexed].Node)] = 0;
            }

            holds[--Count] = default;
            Children = null;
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
        for (var i = Count - 1; i >= 0; i--)
        {
            ref var hold = ref holds[i];
            if (hold.Is(HoldTraits.Fresh))
            {
                hold.Node.Clear(NodeTraits.Fresh);
            }

            if (hold.Granted != Mode.None || hold.Retired != Mode.None)
            {
                LockTable.Release(owner, hold.Node, hold.Granted, Mode.None, hold.Retired);
            }

            hold = default;
        }

        Count = FirstLive = bucketMask = indexed = recent = 0;
        AnyAcquired = AnyReleased = false;
        (Children, Escalation) = (null, null);
        if (holds.Length > KeptCapacity)
        {
            Shrink();
        }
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
