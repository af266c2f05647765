// A project's own wrappers and scopes, used by classes that name no lock themselves.
public sealed class Gate
{
    readonly SemaphoreSlim semaphore = new(1, 1);

    public void Take() => semaphore.Wait();

    public bool TryTake() => semaphore.Wait(0);

    public Task TakeAsync(CancellationToken token) => semaphore.WaitAsync(token);

    public void Give() => semaphore.Release();

    public async Task<IDisposable> HoldAsync()
    {
        await semaphore.WaitAsync();
        return new Holder(semaphore);
    }

    sealed class Holder(SemaphoreSlim held) : IDisposable
    {
        public void Dispose() => held.Release();
    }
}

public readonly struct Writing : IDisposable
{
    readonly ReaderWriterLockSlim slim;

    public Writing(ReaderWriterLockSlim slim)
    {
        this.slim = slim;
        this.slim.EnterWriteLock();
    }

    public void Dispose() => slim.ExitWriteLock();
}

public static class Extensions
{
    public static IDisposable Reading(this ReaderWriterLockSlim slim)
    {
        slim.EnterReadLock();
        return new Ending(slim.ExitReadLock);
    }

    sealed class Ending(Action end) : IDisposable
    {
        public void Dispose() => end();
    }
}

public class UsesGate
{
    readonly Gate gate = new();
    readonly List<int> items = [];

    public void Leaks(bool skip)
    {
        gate.Take(); // LP6001
        if (skip) return;
        gate.Give();
    }

    public void IgnoresTry()
    {
        gate.TryTake();
        gate.Give(); // LP6002
    }

    public void TestsTry()
    {
        if (!gate.TryTake()) return;
        try { items.Add(1); }
        finally { gate.Give(); }
    }

    public async Task Cancellable(CancellationToken token)
    {
        try { await gate.TakeAsync(token); }
        finally { gate.Give(); } // LP6002
    }

    public async Task Add()
    {
        using var held = await gate.HoldAsync().ConfigureAwait(false);
        items.Add(2);
        await Task.Delay(1);
    }

    public async Task AddTwice()
    {
        using (await gate.HoldAsync()) await Add(); // LP6004
    }

    public async Task ForgetsAwait()
    {
        using (gate.HoldAsync()) await Task.Delay(1); // LP6001
    }

    public void Clear() => items.Clear(); // LP6007
}

public class UsesScopes
{
    readonly ReaderWriterLockSlim slim = new();
    int hits;
    IDisposable? kept;

    public void Write()
    {
        using (new Writing(slim)) hits = 0;
    }

    public void Raises()
    {
        using (slim.Reading()) Write(); // LP6004
    }

    public void Counts()
    {
        using (slim.Reading()) hits++; // LP6008
    }

    public async Task Awaits()
    {
        using (new Writing(slim)) await Task.Delay(1); // LP6003
    }

    public void Drops() => slim.Reading(); // LP6001

    public void Keeps() => kept = new Writing(slim);
}

public class UsesCallback
{
    readonly SemaphoreSlim gate = new(1);
    readonly List<int> items = [];

    public void Add(int item) => Locked(() => items.Add(item));

    public void AddTwice(int item) => Locked(() => Add(item)); // LP6004

    public int Sum() => items.Sum(); // LP6007

    void Locked(Action action)
    {
        gate.Wait();
        try { action(); }
        finally { gate.Release(); }
    }
}

public class OptionalLock(bool isShared)
{
    readonly object gate = new();
    int count;

    public void Add()
    {
        Take();
        try { count++; }
        finally { Give(); }
    }

    void Take() { if (isShared) Monitor.Enter(gate); }

    void Give() { if (isShared) Monitor.Exit(gate); }
}
