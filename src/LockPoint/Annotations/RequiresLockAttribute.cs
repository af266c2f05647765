namespace LockPoint;

/// <summary>States that the caller must hold a lock that covers a resource.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class RequiresLockAttribute : Attribute
{
    /// <summary>Requires a lock on <see langword="this"/>.</summary>
    /// <param name="mode">The weakest mode that will do.</param>
    public RequiresLockAttribute(LockMode mode) => Mode = mode;

    /// <summary>Requires a lock on an argument.</summary>
    /// <param name="parameter">The name of a parameter whose type is a resource.</param>
    /// <param name="mode">The weakest mode that will do.</param>
    public RequiresLockAttribute(string parameter, LockMode mode)
    {
        Parameter = parameter;
        Mode = mode;
    }

    /// <summary>The parameter's name, or <see langword="null"/> for <see langword="this"/>.</summary>
    public string? Parameter { get; }

    /// <summary>The weakest mode that will do.</summary>
    public LockMode Mode { get; }
}
