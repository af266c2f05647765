using System.ComponentModel;

namespace LockPoint.CompilerServices;

/// <summary>A resource that is named by its <see cref="LockKeyAttribute"/> members. For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IKeyedResource : IResource
{
    /// <summary>The name of the class that declares the keys, the same in every process.</summary>
    string KeyKind { get; }

    /// <summary>The name of a key that is null though it is not declared nullable, if there is one.</summary>
    string? MissingKey => null;

    /// <summary>A hash of the keys, for this process only.</summary>
    int HashKeys();

    /// <summary>Whether the other is of the same class and has equal keys.</summary>
    /// <param name="other">Another handle.</param>
    bool HasKeysOf(IKeyedResource other);

    /// <summary>The keys, in the ordinal order of their members' names. Tuples and positional records are taken apart.</summary>
    object?[] KeyValues();
}
