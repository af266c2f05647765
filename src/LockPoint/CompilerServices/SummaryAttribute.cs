using System.ComponentModel;

namespace LockPoint.CompilerServices;

/// <summary>Carries a method's lock events to the analyzer of another project. For generated code.</summary>
/// <param name="method">The method's documentation id.</param>
/// <param name="events">Its lock events, in a versioned text form.</param>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SummaryAttribute(string method, string events) : Attribute
{
    /// <summary>The method's documentation id.</summary>
    public string Method { get; } = method;

    /// <summary>Its lock events.</summary>
    public string Events { get; } = events;
}
