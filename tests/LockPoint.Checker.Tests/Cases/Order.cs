// Orders that form a cycle, and those that only seem to.
public class OneClass
{
    static readonly object first = new(), second = new();

    public static void Forward() { lock (first) lock (second) { } } // LP6005

    public static void Backward() { lock (second) Inner(); }

    static void Inner() { lock (first) { } }
}

public interface IListener
{
    void Changed();
}

public class Model
{
    readonly object gate = new();

    public void Set(IListener listener) { lock (gate) listener.Changed(); } // LP6005

    public void Get() { lock (gate) { } }
}

public class View(Model model) : IListener
{
    public void Changed() { lock (this) { } }

    public void Draw() { lock (this) model.Get(); } // LP6005
}

public class Three
{
    readonly Lock a = new(), b = new();
    readonly SemaphoreSlim c = new(1);

    public void First() { lock (a) lock (b) { } } // LP6005

    public void Second() { lock (b) { c.Wait(); c.Release(); } }

    public void Third()
    {
        c.Wait();
        try { lock (a) { } }
        finally { c.Release(); }
    }
}

public class Account(int id)
{
    readonly object gate = new();
    Account? parent;

    public int Id => id;

    public static void Transfer(Account from, Account to, int amount)
    {
        if (amount <= 0) return;
        lock (from.gate) lock (to.gate) { } // LP6005
    }

    public void Pay(Account to) { lock (gate) to.Receive(); } // LP6005

    public void Receive() { lock (gate) parent?.Receive(); }

    public static void Sorted(Account from, Account to)
    {
        var (low, high) = from.Id < to.Id ? (from, to) : (to, from);
        lock (low.gate) lock (high.gate) { }
    }

    public static void Swapped(Account from, Account to)
    {
        if (from.Id.CompareTo(to.Id) > 0) (from, to) = (to, from);
        lock (from.gate) lock (to.gate) { }
    }

    public static void ByCaller(Account from, Account to)
    {
        if (from.Id < to.Id) Both(from, to);
        else Both(to, from);
    }

    static void Both(Account low, Account high) { lock (low.gate) lock (high.gate) { } }
}

public class UnderAGate
{
    readonly object outer = new(), a = new(), b = new();

    public void Forward() { lock (outer) lock (a) lock (b) { } }

    public void Backward() { lock (outer) Helper(); }

    public void Pair(UnderAGate other) { lock (typeof(UnderAGate)) lock (a) lock (other.a) { } }

    void Helper() { lock (b) lock (a) { } }
}

public class NoWait
{
    readonly object a = new(), b = new();
    readonly ReaderWriterLockSlim left = new(), right = new();

    public void Forward() { lock (a) lock (b) lock (a) { } }

    public void Tries() { lock (b) if (Monitor.TryEnter(a)) Monitor.Exit(a); }

    public void InTurn() { lock (b) { } lock (a) { } }

    public void Later() { lock (b) Task.Run(() => { lock (a) { } }); }

    public void Reads() { left.EnterReadLock(); right.EnterReadLock(); right.ExitReadLock(); left.ExitReadLock(); }

    public void ReadsBack() { right.EnterReadLock(); left.EnterReadLock(); left.ExitReadLock(); right.ExitReadLock(); }
}
