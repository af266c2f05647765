namespace LockPoint.Locking;

/// <summary>The lock state of one resource: 56 bytes while idle. Its monitor is the node's latch.</summary>
[System.Diagnostics.DebuggerDisplay("{Name,nq}: {Status,nq}")]
internal class LockNode
{
    private const int FlagBits = 6;
    private static int created;

    /// <summary>See <see cref="LockWord"/>.</summary>
    public int Word;

    /// <summary>Null until first use, as a field initializer cannot name its object.</summary>
    public object? Resource;

    /// <summary>The declared parent or, in a tree linked downwards, the node last seen to link here.</summary>
    public LockNode? Parent;

    /// <summary>The manager that the resource belongs to. Set once, under the latch.</summary>
    public volatile object? Manager;

    /// <summary>Which write to the resource came last, so that a read without a lock can find the committed values.</summary>
    public long LastWrite;

    private int orderAndFlags;

    public LockNode(NodeTraits traits)
        : this(traits, Interlocked.Increment(ref created))
    {
    }

    protected LockNode(NodeTraits traits, int order) => orderAndFlags = (order << FlagBits) | (int)traits;

    /// <summary>Guarded by the latch. Null unless the lock is shared, awaited or released early.</summary>
    public LockQueue? Queue => LockWord.QueueOf(Volatile.Read(ref Word));

    /// <summary>The place in the global lock order. It may wrap around: a tie risks a retry and nothing else.</summary>
    public int Order => orderAndFlags >>> FlagBits;

    /// <summary>A name for messages. It runs no user code, which could itself take locks.</summary>
    public virtual string Name => $"{Resource?.GetType().Name.Split('`')[0] ?? "Resource"}#{Order}";

    /// <summary>The lock word in words, for a debugger. It takes no latch.</summary>
    public string Status => Word switch
    {
        LockWord.Free => "free",
        var word when LockWord.IsIntentions(word) => "intention locks at most",
        < 0 => Queue?.HasWaiters == true ? "awaited" : "held",
        var thin => $"{LockWord.ModeOf(thin).LongName()}, held by {Registry<LockOwner>.Find(LockWord.OwnerId(thin))?.Name}",
    };

    /// <summary>Whether it is a two-phase node whose parents are known, and whose constructor's transaction has ended.</summary>
    public bool IsSettledTwoPhase =>
        (Volatile.Read(ref orderAndFlags) & (int)(NodeTraits.Resolved | NodeTraits.Fresh | NodeTraits.Tree | NodeTraits.Engine))
        == (int)NodeTraits.Resolved;

    public bool Is(NodeTraits trait) => (Volatile.Read(ref orderAndFlags) & (int)trait) != 0;

    public void Set(NodeTraits traits) => Interlocked.Or(ref orderAndFlags, (int)traits);

    public void Clear(NodeTraits traits) => Interlocked.And(ref orderAndFlags, ~(int)traits);
}

[Flags]
internal enum NodeTraits
{
    None = 0,
    Tree = 1,

    /// <summary>Constructed by a transaction that still runs, and locked by it with no lock on the parent.</summary>
    Fresh = 2,

    /// <summary>The declared parents of this node and its ancestors are known and final.</summary>
    Resolved = 4,
    DeclaresParent = 8,

    /// <summary>See <see cref="ThinSwaps"/>. Set once, under the latch.</summary>
    Contended = 16,

    /// <summary>Of a scheme that is neither two-phase nor tree locking.</summary>
    Engine = 32,
}
