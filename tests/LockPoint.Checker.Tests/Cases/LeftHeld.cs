// Locks that some path leaves held, and their look-alikes.
using Nito.AsyncEx;

public class Leaks
{
    readonly SemaphoreSlim gate = new(1, 1);
    readonly object monitor = new();
    readonly Lock modern = new();
    readonly Mutex mutex = new();
    readonly ReaderWriterLockSlim slim = new();
    readonly ReaderWriterLock old = new();
    SpinLock spin;

    public async Task EarlyReturn(bool done)
    {
        await gate.WaitAsync().ConfigureAwait(false); // LP6001
        if (done) return;
        try { await Task.Delay(1); }
        finally { gate.Release(); }
    }

    public async Task AwaitWithNoFinally()
    {
        await gate.WaitAsync(); // LP6001
        await Task.Delay(1);
        gate.Release();
    }

    public void Throws(int n)
    {
        Monitor.Enter(monitor); // LP6001
        if (n < 0) throw new ArgumentException("n");
        Monitor.Exit(monitor);
    }

    public void GuardClause(object o)
    {
        modern.Enter(); // LP6001
        ArgumentNullException.ThrowIfNull(o);
        modern.Exit();
    }

    public bool ResultIsNoSignal(int n)
    {
        mutex.WaitOne(); // LP6001
        if (n > 0) return true;
        mutex.ReleaseMutex();
        return false;
    }

    public void Continues(int[] items)
    {
        foreach (var item in items)
        {
            slim.EnterReadLock(); // LP6001 LP6004
            if (item < 0) continue;
            slim.ExitReadLock();
        }
    }

    public void Downgrades()
    {
        var alias = old;
        alias.AcquireReaderLock(-1); // LP6001
        var cookie = alias.UpgradeToWriterLock(-1);
        try { Console.WriteLine(); }
        finally { alias.DowngradeFromWriterLock(ref cookie); }
    }

    public void Spins(bool skip)
    {
        var taken = false;
        spin.Enter(ref taken); // LP6001
        if (skip) return;
        if (taken) spin.Exit();
    }

    public void SuccessfulTry(bool skip)
    {
        if (!gate.Wait(10)) return; // LP6001
        if (skip) return;
        gate.Release();
    }

    public void InALambda(bool skip) => Task.Run(() =>
    {
        gate.Wait(); // LP6001
        if (!skip) gate.Release();
    });
}

public class NeverReleased
{
    readonly SemaphoreSlim gate = new(1);
    readonly AsyncLock scoped = new();
    readonly DotNext.Threading.AsyncExclusiveLock exclusive = new();

    public void Forgets() => gate.Wait(); // LP6001

    public async Task DropsScope() => await scoped.LockAsync(); // LP6001

    public async Task DisposesLate()
    {
        var scope = await scoped.LockAsync(); // LP6001
        await Task.Delay(1);
        scope.Dispose();
    }

    public async Task Exclusive(bool skip)
    {
        await exclusive.AcquireAsync(); // LP6001
        if (skip) return;
        exclusive.Release();
    }
}

public class Sound
{
    readonly SemaphoreSlim gate = new(1, 1);
    readonly SemaphoreSlim signal = new(0, 1);
    readonly SemaphoreSlim throttle = new(4);
    readonly ReaderWriterLock old = new();
    readonly AsyncLock scoped = new();
    readonly object[] stripes = [new(), new()];
    readonly bool isShared = Environment.ProcessorCount > 1;

    public void ACallIsNoExit()
    {
        gate.Wait();
        Console.WriteLine();
        gate.Release();
    }

    public async Task HandMadeFlag(CancellationToken token)
    {
        var taken = false;
        try
        {
            await gate.WaitAsync(token);
            taken = true;
            await Task.Delay(1, token);
        }
        finally { if (taken) gate.Release(); }
    }

    public async Task FlagFromTry()
    {
        var taken = await gate.WaitAsync(5).ConfigureAwait(false);
        try { if (taken == false) return; }
        finally { if (taken) gate.Release(); }
    }

    public void Optional(int mode)
    {
        if (isShared) gate.Wait();
        try { Console.WriteLine(); }
        finally { if (isShared) gate.Release(); }
        if (mode == 2) gate.Wait();
        try { Console.WriteLine(); }
        finally { if (mode == 2) gate.Release(); }
    }

    public async Task Signals()
    {
        await signal.WaitAsync();
        await throttle.WaitAsync();
        await Task.Delay(1);
    }

    public void UpgradesAndReleases()
    {
        old.AcquireReaderLock(Timeout.Infinite);
        old.UpgradeToWriterLock(Timeout.Infinite);
        old.ReleaseWriterLock();
    }

    public async Task Scopes()
    {
        using (await scoped.LockAsync()) await Task.Delay(1);
        IDisposable? scope = null;
        try
        {
            scope = await scoped.LockAsync();
            await Task.Delay(1);
        }
        finally { scope?.Dispose(); }
        using var last = scoped.Lock();
    }

    public void AllStripes()
    {
        for (var i = 0; i < stripes.Length; i++) Monitor.Enter(stripes[i]);
        try { Console.WriteLine(); }
        finally { for (var i = 0; i < stripes.Length; i++) Monitor.Exit(stripes[i]); }
        foreach (var stripe in stripes) Monitor.Enter(stripe);
        foreach (var stripe in stripes) Monitor.Exit(stripe);
    }

    public void RetriesUntilItHasIt()
    {
        while (!gate.Wait(10)) Console.WriteLine();
        gate.Release();
    }

    public async Task CatchesAll()
    {
        await gate.WaitAsync();
        try { await Task.Delay(1); }
        catch (Exception) { }
        gate.Release();
    }
}

public class HandsOver
{
    readonly SemaphoreSlim busy = new(1, 1);

    public void Start(bool needed)
    {
        busy.Wait();
        if (!needed) { busy.Release(); return; }
        Task.Run(() => { try { Console.WriteLine(); } finally { busy.Release(); } });
    }

    public async Task Pump()
    {
        while (true) await busy.WaitAsync();
    }
}

public class Keyed
{
    readonly ConcurrentDictionary<string, SemaphoreSlim> gates = new();

    public async Task Use(string key)
    {
        var gate = gates.GetOrAdd(key, _ => new SemaphoreSlim(1, 1));
        await gate.WaitAsync(); // LP6001
        await Task.Delay(1);
        gate.Release();
    }
}
