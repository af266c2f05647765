namespace LockPoint.Locking;

/// <summary>
/// A monitor held for a few steps. Unlike <c>lock</c>, it puts off a thread's interrupt, which would otherwise
/// break off a release and strand the lock.
/// </summary>
internal readonly struct Latch : IDisposable
{
    private readonly object monitor;

    private Latch(object monitor) => this.monitor = monitor;

    public static Latch Enter(object monitor)
    {
        // A thread with a context may handle messages while it blocks, and one could enter a latch that is held.
        if (SynchronizationContext.Current is not null)
        {
            while (!Monitor.TryEnter(monitor))
            {
                Thread.Yield();
            }

            return new Latch(monitor);
        }

        for (var interrupted = false; ; interrupted = true)
        {
            try
            {
                Monitor.Enter(monitor);
            }
            catch (ThreadInterruptedException)
            {
                continue;
            }

            if (interrupted)
            {
                Thread.CurrentThread.Interrupt();
            }

            return new Latch(monitor);
        }
    }

    public void Dispose() => Monitor.Exit(monitor);
}
