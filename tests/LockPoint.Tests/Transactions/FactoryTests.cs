using System.Collections.Concurrent;

namespace LockPoint.Tests;

/// <summary>What the factory wrote stays, and what the body wrote is undone, however each of them reads and writes.</summary>
public sealed partial class FactoryTests : Stage
{
    private readonly ConcurrentDictionary<int, Sum> cache = [];
    private readonly Lazy<Sum> lazy = new(() => new Sum(10, 20, 30) { Limit = 50 });
    private readonly Lazy<GuardedDictionary<string, int>> words = new(() => Count("a", "b", "a"));
    private readonly Lazy<Draft> draft = new(() => new Draft(1, 2));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void AFailedBodyLeavesWhatTheFactoryBuilt(int way)
    {
        Assert.Throws<PlannedFailureException>(() => Change(way));
        var sum = way < 3 ? lazy.Value : cache[1];
        Assert.Equal((60, 50), (sum.Total, sum.Limit));
    }

    [Fact]
    public void ARetryFindsWhatTheFactoryBuilt()
    {
        var rival = Begin().Lock(B, Exclusive);
        var run = Gates.OnThread(() => AddUnderLocks(A, B));
        UntilWaiting(1);
        rival.Lock(A, Exclusive).Commit();
        run.Join();
        Assert.Equal((61, 2), (lazy.Value.Total, B.Value));
    }

    [Fact]
    public void TheSameHoldsForDictionariesAndOtherSchemes()
    {
        Assert.Throws<PlannedFailureException>(() => ChangeWords());
        Assert.Equal([new("a", 2), new("b", 1)], words.Value.ToList().OrderBy(pair => pair.Key));
        Assert.Throws<PlannedFailureException>(() => ChangeDraft());
        Assert.Equal(3, draft.Value.Total);
    }

    [Fact]
    public void AFactoryMayJoinACallAndAJoinedCallMayRunAFactory()
    {
        var topped = new Lazy<Sum>(() =>
        {
            var sum = new Sum(1);
            Add(sum, 4);
            return sum;
        });
        Assert.Throws<PlannedFailureException>(() => AddThenFail(topped));
        Assert.Equal(5, topped.Value.Total);

        Manager.Run(_ => Assert.Throws<PlannedFailureException>(() => Change(0)));
        Assert.Equal(60, lazy.Value.Total);
    }

    [Fact]
    public void SetUpSaysItByHandAroundTheFactoryOrAroundItsUse()
    {
        var said = new Lazy<Sum>(() => Transaction.SetUp(() => new Sum(1, 2)));
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            said.Value.Limit = 7;
            Transaction.SetUp(() => lazy.Value).Limit = 7;
            Transaction.SetUp(() => A.Value = 1);
            throw new PlannedFailureException();
        }));
        Assert.Equal((3, 10, 60, 50, 0), (said.Value.Total, said.Value.Limit, lazy.Value.Total, lazy.Value.Limit, A.Value));
        Assert.Equal(3, Transaction.SetUp(() => new Sum(3)).Total);
    }

    private static GuardedDictionary<string, int> Count(params string[] all)
    {
        var counts = new GuardedDictionary<string, int>();
        Array.ForEach(all, word => counts[word] = counts.GetValueOrDefault(word) + 1);
        return counts;
    }

    private static void Clear(Sum sum) => (sum.Total, sum.Limit) = (0, 0);

    [Transaction]
    private void Change(Transaction tx, int way)
    {
        if (way == 0) lazy.Value.Total = 7;
        if (way == 1) Clear(lazy.Value);
        if (way == 2) Add(lazy.Value, 1);
        if (way == 3) cache.GetOrAdd(1, _ => new Sum(60) { Limit = 50 }).Limit--;
        if (way == 4)
        {
            var sum = cache[1] = new Sum(60) { Limit = 50 };
            sum.Limit = 0;
        }

        throw new PlannedFailureException();
    }

    [Transaction]
    private void Add(Transaction tx, Sum sum, int amount) => sum.Total += amount;

    [Transaction]
    private void AddThenFail(Transaction tx, Lazy<Sum> sum)
    {
        sum.Value.Total += 100;
        throw new PlannedFailureException();
    }

    [Transaction]
    private void AddUnderLocks(Transaction tx, Cell first, Cell second)
    {
        lazy.Value.Total++;
        tx.Lock(first, Exclusive);
        tx.Lock(second, Exclusive);
        second.Value = tx.Attempt;
    }

    [Transaction]
    private void ChangeWords(Transaction tx)
    {
        words.Value["a"] = 0;
        words.Value.Add("c", 1);
        throw new PlannedFailureException();
    }

    [Transaction(Protocol.Optimistic)]
    private void ChangeDraft(Transaction tx)
    {
        draft.Value.Total = 0;
        throw new PlannedFailureException();
    }

    [Resource]
    private sealed partial class Sum
    {
        public Sum(params int[] parts)
        {
            Limit = 10;
            foreach (var part in parts) Total += part;
        }

        [Guarded] public partial int Total { get; set; }

        [Guarded] public partial int Limit { get; set; }
    }

    [Resource(Scheme.Optimistic)]
    private sealed partial class Draft
    {
        public Draft(params int[] parts) => Array.ForEach(parts, part => Total += part);

        [Guarded] public partial int Total { get; set; }
    }
}
