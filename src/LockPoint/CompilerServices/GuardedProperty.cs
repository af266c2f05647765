using System.ComponentModel;
using System.Runtime.CompilerServices;
using LockPoint.Accesses;
using LockPoint.Locking;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.CompilerServices;

/// <summary>Finds the field behind a guarded property. For generated code.</summary>
/// <typeparam name="T">The property's type.</typeparam>
/// <param name="resource">The object that has the property.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public delegate ref T GuardedField<T>(IResource resource);

/// <summary>The accessors of one guarded property. For generated code.</summary>
/// <typeparam name="T">The property's type.</typeparam>
/// <param name="name">The property's name, for messages.</param>
/// <param name="locate">Finds its field.</param>
/// <param name="isChildLink">Whether it is marked <see cref="ChildAttribute"/>.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class GuardedProperty<T>(string name, GuardedField<T> locate, bool isChildLink = false)
{
    private readonly FieldAccess access = new(name, locate, isChildLink);

    private bool IsPlain => typeof(T).IsValueType || !isChildLink;

    /// <summary>Reads the property under a lock, which is taken now if none covers it.</summary>
    /// <param name="resource">The object that has the property.</param>
    /// <param name="state">Its lock state.</param>
    /// <param name="field">The property's field.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Get(IResource resource, ref ResourceLock state, ref T field)
    {
        var node = state.NodeOf(resource);
        return IsPlain && Ambient.OnThread is { } context && context.TryAccessThin(node, Mode.S) ? field : access.Get(node, ref field);
    }

    /// <summary>Writes the property under a lock, which is taken now if none covers it, and logs the old value.</summary>
    /// <param name="resource">The object that has the property.</param>
    /// <param name="state">Its lock state.</param>
    /// <param name="field">The property's field.</param>
    /// <param name="value">The new value.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(IResource resource, ref ResourceLock state, ref T field, T value)
    {
        var node = state.NodeOf(resource);
        if (IsPlain && Ambient.OnThread is { } context && context.TryAccessThin(node, Mode.X))
        {
            context.Undo.Add(node, access, field);
            DirtyReads.Store(context, node, ref field, value);
        }
        else
        {
            access.Set(node, ref field, value);
        }
    }

    private sealed class FieldAccess(string name, GuardedField<T> locate, bool isChildLink) : PropertyAccess<T>(name, isChildLink)
    {
        public override ref T FieldOf(LockNode node) => ref locate((IResource)node.Resource!);
    }
}
