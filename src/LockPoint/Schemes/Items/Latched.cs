using System.Runtime.CompilerServices;

namespace LockPoint.Schemes;

/// <summary>
/// An object with a latch that is held for a few steps, and never twice or around user code. A transaction takes about ten, so they spin:
/// a monitor costs several times as much, and under contention puts threads to sleep. A yield, unlike a sleep, cannot be interrupted.
/// </summary>
internal abstract class Latched
{
    private int isTaken;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scope Enter()
    {
        if (Interlocked.Exchange(ref isTaken, 1) != 0)
        {
            Contend();
        }

        return new Scope(this);
    }

    /// <summary>Waits for whoever has the latch now. It writes nothing unless somebody does.</summary>
    public void Pass()
    {
        if (Volatile.Read(ref isTaken) != 0)
        {
            Enter().Dispose();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Contend()
    {
        const int Spins = 8;
        for (var tries = 0; Volatile.Read(ref isTaken) != 0 || Interlocked.Exchange(ref isTaken, 1) != 0; tries = Math.Min(tries + 1, Spins))
        {
            if (tries < Spins)
            {
                Thread.SpinWait(1 << tries);
            }
            else
            {
                Thread.Yield();
            }
        }
    }

    public readonly struct Scope(Latched held) : IDisposable
    {
        public void Dispose() => Volatile.Write(ref held.isTaken, 0);
    }
}
