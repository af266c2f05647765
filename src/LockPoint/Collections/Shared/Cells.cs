using LockPoint.Accesses;
using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>One variable of a collection. Whoever uses it has entered the collection's guard.</summary>
internal abstract class Cell<T> : Restorer
{
    private protected T value = default!;

    /// <summary>What is in place, with no lock: for a debugger, or as a hint of which lock to take.</summary>
    public T Glimpse => value;

    public abstract T Get();

    public abstract void Set(CollectionGuard guard, T next);

    public sealed override void Restore(ref UndoEntry entry) => value = entry.Load<T>();
}

/// <summary>A cell that is written in place, under the lock of the collection that it is in.</summary>
internal sealed class LockedCell<T> : Cell<T>
{
    public LockedCell(T initial) => value = initial;

    public override T Get() => value;

    public override void Set(CollectionGuard guard, T next)
    {
        guard.Log(this, value);
        value = next;
    }
}

/// <summary>A cell that the engines see as a guarded property. Its first value has always been there.</summary>
internal sealed class VersionedCell<T> : Cell<T>
{
    private readonly CollectionGuard home;
    private readonly LockNode node;
    private readonly Access access;

    public VersionedCell(CollectionGuard home, LockNode node, string name, T initial) =>
        (this.home, this.node, access, value) = (home, node, new(this, name), initial);

    public override T Get() => home.IsCallersOwn ? value : access.Get(node, ref value);

    public override void Set(CollectionGuard guard, T next)
    {
        if (home.IsCallersOwn)
        {
            home.Log(this, value);
            value = next;
        }
        else
        {
            access.Set(node, ref value, next);
        }
    }

    private sealed class Access(VersionedCell<T> cell, string name) : PropertyAccess<T>(name)
    {
        public override ref T FieldOf(LockNode node) => ref cell.value;
    }
}
