using System.ComponentModel;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.CompilerServices;

/// <summary>The field that holds a resource's lock state. All values are equal, so it takes no part in a record's equality. For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[System.Diagnostics.CodeAnalysis.SuppressMessage("Usage", "CA2231", Justification = "Only EqualityComparer compares these.")]
[System.Diagnostics.DebuggerDisplay("{node}")]
public partial struct ResourceLock : IEquatable<ResourceLock>
{
    private LockNode? node;

    internal ResourceLock(LockNode node) => this.node = node;

    /// <inheritdoc/>
    public readonly bool Equals(ResourceLock other) => true;

    /// <inheritdoc/>
    public override readonly bool Equals(object? obj) => obj is ResourceLock;

    /// <inheritdoc/>
    public override readonly int GetHashCode() => 0;

    internal LockNode NodeOf(IResource resource) => node is { } known && known.Resource == resource ? known : Attach(resource);

    internal readonly LockNode? KnownNode(IResource resource) => node is { } known && known.Resource == resource ? known : null;

    /// <summary>Gives a node of its own to a resource that was cloned, or made without its constructor.</summary>
    private LockNode Attach(IResource resource)
    {
        while (true)
        {
            var current = Volatile.Read(ref node);
            if (current is not null && (Interlocked.CompareExchange(ref current.Resource, resource, null) ?? resource) == resource)
            {
                return current;
            }

            Interlocked.CompareExchange(ref node, Nodes.Create(resource.Scheme, NodeTraits.None), current);
        }
    }
}
