using System.ComponentModel;
using LockPoint.CompilerServices;

namespace LockPoint;

/// <summary>Something that can be locked. Mark a partial class <see cref="ResourceAttribute"/> to implement it.</summary>
public interface IResource
{
    /// <summary>The resource's lock state. For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    ref ResourceLock LockState { get; }

    /// <summary>How the resource is protected.</summary>
    Scheme Scheme { get; }

    /// <summary>The value of the member marked <see cref="ParentAttribute"/>, if there is one.</summary>
    IResource? Parent => null;

    /// <summary>Whether a <see cref="ChildAttribute"/> link names the child. Takes no lock. For generated code.</summary>
    /// <param name="child">The resource to look for.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    bool LinksTo(IResource child) => false;
}
