using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LockPoint.Undo;

internal static class Bits
{
    /// <summary>Whether two values are the same bit for bit, references included. Padding, or an object that moves meanwhile, may make them differ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreSame<T>(T first, T second) => typeof(T).IsValueType
        ? BytesOf(ref first).SequenceEqual(BytesOf(ref second))
        : ReferenceEquals(first, second);

    private static ReadOnlySpan<byte> BytesOf<T>(ref T value) =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<T, byte>(ref value), Unsafe.SizeOf<T>());
}
