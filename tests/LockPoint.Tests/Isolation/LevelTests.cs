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
}
