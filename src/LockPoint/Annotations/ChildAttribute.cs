namespace LockPoint;

/// <summary>
/// Marks a guarded property of a tree resource as a link to a child, which may be reassigned. On a readonly member whose initializer
/// makes a guarded dictionary, it makes the resource that dictionary's parent.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field, Inherited = false)]
public sealed class ChildAttribute : Attribute;
