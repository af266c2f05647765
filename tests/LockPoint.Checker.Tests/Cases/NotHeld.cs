// Releases of what may not be held, and awaits under a thread's lock.
public class Releases
{
    readonly SemaphoreSlim gate = new(1, 1);
    readonly object monitor = new();
    readonly ReaderWriterLockSlim slim = new();
    readonly ReaderWriterLock old = new();
    readonly Mutex mutex = new();

    public void IgnoresTry()
    {
        slim.TryEnterWriteLock(1000);
        try { Console.WriteLine(); }
        finally { slim.ExitWriteLock(); } // LP6002
    }

    public void IgnoresFlag()
    {
        var taken = false;
        try { Monitor.TryEnter(monitor, 5, ref taken); }
        finally { Monitor.Exit(monitor); } // LP6002
    }

    public void IgnoresTimeout()
    {
        mutex.WaitOne(TimeSpan.FromSeconds(1));
        mutex.ReleaseMutex(); // LP6002
    }

    public async Task CancellableInsideTry(CancellationToken token)
    {
        try { await gate.WaitAsync(token); }
        finally { gate.Release(); } // LP6002
    }

    public void TimesOutInsideTry()
    {
        try { old.AcquireWriterLock(100); }
        finally { old.ReleaseWriterLock(); } // LP6002
    }

    public void ReturnsInsideTry()
    {
        try { if (!gate.Wait(0)) return; }
        finally { gate.Release(); } // LP6002
    }

    public void NotAwaited()
    {
        gate.WaitAsync();
        gate.Release(); // LP6002
    }

    public void WrongMode()
    {
        slim.EnterReadLock();
        try { Console.WriteLine(); }
        finally { slim.ExitWriteLock(); } // LP6002
    }

    public void Twice(bool early)
    {
        gate.Wait();
        try { if (early) gate.Release(); }
        finally { gate.Release(); } // LP6002
    }

    public async Task SoundInsideTry()
    {
        try { Console.WriteLine(); await gate.WaitAsync(CancellationToken.None); }
        finally { gate.Release(); }
        slim.TryEnterReadLock(-1);
        slim.ExitReadLock();
        gate.Wait(Timeout.InfiniteTimeSpan);
        gate.Release();
    }

    public void Asks()
    {
        try { slim.TryEnterWriteLock(5); }
        finally { if (slim.IsWriteLockHeld) slim.ExitWriteLock(); }
        try { Monitor.TryEnter(monitor); }
        finally { if (Monitor.IsEntered(monitor)) Monitor.Exit(monitor); }
    }

    public void LetsGoForAWhile()
    {
        lock (monitor) Unlocked();
        lock (monitor)
        {
            Monitor.Exit(monitor);
            try { Console.WriteLine(); }
            finally { Monitor.Enter(monitor); }
        }
    }

    void Unlocked()
    {
        Monitor.Exit(monitor);
        try { Console.WriteLine(); }
        finally { Monitor.Enter(monitor); }
    }
}

public class Awaits
{
    readonly ReaderWriterLockSlim slim = new();
    readonly object monitor = new();
    readonly Mutex mutex = new();
    readonly SemaphoreSlim gate = new(1, 1);

    public async Task UnderSlim()
    {
        slim.EnterReadLock();
        try
        {
            await Task.Delay(1); // LP6003
            await Task.Delay(1);
        }
        finally { slim.ExitReadLock(); }
    }

    public async Task UnderMonitor()
    {
        Monitor.Enter(monitor);
        try { await Sound(); } // LP6003
        finally { Monitor.Exit(monitor); }
    }

    public async Task UnderMutex(IAsyncEnumerable<int> items)
    {
        mutex.WaitOne();
        try { await foreach (var item in items) { } } // LP6003
        finally { mutex.ReleaseMutex(); }
    }

    public async Task Sound()
    {
        slim.EnterReadLock();
        slim.ExitReadLock();
        await gate.WaitAsync();
        try { await Task.Delay(1); }
        finally { gate.Release(); }
    }
}
