using LockPoint.Undo;

namespace LockPoint.Schemes;

/// <summary>
/// An attempt's uncommitted write of one item. Only the attempt sees the value. Others follow <see cref="Next"/> under the
/// item's latch only, so the object serves another write as soon as it is unlisted.
/// </summary>
internal sealed class PendingWrite : Restorer
{
    public StoredValue Value;

    public Item Item { get; set; } = null!;

    /// <summary>Null unless the write is announced.</summary>
    public Writer? Writer { get; set; }

    /// <summary>The item's next announced write.</summary>
    public PendingWrite? Next { get; set; }

    /// <summary>The stamp at which it was installed.</summary>
    public long Stamp { get; set; }

    /// <summary>Puts back the value that a joined call replaced.</summary>
    public override void Restore(ref UndoEntry entry) => Value = entry.Old;

    public void Forget()
    {
        Item = null!;
        Value.Forget();
    }
}
