using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>The node of a resource whose scheme keeps versions.</summary>
internal class SchemeNode(Scheme scheme, NodeTraits traits) : LockNode(traits | NodeTraits.Engine)
{
    /// <summary>The versions, in a form that only the schemes know.</summary>
    public volatile object? Items;

    public Scheme Scheme { get; } = scheme;

    /// <summary>The stamp of the values that a constructing transaction left. Set before the node stops being fresh.</summary>
    public long CreatedAt { get; set; }
}
