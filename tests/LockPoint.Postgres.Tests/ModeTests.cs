namespace LockPoint.Postgres.Tests;

public class ModeTests(Cluster cluster) : ServerTest(cluster)
{
    private static readonly LockMode[] Modes = Enum.GetValues<LockMode>();

    private static readonly Dictionary<LockMode, LockMode[]> OthersMayHold = new()
    {
        [IntentionShared] = [IntentionShared, IntentionExclusive, Shared, Update, SharedIntentionExclusive],
        [IntentionExclusive] = [IntentionShared, IntentionExclusive],
        [Shared] = [IntentionShared, Shared, Update],
        [Update] = [IntentionShared, Shared],
        [SharedIntentionExclusive] = [IntentionShared],
        [Exclusive] = [],
    };

    public static TheoryData<LockMode> EveryMode => [.. Modes];

    [ServerTheory]
    [MemberData(nameof(EveryMode))]
    public async Task ARequestWaitsForExactlyTheModesThatItConflictsWith(LockMode held)
    {
        foreach (var wanted in Modes)
        {
            var holder = await Holding(A, held);
            Assert.Equal(OthersMayHold[held].Contains(wanted), IsFree(A, wanted));
            var other = NewManager().RunAsync(async tx => await tx.LockAsync(A, wanted));
            await (OthersMayHold[held].Contains(wanted) ? other : UntilWaiting(1));
            await holder.Commit();
            await other;
        }
    }

    [ServerTheory]
    [MemberData(nameof(EveryMode))]
    public async Task AConversionExcludesWhatEitherModeDoes(LockMode first)
    {
        foreach (var second in Modes)
        {
            var holder = await Holding(A, first);
            await holder.Take(A, second);
            Assert.Equal(OthersMayHold[first].Intersect(OthersMayHold[second]), FreeModes());
            await holder.Commit();
        }
    }

    [ServerTheory]
    [MemberData(nameof(EveryMode))]
    public async Task AConversionWaitsForWhoeverTheNewModeConflictsWith(LockMode first)
    {
        foreach (var (others, second) in OthersMayHold[first].SelectMany(others => Modes.Select(second => (others, second))))
        {
            var other = await Holding(A, others);
            var converter = await Holding(A, first);
            Assert.Equal(OthersMayHold[others].Contains(second), await converter.Ask(tx => tx.TryLock(A, second)));
            await other.Commit();
            await converter.Commit();
        }
    }

    [ServerTheory]
    [MemberData(nameof(EveryMode))]
    public async Task ADowngradeAdmitsWhatTheWeakerModeDoes(LockMode strong)
    {
        foreach (var weak in Modes.Where(weak => weak != strong && !OthersMayHold[strong].Except(OthersMayHold[weak]).Any()))
        {
            var holder = await Holding(A, strong, protocol: Protocol.TwoPhase);
            await holder.Do(tx => tx.Downgrade(A, weak));
            Assert.Equal(OthersMayHold[weak], FreeModes());
            await holder.Commit();
        }

        var releaser = await Holding(A, IntentionShared, protocol: Protocol.TwoPhase);
        await releaser.Do(tx => tx.Upgrade(A, strong));
        await releaser.Do(tx => tx.Unlock(A));
        Assert.Equal(0, LockCount);
        await releaser.Commit();
    }

    [ServerFact]
    public async Task ADowngradeWakesAReaderAndPassesAQueuedWriter()
    {
        var holder = await Holding(A, protocol: Protocol.TwoPhase);
        var (reader, writer) = (Begin(), Begin());
        var reading = reader.Take(A, Shared);
        await UntilWaiting(1);
        _ = writer.Take(A);
        await UntilWaiting(2);

        await holder.Do(tx => tx.Downgrade(A));
        await reading;
        await UntilWaiting(1);
        await Task.WhenAll(holder.Commit(), reader.Commit(), writer.Commit());
    }

    [ServerFact]
    public async Task ADowngradeToUpdateKeepsAWaitingUpdaterOut()
    {
        var holder = await Holding(A, protocol: Protocol.TwoPhase);
        var updater = Begin();
        var updating = updater.Take(A, Update);
        await UntilWaiting(1);

        await holder.Do(tx => tx.Downgrade(A, Update));
        await UntilWaiting(1);
        Assert.False(updating.IsCompleted);
        await Task.WhenAll(holder.Commit(), updater.Commit(), updating);
    }

    [ServerTheory]
    [InlineData(Update, Update)]
    [InlineData(Shared, Exclusive)]
    [InlineData(Shared, IntentionExclusive)]
    [InlineData(IntentionExclusive, Shared)]
    [InlineData(IntentionExclusive, Update)]
    [InlineData(IntentionExclusive, SharedIntentionExclusive)]
    public async Task AnUpgradePassesThoseWhoWaitForIt(LockMode held, LockMode awaited)
    {
        var holder = await Holding(A, held);
        var waiter = Begin();
        _ = waiter.Take(A, awaited);
        await UntilWaiting(1);

        await holder.Do(tx => tx.Upgrade(A, SharedIntentionExclusive));
        await holder.Do(tx => tx.Upgrade(A));
        await Task.WhenAll(holder.Commit(), waiter.Commit());
        Assert.Equal((1, 1), (holder.Attempts, waiter.Attempts));
    }

    [ServerTheory]
    [InlineData(IntentionExclusive, Shared)]
    [InlineData(IntentionExclusive, SharedIntentionExclusive)]
    [InlineData(IntentionExclusive, Exclusive)]
    [InlineData(Shared, IntentionExclusive)]
    public async Task AStreamOfOverlappingHoldersDoesNotStarveAScan(LockMode stream, LockMode scan)
    {
        var early = await Holding(A, stream);
        var (scanner, late) = (Begin(), Begin());
        var scanning = scanner.Take(A, scan);
        await UntilWaiting(1);
        var following = late.Take(A, stream);
        await UntilWaiting(2);

        await early.Commit();
        await scanning;
        Assert.False(following.IsCompleted);
        await Task.WhenAll(scanner.Commit(), late.Commit(), following);
    }

    [ServerTheory]
    [InlineData(IntentionExclusive, SharedIntentionExclusive)]
    [InlineData(Shared, SharedIntentionExclusive)]
    [InlineData(Update, Update)]
    [InlineData(Exclusive, Exclusive)]
    public async Task WaitersForOneModeAreServedInOrder(LockMode held, LockMode awaited)
    {
        var holder = await Holding(A, held);
        var (first, second) = (Begin(), Begin());
        var earlier = first.Take(A, awaited);
        await UntilWaiting(1);
        var later = second.Take(A, awaited);
        await UntilWaiting(2);

        await holder.Commit();
        Assert.Same(earlier, await Task.WhenAny(earlier, later));
        await Task.WhenAll(first.Commit(), second.Commit());
    }

    [ServerFact]
    public async Task RowsAreIndependentAndTheirTableWaitsForThem()
    {
        var (reader, writer) = (await Holding(new Row(A, 1), Shared), await Holding(new Row(A, 2)));
        Assert.Equal([IntentionShared, IntentionExclusive], FreeModes());
        await writer.Commit();
        Assert.Equal(OthersMayHold[IntentionShared], FreeModes());
        await reader.Commit();
    }

    [ServerFact]
    public async Task ARefusedTryLockKeepsNothing()
    {
        var holder = await Holding(A, IntentionExclusive);
        var (before, other) = (LockCount, Begin());
        Assert.False(await other.Ask(tx => tx.TryLock(A, Update)));
        Assert.Equal(before, LockCount);
        await Task.WhenAll(holder.Commit(), other.Commit());
    }

    [ServerFact]
    public async Task TwoResourcesWithOneKeyNeitherBlockNorReleaseEachOther()
    {
        var twin = new TableTwin("a");
        var holder = Begin(protocol: Protocol.TwoPhase);
        await holder.Do(tx => tx.LockAll([A, twin], Shared));
        await holder.Do(tx => tx.Upgrade(twin));
        await holder.Do(tx => tx.Unlock(A));
        Assert.Empty(FreeModes());
        await holder.Commit();
    }

    [ServerFact]
    public async Task EscalationTradesRowsForTheirTable()
    {
        var holder = Begin(new LockManager(new LockManagerOptions { LockServer = new PostgresLockServer(Source), EscalationThreshold = 10 }));
        await holder.Do(tx => tx.LockAll(Enumerable.Range(0, 1000).Select(id => new Row(A, id)), Exclusive));
        Assert.Empty(FreeModes());
        Assert.InRange(LockCount, 1, 25);
        await holder.Commit();
    }

    private LockMode[] FreeModes() => [.. Modes.Where(mode => IsFree(A, mode))];
}
