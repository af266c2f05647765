namespace LockPoint.Tests;

public sealed class SortedWalkTests : Stage
{
    private readonly GuardedSortedDictionary<int, int> table = new() { [10] = 1, [20] = 2, [30] = 3, [40] = 4 };

    [Theory, MemberData(nameof(Owners.All), MemberType = typeof(Owners))]
    public void BothDictionariesAgreeWithASortedDictionary(Protocol protocol)
    {
        var (owner, dice, plain) = (Owners.For(protocol), new Random(1), new SortedDictionary<int, int>());
        var (sorted, hashed) = (new GuardedSortedDictionary<int, int>(owner), new GuardedDictionary<int, int>(owner));
        var manager = new LockManager();
        void Compare(SortedDictionary<int, int> expected, int from)
        {
            Assert.Equal(expected.FirstOrDefault(), sorted.FirstOrDefault());
            Assert.Equal(expected.LastOrDefault(), sorted.LastOrDefault());
            Assert.Equal(expected.Keys, sorted.Keys);
            Assert.Equal(expected.Where(pair => pair.Key >= from), sorted.Ascending(from));
            Assert.Equal(expected.Reverse().Where(pair => pair.Key <= from), sorted.Descending(from));
            Assert.Equal(expected.Where(pair => pair.Key >= from && pair.Key <= from + 4), sorted.Range(from, from + 4));
            Assert.Equal(expected.ToList(), hashed.ToList().OrderBy(pair => pair.Key));
        }

        for (var round = 0; round < 300; round++)
        {
            var (draft, fails) = (new SortedDictionary<int, int>(plain), dice.Next(3) == 0);
            var error = Record.Exception(() => manager.Run(
                _ =>
                {
                    for (var step = 0; step < 3; step++)
                    {
                        var (key, removes) = (dice.Next(16), dice.Next(2) == 0);
                        Assert.Single(new IDictionary<int, int>[] { draft, sorted, hashed }
                            .Select(each => removes ? each.Remove(key) : (each[key] = round) > 0).Distinct());
                        Compare(draft, dice.Next(16));
                    }

                    return fails ? throw new PlannedFailureException() : 0;
                },
                protocol));
            Assert.True(error is null or PlannedFailureException, error?.ToString());
            Compare(plain = fails ? plain : draft, dice.Next(16));
        }
    }

    [Theory]
    [InlineData(true, 25, 5)]
    [InlineData(false, 25, 45)]
    public void AnEndLocksItsKeyAndTheGapBeyond(bool isFirst, int free, int locked)
    {
        var reader = Begin().Do(_ => Assert.Equal(isFirst ? 10 : 40, (isFirst ? table.First() : table.Last()).Key));
        Begin().Do(_ => (table[free], table[isFirst ? 40 : 10]) = (0, 0)).Commit();
        var writer = Begin().Blocks(_ => table[locked] = 0);
        reader.Commit();
        writer.Join();
    }

    [Theory]
    [InlineData(true, 35, 15)]
    [InlineData(false, 5, 25)]
    public void AWalkLocksOnlyWhatItHasReached(bool ascends, int free, int locked)
    {
        var reader = Begin().Do(_ => Assert.Equal(20, (ascends ? table.Ascending(12) : table.Descending(28)).First().Key));
        Begin().Do(_ => table[free] = 0).Commit();
        var writer = Begin().Blocks(_ => table[locked] = 0);
        reader.Commit();
        writer.Join();
    }

    [Fact]
    public void AReaderWaitsForARemovalAndSeesItsOutcome()
    {
        var remover = Begin().Do(_ => table.Remove(10));
        var reader = Begin().Blocks(_ => Assert.Equal(20, table.First().Key));
        remover.Commit();
        reader.Join();
    }

    /// <summary>Each takes the least key and adds a greatest. A phantom or a missed lock would take one twice.</summary>
    [Fact]
    public void UsedAsAQueueItLosesNothing()
    {
        var taken = new System.Collections.Concurrent.ConcurrentBag<int>();
        Options.MaxAttempts = int.MaxValue;
        Gates.OnThreads(4, _ =>
        {
            for (var i = 0; i < 200; i++)
            {
                taken.Add(Manager.Run(_ =>
                {
                    var least = table.First().Key;
                    table.Add(table.Last().Key + 10, 0);
                    table.Remove(least);
                    return least;
                }));
            }
        });
        Assert.Equal(Enumerable.Range(1, 800).Select(i => i * 10), taken.Order());
    }
}
