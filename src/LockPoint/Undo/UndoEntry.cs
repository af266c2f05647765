using LockPoint.Locking;

namespace LockPoint.Undo;

/// <summary>Takes back one kind of write.</summary>
internal abstract class Restorer
{
    public abstract void Restore(ref UndoEntry entry);
}

/// <summary>One old value.</summary>
internal struct UndoEntry
{
    public LockNode Node;
    public Restorer Restorer;

    /// <summary>The node's mark before this write, or <see cref="WriteMark.Private"/>.</summary>
    public long Previous;
    public StoredValue Old;

    /// <summary>Lets go of the user's objects. The restorer stays, which saves the next write a barrier.</summary>
    public void Forget()
    {
        Node = null!;
        Old.Forget();
    }

    public T Load<T>() => Old.Load<T>();
}
