// State that is used without its lock, or written under a read lock.
using System.Runtime.CompilerServices;

public class Counter
{
    readonly object gate = new();
    long delivered;
    int count;
    decimal total;

    public long Delivered { get { lock (gate) return delivered; } }

    public int Count => count; // LP6007

    public void Tally() => delivered++; // LP6007

    public void Add(decimal amount) { lock (gate) { count++; total += amount; } }

    public void Reset() => total = 0; // LP6007

    public void ResetAgain() { lock (gate) total = 0; }
}

public static class DoubleChecked
{
    static readonly Dictionary<int, string> names = [];

    public static string NameOf(int key)
    {
        if (!names.ContainsKey(key)) // LP6007
        {
            lock (names) if (!names.ContainsKey(key)) names[key] = "";
        }

        return names[key];
    }
}

public class WrongLock
{
    readonly object gate = new();
    readonly List<int> items = [];
    readonly Dictionary<int, int> table = [];
    readonly Queue<int> queue = new();
    static int made;

    public void Add(int item) { lock (gate) { items.Add(item); table[item] = 0; queue.Enqueue(item); } }

    public void Clear() { lock (gate) items.Clear(); }

    public int[] Copy() { lock (this) return [.. items]; } // LP6007

    public IEnumerable<int> Keys() { lock (gate) return table.Keys; } // LP6007

    public void Drain() { lock (gate) Task.Run(() => queue.Clear()); } // LP6007

    public void Make() { lock (gate) made++; } // LP6007
}

public class ReadsBack
{
    readonly object gate = new();
    Task? pending;
    Timer? timer;
    int level;

    public Task Next()
    {
        lock (gate) { Console.WriteLine(level); pending = Task.Delay(1); level++; }
        return pending; // LP6007
    }

    public void Stop() { lock (gate) { timer = null; level = 0; } }

    public void Poke()
    {
        if (timer != null) timer.Change(0, 0); // LP6007
    }

    public void Take(ReadsBack other) { lock (gate) other.level--; } // LP6007
}

public class HelperCalledBare
{
    readonly object gate = new();
    readonly List<int> items = [];

    public void Add(int item) { lock (gate) AddCore(item); }

    public void AddTwo() { AddCore(1); AddCore(2); }

    void AddCore(int item) => items.Add(item); // LP6007
}

public class Sound
{
    readonly object gate = new();
    readonly List<int> items = [];
    readonly IDictionary<int, int> concurrent = new ConcurrentDictionary<int, int>();
    readonly List<string> fixedNames = ["a"];
    List<int> batch = [];
    int[] snapshot = [];
    volatile bool stopped;
    int hits;
    int timeout;
    bool disposed;

    public Sound()
    {
        items.Add(0);
        Fill();
    }

    public bool IsDisposed => disposed;

    public static Sound Make()
    {
        var made = new Sound { disposed = false };
        made.items.Add(1);
        return made;
    }

    public void Add(int item)
    {
        lock (gate)
        {
            stopped = false;
            hits = timeout + fixedNames.IndexOf("a");
            concurrent[item] = item;
            batch.Add(item);
            snapshot = [.. snapshot, item];
            AddCore(item);
            fixedNames.ForEach(_ => items.Remove(item));
            Local();
        }

        void Local() => items.Sort();
    }

    public void AddHeld(int item, bool isHeld)
    {
        if (isHeld) AddCore(item);
        else lock (gate) AddCore(item);
    }

    public void Asserts()
    {
        System.Diagnostics.Debug.Assert(Monitor.IsEntered(gate));
        items.Clear();
    }

    public void Flush()
    {
        List<int> taken;
        lock (gate)
        {
            taken = batch;
            batch = [];
            disposed = true;
        }

        taken.Clear();
    }

    public int Bare()
    {
        stopped = true;
        timeout = 5;
        Interlocked.Increment(ref hits);
        concurrent.Clear();
        return fixedNames.IndexOf("b") + snapshot.Sum();
    }

    void Fill() => items.Add(2);

    void AddCore(int item) => items.Add(item);
}

public class Attributed
{
    int count;

    [MethodImpl(MethodImplOptions.Synchronized)]
    public void Add() => count++;

    public void Take() { lock (this) count--; }
}

public class Cache
{
    readonly ReaderWriterLockSlim slim = new();
    readonly Dictionary<int, int> table = [];
    readonly ConcurrentQueue<int> recent = new();
    int hits;
    int misses;

    public int Get(int key)
    {
        slim.EnterReadLock();
        try
        {
            Interlocked.Increment(ref hits);
            recent.Enqueue(key);
            var copy = new List<int> { key };
            copy.Add(key);
            if (!table.ContainsKey(key)) table[key] = 0; // LP6008
            Miss(); // LP6008
            return table[key];
        }
        finally { slim.ExitReadLock(); }
    }

    public void Put(int key, bool upgrade)
    {
        slim.EnterUpgradeableReadLock();
        try
        {
            table.Remove(key); // LP6008
            slim.EnterWriteLock();
            try { table[key] = 1; }
            finally { slim.ExitWriteLock(); }
        }
        finally { slim.ExitUpgradeableReadLock(); }
    }

    void Miss() => misses++;
}
