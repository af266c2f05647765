using System.Runtime.CompilerServices;

namespace LockPoint.Undo;

/// <summary>A value of a type that its keeper knows. References and small plain values are kept without boxing.</summary>
internal struct StoredValue
{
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

    public T Load<T>() => IsPlain<T>() ? Unsafe.ReadUnaligned<T>(ref Unsafe.As<Int128, byte>(ref bits)) : (T)reference!;

    /// <summary>Lets go of the user's object.</summary>
    public void Forget() => reference = null;

    private static bool IsPlain<T>() =>
        !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= Unsafe.SizeOf<Int128>();
}
