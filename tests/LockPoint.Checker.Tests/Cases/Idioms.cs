public static class Scopes
{
    public static async Task<IDisposable> EnterAsync(this SemaphoreSlim semaphore)
    {
        await semaphore.WaitAsync();
        return new Releaser(() => semaphore.Release());
    }

    private sealed class Releaser(Action release) : IDisposable
    {
        public void Dispose() => release();
    }
}

public class BesideAWrapperOfOtherLocks
{
    private readonly SemaphoreSlim gate = new(1, 1), never = new(1, 1);

    public async Task Refresh(bool isFresh)
    {
        await gate.WaitAsync(); // LP6001
        if (isFresh) return;
        try { await Task.Yield(); }
        finally { gate.Release(); }
    }

    public void Take() => never.Wait(); // LP6001
}

public class NullConditional
{
    private readonly SemaphoreSlim gate = new(1, 1);

    public async Task Work()
    {
        await gate.WaitAsync();
        try { await Task.Yield(); }
        finally { gate?.Release(); }
    }

    public void Close()
    {
        gate.Wait();
        gate.Dispose();
    }

    public void Both()
    {
        if (gate != null) gate.Wait();
        try { Console.WriteLine(); }
        finally { gate?.Release(); }
    }
}

public class ReturnedTask
{
    private readonly SemaphoreSlim gate = new(1, 1);

    public Task Inner() => With(() => Task.CompletedTask);

    public Task Outer() => With(async () => await Inner()); // LP6004

    private async Task With(Func<Task> work)
    {
        await gate.WaitAsync();
        try { await work(); }
        finally { gate.Release(); }
    }
}

public class CopiedOnWrite
{
    private readonly object gate = new();
    private Action handlers;
    private Action[] all = [];

    public event Action Changed
    {
        add { lock (gate) handlers += value; }
        remove { lock (gate) handlers -= value; }
    }

    public void Add(Action handler) { lock (gate) all = [.. all, handler]; }

    public void Raise()
    {
        handlers?.Invoke();
        foreach (var handler in all) handler();
    }
}

public class LoadedOnce
{
    private readonly object gate = new();
    private readonly Dictionary<int, int> map = [];
    private volatile bool isLoaded;

    public int Get(int key)
    {
        Load();
        return map[key];
    }

    private void Load()
    {
        if (isLoaded) return;
        lock (gate)
        {
            if (isLoaded) return;
            map[1] = 2;
            isLoaded = true;
        }
    }
}

public class ClosedFirst
{
    private readonly object gate = new();
    private readonly List<int> tested = [], untested = [];
    private bool isClosed;

    public void Add() { lock (gate) if (!isClosed) tested.Add(1); }

    public void AddAnyway() { lock (gate) untested.Add(1); }

    public void Close()
    {
        lock (gate)
        {
            if (isClosed) return;
            isClosed = true;
        }

        tested.Clear();
        untested.Clear(); // LP6007
    }
}

public class Breaker
{
    private readonly object gate = new();
    private int failures;

    public void Call(Action work)
    {
        lock (gate) if (failures >= 3) throw new InvalidOperationException();
        work();
        lock (gate) failures = 0;
    }
}

public class HandedOut
{
    private readonly object gate = new();
    private readonly List<int> first = [], second = [], third = [];

    public void Add() { lock (gate) { first.Add(1); second.Add(1); third.Add(1); } }

    public IEnumerator<int> GetEnumerator() { lock (gate) return first.GetEnumerator(); } // LP6007

    public IReadOnlyList<int> All() { lock (gate) return second; } // LP6007

    public int Sum()
    {
        List<int> items;
        lock (gate) items = third;
        return items.Sum(); // LP6007
    }
}
