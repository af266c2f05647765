using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>An owner that names resources. A lock by name exists in its manager's table, and only while someone has pinned it.</summary>
internal abstract class ResourceUser : LockOwner
{
    public Pins Pins { get; } = new();

    public abstract KeyTable Keys { get; }

    /// <summary>Gives a resource to this owner's manager for good, or throws.</summary>
    public abstract void Adopt(LockNode node);
}
