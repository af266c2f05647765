using System.Runtime.CompilerServices;

namespace LockPoint.Undo;

/// <summary>A value of a type that its keeper knows. References and small plain values are kept without boxing.</summary>
internal struct StoredValue
{
    private object? reference;

    /// <summary>Room for a nullable <see cref="decimal"/>.</summary>
    private Words bits;

    public void Store<T>(T value)
    {
        if (IsPlain<T>())
        {
            Unsafe.WriteUnaligned(ref Unsafe.As<Words, byte>(ref bits), value);
        }
        else
        {
            reference = value;
        }
    }

    public T Load<T>() => IsPlain<T>() ? Unsafe.ReadUnaligned<T>(ref Unsafe.As<Words, byte>(ref bits)) : (T)reference!;

    /// <summary>Lets go of the user's object.</summary>
    public void Forget() => reference = null;

    private static bool IsPlain<T>() =>
        !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= Unsafe.SizeOf<Words>();

    [InlineArray(3)]
    private struct Words
    {
        private long word;
    }
}
