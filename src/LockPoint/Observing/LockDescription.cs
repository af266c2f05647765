using LockPoint.Locking;

namespace LockPoint;

/// <summary>A lock that is held or awaited in a <see cref="LockSnapshot"/>.</summary>
public sealed class LockDescription
{
    private readonly LockNode node;

    internal LockDescription(LockNode node, Mode mode) => (this.node, Mode) = (node, mode.ToPublic());

    /// <summary>The resource or, for a key or a gap, its dictionary. It is <see langword="null"/> if it was just constructed and has not been used yet.</summary>
    public IResource? Resource => node.Resource as IResource ?? (node.Resource is null ? null : node.Parent?.Resource as IResource);

    /// <summary>The mode held or awaited.</summary>
    public LockMode Mode { get; }

    internal string Name => node.Name;

    /// <summary>The mode and the name that messages and recordings give the resource, such as <c>Shared on Account#7</c>.</summary>
    public override string ToString() => $"{Mode} on {node.Name}";
}
