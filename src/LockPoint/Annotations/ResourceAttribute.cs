namespace LockPoint;

/// <summary>Makes a partial class lockable. The generator implements <see cref="IResource"/> for it.</summary>
/// <param name="scheme">How the resource is protected. A derived resource inherits its base's scheme.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ResourceAttribute(Scheme scheme = Scheme.TwoPhase) : Attribute
{
    /// <summary>How the resource is protected.</summary>
    public Scheme Scheme { get; } = scheme;

    /// <summary>
    /// What a <see cref="LockServer"/> calls a class that has <see cref="LockKeyAttribute"/> members. The default is the
    /// class's full name; set this to keep its locks the same when the class is renamed.
    /// </summary>
    public string? Name { get; set; }
}
