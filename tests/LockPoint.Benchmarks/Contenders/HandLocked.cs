using AsyncKeyedLock;
using DotNext.Threading;

namespace LockPoint.Benchmarks;

/// <summary>An account with a lock beside it. None of the peers can roll back or find a deadlock.</summary>
internal sealed class Plain<TLock>(decimal balance, TLock gate)
{
    public readonly TLock Gate = gate;
    public decimal Balance = balance;

    public static Plain<TLock>[] Open(int count, decimal balance, Func<TLock> gate) => [.. Enumerable.Range(0, count).Select(_ => new Plain<TLock>(balance, gate()))];

    public void Operate(Plain<TLock> other, Load load, bool reads)
    {
        if (reads)
        {
            Work.Use(Balance + other.Balance);
        }
        else if (Balance >= 1m)
        {
            Balance -= 1m;
            if (load == Load.SlowTransfers) Work.FiveMicroseconds();
            other.Balance += 1m;
        }
    }
}

internal abstract class HandLocked<TLock>(int size, Func<TLock> gate) : Contender
{
    protected Plain<TLock>[] Accounts { get; } = Plain<TLock>.Open(size, Opening, gate);

    public override bool IsIntact() => Accounts.Sum(account => account.Balance) == size * Opening;
}

internal sealed class GlobalLock(int size, Load load) : HandLocked<object?>(size, () => null)
{
    private readonly object gate = new();

    public override void Operate(int first, int second)
    {
        lock (gate)
        {
            Accounts[first].Operate(Accounts[second], load, load.Reads(first, second));
        }
    }
}

internal sealed class OrderedLocks(int size, Load load) : HandLocked<object>(size, () => new())
{
    public override void Operate(int first, int second)
    {
        lock (Accounts[Math.Min(first, second)].Gate)
        {
            lock (Accounts[Math.Max(first, second)].Gate)
            {
                Accounts[first].Operate(Accounts[second], load, load.Reads(first, second));
            }
        }
    }
}

internal sealed class SlimHierarchy(int size, Load load) : HandLocked<ReaderWriterLockSlim>(size + 1, () => new())
{
    /// <summary>The lock of one account more, which no operation names.</summary>
    private ReaderWriterLockSlim Root => Accounts[^1].Gate;

    public override void Operate(int first, int second)
    {
        var (low, high, reads) = (Accounts[Math.Min(first, second)].Gate, Accounts[Math.Max(first, second)].Gate, load.Reads(first, second));
        Root.EnterReadLock();
        Enter(low, reads);
        Enter(high, reads);
        try
        {
            Accounts[first].Operate(Accounts[second], load, reads);
        }
        finally
        {
            Exit(high, reads);
            Exit(low, reads);
            Root.ExitReadLock();
        }
    }

    private static void Enter(ReaderWriterLockSlim gate, bool reads)
    {
        if (reads) gate.EnterReadLock();
        else gate.EnterWriteLock();
    }

    private static void Exit(ReaderWriterLockSlim gate, bool reads)
    {
        if (reads) gate.ExitReadLock();
        else gate.ExitWriteLock();
    }
}

internal sealed class DotNextHierarchy(int size) : AsyncContender
{
    /// <summary>One more than the accounts, for the root.</summary>
    private readonly Plain<AsyncReaderWriterLock>[] accounts = Plain<AsyncReaderWriterLock>.Open(size + 1, Opening, () => new());

    public override async ValueTask OperateAsync(int first, int second)
    {
        var (root, low, high) = (accounts[size].Gate, accounts[Math.Min(first, second)].Gate, accounts[Math.Max(first, second)].Gate);
        await root.EnterReadLockAsync();
        await low.EnterWriteLockAsync();
        await high.EnterWriteLockAsync();
        try
        {
            accounts[first].Operate(accounts[second], Load.Transfers, reads: false);
        }
        finally
        {
            high.Release();
            low.Release();
            root.Release();
        }
    }

    public override bool IsIntact() => accounts.Sum(account => account.Balance) == accounts.Length * Opening;
}

internal sealed class KeyedLocks(int size) : AsyncContender, IDisposable
{
    private readonly AsyncKeyedLocker<int> locker = new();
    private readonly Plain<object?>[] accounts = Plain<object?>.Open(size, Opening, () => null);

    public override async ValueTask OperateAsync(int first, int second)
    {
        using var low = await locker.LockAsync(Math.Min(first, second));
        using var high = await locker.LockAsync(Math.Max(first, second));
        accounts[first].Operate(accounts[second], Load.Transfers, reads: false);
    }

    public override bool IsIntact() => accounts.Sum(account => account.Balance) == size * Opening;

    public void Dispose() => locker.Dispose();
}
