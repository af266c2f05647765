// Locks that are wanted by their own holder.
using Nito.AsyncEx;

public class Reentry
{
    readonly SemaphoreSlim gate = new(1, 1);
    readonly object monitor = new();
    readonly AsyncLock scoped = new();
    readonly DotNext.Threading.AsyncReaderWriterLock table = new();

    public int Size
    {
        set
        {
            gate.Wait();
            try { Refresh(); } // LP6004
            finally { gate.Release(); }
        }
    }

    public void Refresh() => Reset(isHeld: false);

    public void SaysThatItHolds(Reentry other)
    {
        gate.Wait();
        try
        {
            Reset(isHeld: true);
            Task.Run(Refresh);
            Task.Run(() => Refresh());
            _ = Later();
            if (gate.Wait(0)) gate.Release();
        }
        finally { gate.Release(); }
    }

    public async Task Later()
    {
        await gate.WaitAsync();
        gate.Release();
    }

    public void MonitorsAreReentrant()
    {
        lock (monitor) lock (monitor) { }
    }

    public async Task Scoped()
    {
        using (await scoped.LockAsync())
        using (await scoped.LockAsync()) { } // LP6004
    }

    public async Task Table()
    {
        await table.EnterReadLockAsync();
        try
        {
            await table.EnterWriteLockAsync(); // LP6004
            table.Release();
        }
        finally { table.Release(); }
    }

    void Reset(bool isHeld)
    {
        if (!isHeld) gate.Wait();
        try { Console.WriteLine(); }
        finally { if (!isHeld) gate.Release(); }
    }
}

public interface IVisitor
{
    void Visit(Modes modes);
}

public class Writer : IVisitor
{
    public void Visit(Modes modes) => modes.Write();
}

public class Modes
{
    readonly ReaderWriterLockSlim plain = new();
    readonly ReaderWriterLockSlim recursive = new(LockRecursionPolicy.SupportsRecursion);

    public void Write()
    {
        plain.EnterWriteLock();
        plain.ExitWriteLock();
    }

    public void ThroughAnInterface(IVisitor visitor)
    {
        plain.EnterWriteLock();
        try { visitor.Visit(this); } // LP6004
        finally { plain.ExitWriteLock(); }
    }

    public void Upgrades()
    {
        plain.EnterUpgradeableReadLock();
        try { Write(); }
        finally { plain.ExitUpgradeableReadLock(); }
    }

    public void Recursive()
    {
        recursive.EnterWriteLock();
        recursive.EnterWriteLock();
        recursive.ExitWriteLock();
        recursive.ExitWriteLock();
        recursive.EnterReadLock();
        recursive.EnterWriteLock(); // LP6004
        recursive.ExitWriteLock();
        recursive.ExitReadLock();
    }

    public void AsksFirst()
    {
        plain.EnterWriteLock();
        try { WriteUnlessHeld(); }
        finally { plain.ExitWriteLock(); }
    }

    void WriteUnlessHeld()
    {
        var wasHeld = plain.IsWriteLockHeld;
        if (!wasHeld) plain.EnterWriteLock();
        if (!wasHeld) plain.ExitWriteLock();
    }
}
