using System.Runtime.CompilerServices;

namespace LockPoint.Locking;

/// <summary>
/// A latch in one word, for a few steps that run none of the user's code. It costs a third of a monitor, and cannot be entered twice.
/// A waiter yields and never blocks, so no interrupt and no message reaches it.
/// </summary>
internal readonly ref struct SpinLatch
{
    private readonly ref int word;

    private SpinLatch(ref int word) => this.word = ref word;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SpinLatch Enter(ref int word)
    {
        if (Interlocked.CompareExchange(ref word, 1, 0) != 0)
        {
            Await(ref word);
        }

        return new(ref word);
    }

    public void Dispose() => Volatile.Write(ref word, 0);

    private static void Await(ref int word)
    {
        const int Spins = 16;
        for (var tries = 0L; Volatile.Read(ref word) != 0 || Interlocked.CompareExchange(ref word, 1, 0) != 0; tries++)
        {
            if (tries < Spins)
            {
                Thread.SpinWait(4);
            }
            else
            {
                Thread.Yield();
            }
        }
    }
}
