namespace LockPoint;

/// <summary>Marks the immutable field or auto-property that names a resource's parent.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field, Inherited = false)]
public sealed class ParentAttribute : Attribute;
