using static LockPoint.Tests.DictionaryTests;

namespace LockPoint.Tests;

/// <summary>Who waits for whom in a dictionary.</summary>
public sealed class KeyLockTests : Stage
{
    private readonly GuardedSortedDictionary<int, int> book = new() { [10] = 1, [20] = 2, [30] = 3, [40] = 4 };

    public static TheoryData<bool> Kinds => [false, true];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void InsertsOfDifferentKeysDoNotBlockEachOtherAndAScanWaitsForBoth(bool sorted)
    {
        var dictionary = Make<int>(sorted, Bank);
        var (first, second) = (Begin().Do(_ => dictionary.Add(1, 1)), Begin().Do(_ => dictionary.Add(2, 2)));
        first.Do(tx => Assert.Equal((IntentionExclusive, IntentionExclusive), (tx.HeldMode(Bank), tx.HeldMode(dictionary))));
        var count = Begin().Blocks(_ => Assert.Equal([2], dictionary.Keys));
        first.Throw();
        second.Commit();
        count.Join();
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AKeyThatWasSeenAbsentStaysAbsent(bool sorted)
    {
        var dictionary = Make<int>(sorted);
        var reader = Begin().Do(_ => Assert.False(dictionary.ContainsKey(5)));
        var writer = Begin();
        var insert = writer.Blocks(_ => dictionary[5] = 1);
        reader.Do(_ => Assert.False(dictionary.ContainsKey(5))).Commit();
        insert.Join();
        writer.Commit();
        AssertNoAbsentEntries(dictionary);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AWaiterForARemovedKeyLocksItsNextEntry(bool sorted)
    {
        var (manager, dictionary) = (new LockManager(), Make<int>(sorted));
        dictionary[1] = 1;
        using Actor remover = new(manager, default, default), adder = new(manager, default, default), late = new(manager, default, default);
        remover.Do(_ => dictionary.Remove(1));
        var add = adder.Blocks(_ => Assert.True(dictionary.TryAdd(1, 2)));
        remover.Commit();
        add.Join();
        var read = late.Blocks(_ => Assert.Equal(2, dictionary[1]));
        adder.Commit();
        read.Join();
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AScanThatUpdatesTakesSixAndLetsOtherKeysBeRead(bool sorted)
    {
        var dictionary = Make<int>(sorted);
        (dictionary[1], dictionary[2]) = (1, 2);
        Begin().Do(tx =>
        {
            foreach (var (key, value) in dictionary)
            {
                if (value == 2) dictionary[key] = 20;
            }

            Assert.Equal(SharedIntentionExclusive, tx.HeldMode(dictionary));
        });
        Begin().Do(_ => Assert.Equal(1, dictionary[1])).Blocks(_ => Assert.Equal(20, dictionary[2]));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task AKeysLockCanBeAwaited(bool sorted)
    {
        var dictionary = Make<int>(sorted);
        var reader = Begin().Do(tx => dictionary.LockKey(tx, 1, Shared));
        var writer = Manager.RunAsync(async tx =>
        {
            await dictionary.LockKeyAsync(tx, 1, Exclusive);
            dictionary[1] = 1;
        });
        Assert.False(writer.IsCompleted);
        reader.Commit();
        await writer;
        Assert.Equal(1, dictionary[1]);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AKeyLockedByHandNeedsNoOtherLockAfterARelease(bool sorted)
    {
        var dictionary = Make<int>(sorted);
        Manager.Run(tx =>
        {
            dictionary.LockKey(tx, 9, Shared);
            dictionary.LockKey(tx, 5, Exclusive);
            dictionary.LockKey(tx, 12, Exclusive);
            tx.Lock(A, Shared);
            tx.Unlock(A);
            dictionary.Add(5, 1);
            Assert.Equal((true, false), (dictionary.Remove(5), dictionary.ContainsKey(9)));
            Assert.Equal("LP1001", Assert.Throws<ProtocolViolationException>(() => dictionary[13] = 1).Rule);
        });
        AssertNoAbsentEntries(dictionary);
    }

    [Theory]
    [InlineData(15, true)]
    [InlineData(20, true)]
    [InlineData(24, true)]
    [InlineData(10, false)]
    [InlineData(5, false)]
    [InlineData(30, false)]
    [InlineData(35, false)]
    [InlineData(99, false)]
    public void ARangeStopsWritersInsideItAndNoneBeyondItsNeighbours(int key, bool waits)
    {
        Begin().Do(_ => Assert.Equal([new(20, 2)], book.Range(12, 25)));
        _ = waits ? Begin().Blocks(_ => book[key] = 0) : Begin().Do(_ => book[key] = 0).Ended;
    }

    [Fact]
    public void ARangeBetweenPresentKeysLocksNoGapOutside()
    {
        Begin().Do(_ => Assert.Equal(2, book.Range(20, 30).Count));
        Begin().Do(_ => (book[19], book[31]) = (0, 0));
    }

    [Fact]
    public void RemovingTheNextKeyLeavesTheGapLocked()
    {
        var reader = Begin().Do(_ => Assert.Empty(book.Range(21, 29)));
        Manager.Run(_ => book.Remove(30));
        var writer = Begin();
        var insert = writer.Blocks(_ => book[25] = 0);
        reader.Commit();
        insert.Join();
        writer.Commit();
        AssertNoAbsentEntries(book);
    }

    [Fact]
    public void AReadersOwnInsertionLeavesBothHalvesOfItsGapLocked()
    {
        Begin().Do(_ => Assert.Empty(book.Range(21, 29))).Do(_ => book[25] = 0);
        Begin().Blocks(_ => book[22] = 0);
        Begin().Blocks(_ => book[28] = 0);
    }

    [Fact]
    public void ARangeWaitsForAnUncommittedRemovalAndInsertion()
    {
        var writer = Begin().Do(_ => book.Remove(20)).Do(_ => book[25] = 0);
        var read = Begin().Blocks(_ => Assert.Equal([new(20, 2)], book.Range(11, 29)));
        writer.Throw();
        read.Join();
    }

    [Fact]
    public async Task ARangeCanBeAwaitedAndMustBeInOrder()
    {
        var writer = Begin().Do(_ => book[25] = 0);
        var reader = Manager.RunAsync(async tx =>
        {
            await book.LockRangeAsync(tx, 11, 39);
            return book.Range(11, 39).Count;
        });
        Assert.False(reader.IsCompleted);
        writer.Commit();
        Assert.Equal(3, await reader);
        Assert.Equal("first", Assert.Throws<ArgumentException>(() => book.Range(2, 1)).ParamName);
    }
}
