using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>A node that stays in its table only while attempts have pinned it. It is never reused. Its table's latch guards the pins.</summary>
internal abstract class PinnedNode : LockNode
{
    private const int Gone = -1;

    private int pins;

    /// <summary>Only an owner itself sets this to its id, so it may test for that with no latch.</summary>
    private int lastOwner;

    protected PinnedNode(NodeTraits traits)
        : base(traits)
    {
    }

    protected PinnedNode(NodeTraits traits, int order)
        : base(traits, order)
    {
    }

    public bool IsGone => Volatile.Read(ref pins) == Gone;

    /// <summary>True only if it is. An owner that another has followed pins again.</summary>
    public bool IsPinnedBy(int owner) => owner != 0 && lastOwner == owner;

    /// <param name="owner">The id of the attempt's owner, or 0 for none.</param>
    public void AddPin(int owner) => (pins, lastOwner) = (pins + 1, owner);

    public abstract void Unpin(int owner);

    /// <summary>True if that was the last.</summary>
    protected bool RemovePin(int owner)
    {
        lastOwner = lastOwner == owner ? 0 : lastOwner;
        return --pins == 0;
    }

    protected void MarkGone() => pins = Gone;
}
