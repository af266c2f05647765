using System.Data;

namespace LockPoint.Tests;

public partial class LevelTests
{
    private readonly LockManager manager = new();
    private readonly Account account = new(new Bank()) { Balance = 10 };

    [Transaction(Isolation = IsolationLevel.ReadCommitted)]
    internal async Task<decimal> ReadTwice(Transaction tx, Account read, Func<Task> between)
    {
        var first = read.Balance;
        await between();
        return read.Balance - first;
    }

    [Transaction]
    internal decimal Serializably(Transaction tx, Account read) => read.Balance;

    [Fact]
    public async Task AnAsyncReadAwaitsItsLockAndThenKeepsNone()
    {
        using var writer = new Actor(manager, IsolationLevel.Serializable).Do(_ => account.Balance = 11);
        var reader = ReadTwice(account, () => Gates.OnThread(() => manager.Run(_ => account.Balance += 5)));
        Assert.False(reader.IsCompleted);
        writer.Commit();
        Assert.Equal(5, await reader);
    }

    [Transaction(Isolation = IsolationLevel.ReadCommitted)]
    internal async Task<LockMode?[]> HeldAfter(Transaction tx, Cell read, Cell skipped, Cell child)
    {
        child.Value = read.Value >= 0 || skipped.Value > 0 ? 1 : 0;
        await Task.Yield();
        return [.. new[] { read, skipped }.Select(cell => Granted(tx, cell))];
    }

    [Fact]
    public async Task AStatementsReadLocksEndWithIt()
    {
        var parent = new Cell();
        Assert.Equal([IntentionExclusive, null], await HeldAfter(parent, new Cell(), new Cell(parent)));
    }

    [Fact]
    public void AReadThatWaitedForARemovedKeyKeepsNothing()
    {
        var table = new GuardedDictionary<int, int> { [1] = 1 };
        using var remover = new Actor(manager, IsolationLevel.Serializable).Do(_ => table.Remove(1));
        using var reader = new Actor(manager, IsolationLevel.ReadCommitted);
        var read = reader.Blocks(_ => Assert.False(table.ContainsKey(1)));
        remover.Commit();
        read.Join();
        reader.Do(tx => Assert.Null(Granted(tx, table)));
    }

    [Fact]
    public void ARepeatableReadAfterAReleaseRunsAgainKeepingEveryLock()
    {
        var table = new GuardedDictionary<int, int> { [1] = 1 };
        Assert.Equal((1, 2, Shared), manager.Run(
            tx =>
            {
                tx.Lock(account.Bank, Shared);
                tx.Unlock(account.Bank);
                return (table[1], tx.Attempt, tx.HeldMode(account.Bank));
            },
            IsolationLevel.RepeatableRead));
    }

    [Fact]
    public void AReadMayFollowAReleaseAndIsNoRelease() => manager.Run(
        tx =>
        {
            var other = new Cell();
            Assert.Equal(10, account.Balance);
            Assert.Null(tx.HeldMode(account.Bank));
            tx.Lock(account.Bank, IntentionShared);
            tx.Unlock(account.Bank);
            Assert.Equal(10, account.Balance + other.Value);
            Assert.Equal("LP1001", Assert.Throws<ProtocolViolationException>(() => account.Balance = 1).Rule);
        },
        IsolationLevel.ReadCommitted);

    [Fact]
    public void AJoinedCallRunsAtTheStrongerLevel()
    {
        manager.Run(tx => Assert.Equal((10, Shared), (Serializably(account), tx.HeldMode(account))), IsolationLevel.ReadUncommitted);
        manager.Run(tx => Assert.Equal((10, Shared), (manager.Run(_ => account.Balance, IsolationLevel.ReadUncommitted), tx.HeldMode(account))));
    }

    [Fact]
    public void ADirtyReadIsNeverHalfAValue()
    {
        var done = false;
        account.Wide = (0, 0, "0");
        Gates.OnThreads(2, worker =>
        {
            for (long i = 0; worker == 0 && i < 100_000; i++)
            {
                manager.Run(_ => account.Wide = (i, i, null));
            }

            Volatile.Write(ref done, done || worker == 0);
            while (!Volatile.Read(ref done))
            {
                var (first, second, _) = manager.Run(_ => account.Wide, IsolationLevel.ReadUncommitted);
                Assert.Equal(first, second);
            }
        });
    }

    [Fact]
    public void ManyBriefReadsLeaveNothingBehind()
    {
        var cells = Enumerable.Range(0, 100).Select(i => new Cell(new Cell()) { Value = i }).ToList();
        manager.Run(
            tx =>
            {
                cells[..40].ForEach(cell => cell.Value++);
                Assert.Equal(4990, cells.Sum(cell => cell.Value));
                using var use = tx.Enter();
                Assert.Equal(80, use.Context.Locks.Count);
            },
            IsolationLevel.ReadCommitted);
    }

    [Theory]
    [InlineData(IsolationLevel.Snapshot)]
    [InlineData(IsolationLevel.Unspecified)]
    public void OtherLevelsAreRefused(IsolationLevel level) =>
        Assert.Contains("Protocol.Snapshot", Assert.Throws<ArgumentOutOfRangeException>(() => manager.Run(_ => { }, level)).Message);

    private static LockMode? Granted(Transaction tx, IResource resource)
    {
        using var use = tx.Enter();
        return use.Context.Locks.GrantedOn(Resources.Nodes.Of(resource)) is not Locking.Mode.None and var mode
            ? (LockMode)(mode - 1)
            : null;
    }
}
