namespace LockPoint;

/// <summary>Marks a partial property of a resource: each access is locked, and each write can be undone.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field, Inherited = false)]
public sealed class GuardedAttribute : Attribute;
