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

    /// <summary>Where in a collection the write was, in the terms of its restorer. Zero for any other write.</summary>
    public long Place;

    /// <summary>Lets go of the user's objects. A restorer that is no part of one stays, which saves the next write a barrier.</summary>
    public void Forget()
    {
        Node = null!;
        Old.Forget();
        if (Place != 0)
        {
            (Restorer, Place) = (null!, 0);
        }
    }

    public T Load<T>() => Old.Load<T>();
}
