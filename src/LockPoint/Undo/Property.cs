using LockPoint.Locking;

namespace LockPoint.Undo;

/// <summary>One guarded property of a class, whichever object has it.</summary>
internal abstract class Property<T>(string name) : Restorer, IGuardedValue<T>
{
    public string Name { get; } = name;

    public abstract ref T FieldOf(LockNode node);

    public T Current(LockNode node) => FieldOf(node);

    public bool TryGetReplaced(ref UndoEntry entry, out T replaced)
    {
        replaced = entry.Restorer == this ? entry.Load<T>() : default!;
        return entry.Restorer == this;
    }

    public sealed override void Restore(ref UndoEntry entry) =>
        DirtyReads.StoreLatched(entry.Node, ref FieldOf(entry.Node), entry.Load<T>());
}
