namespace LockPoint;

/// <summary>Marks a guarded property of a tree resource as a link to a child. It may be reassigned.</summary>
[AttributeUsage(AttributeTargets.Property, Inherited = false)]
public sealed class ChildAttribute : Attribute;
