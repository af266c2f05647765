namespace LockPoint;

/// <summary>
/// Marks an immutable member that names a resource. Two objects of the class with equal parents and keys are one lock,
/// so the object is only a handle on something outside memory, and has no guarded properties.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class LockKeyAttribute : Attribute;
