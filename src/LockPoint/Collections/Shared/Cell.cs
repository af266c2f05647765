using LockPoint.Accesses;
using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>
/// One variable of a collection whose scheme keeps versions. The engines see it as a guarded property, whose first value has always
/// been there. Whoever uses it has entered the collection's guard.
/// </summary>
internal sealed class Cell<T> : Restorer
{
    private readonly CollectionGuard home;
    private readonly LockNode node;
    private readonly Access access;
    private T current;

    public Cell(CollectionGuard home, LockNode node, string name, T initial) =>
        (this.home, this.node, access, current) = (home, node, new(this, name), initial);

    /// <summary>What is in place, with no lock: for a debugger, or as a hint of which guard to enter.</summary>
    public T Glimpse => current;

    public T Value
    {
        get => home.IsCallersOwn ? current : access.Get(node, ref current);
        set
        {
            if (home.IsCallersOwn)
            {
                home.Log(this, current);
                current = value;
            }
            else
            {
                access.Set(node, ref current, value);
            }
        }
    }

    public override void Restore(ref UndoEntry entry) => current = entry.Load<T>();

    private sealed class Access(Cell<T> cell, string name) : PropertyAccess<T>(name)
    {
        public override ref T FieldOf(LockNode node) => ref cell.current;
    }
}
