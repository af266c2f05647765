using System.ComponentModel;

namespace LockPoint.CompilerServices;

/// <summary>A resource whose initializers make collections. For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ICollectionOwner : IResource
{
    /// <summary>What the initializers have made.</summary>
    GuardedCollection?[] Collections { get; }
}

/// <summary>
/// The base class of an <see cref="ICollectionOwner"/>. Its constructor is the first code that can name the object: it runs
/// after the initializers, and before the body of any other constructor. For generated code.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[Serializable]
public abstract class CollectionOwner
{
    /// <summary>Makes the object the parent of its collections.</summary>
    protected CollectionOwner()
    {
        var owner = (ICollectionOwner)this;
        foreach (var collection in owner.Collections)
        {
            collection?.Adopt(owner);
        }
    }
}
