using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Undo;

/// <summary>Takes back one kind of write.</summary>
internal abstract class Restorer
{
    public abstract void Restore(ref UndoEntry entry);
}

/// <summary>One old value. References and small plain values are kept without boxing.</summary>
internal struct UndoEntry
{
    public LockNode Node;
    public Restorer Restorer;

    /// <summary>The node's mark before this write, or <see cref="WriteMark.Private"/>.</summary>
    public long Previous;
    private object? reference;
    private Int128 bits;

    public void Store<T>(T value)
    {
        if (IsPlain<T>())
        {
            Unsafe.WriteUnaligned(ref Unsafe.As<Int128, byte>(ref bits), value);
        }
        else
        {
            reference = value;
        }
    }

    /// <summary>Lets go of the user's objects. The restorer stays, which saves the next write a barrier.</summary>
    public void Forget() => (Node, reference) = (null!, null);

    public T Load<T>() => IsPlain<T>() ? Unsafe.ReadUnaligned<T>(ref Unsafe.As<Int128, byte>(ref bits)) : (T)reference!;

    private static bool IsPlain<T>() =>
        !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= Unsafe.SizeOf<Int128>();
}
