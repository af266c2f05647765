namespace LockPoint;

/// <summary>Makes a partial class lockable. The generator implements <see cref="IResource"/> for it.</summary>
/// <param name="scheme">How the resource is protected. A derived resource inherits its base's scheme.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ResourceAttribute(Scheme scheme = Scheme.TwoPhase) : Attribute
{
    /// <summary>How the resource is protected.</summary>
    public Scheme Scheme { get; } = scheme;
}
