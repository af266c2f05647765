namespace LockPoint;

/// <summary>
/// Marks a method whose first parameter is a <see cref="Transaction"/>. The generator adds an overload
/// without that parameter, which begins, locks, commits, rolls back and retries.
/// </summary>
/// <param name="protocol">The rules that the method's locks obey.</param>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class TransactionAttribute(Protocol protocol = Protocol.StrictTwoPhase) : Attribute
{
    /// <summary>The rules that the method's locks obey.</summary>
    public Protocol Protocol { get; } = protocol;

    /// <summary>
    /// The name of the entry point, if it is not the method's own. A partial method of that name, with the method's parameters
    /// less the <see cref="Transaction"/>, is implemented as the entry point and keeps its own attributes and modifiers.
    /// </summary>
    public string? EntryPoint { get; set; }

    /// <summary>Whether an access that no lock covers takes one (the default) or is an error.</summary>
    public bool InferLocks { get; set; } = true;

    /// <summary>How long a two-phase transaction keeps its read locks: one of the four SQL levels. The default is serializable.</summary>
    public System.Data.IsolationLevel Isolation { get; set; } = System.Data.IsolationLevel.Serializable;
}
