using LockPoint.CompilerServices;

namespace LockPoint.Tests;

[Resource]
public sealed partial class Tenant(string name)
{
    [LockKey] public string Name { get; } = name;
}

[Resource(Name = "row")]
public sealed partial record Row([property: Parent] Tenant Tenant, [property: LockKey] RowId Id, [property: LockKey] (int, string?) Extra = default);

public readonly record struct RowId(long Value);

[Resource]
public sealed partial class Quota(Tenant tenant)
{
    [Parent] public Tenant Tenant { get; } = tenant;

    [Guarded] public partial int Left { get; set; }
}

public sealed partial class NamedLockTests : Stage
{
    private readonly int[] unguarded = new int[3];

    [Transaction]
    internal async Task Exchange(Transaction tx, LockManager manager, Row from, Row to)
    {
        await Change(from, -1);
        await Change(to, 1);
    }

    [Transaction]
    internal bool Skips(Transaction tx, LockManager manager, Tenant tenant, bool uses) => uses && Look(tenant);

    [Fact]
    public void EqualParentsAndKeysAreOneLock()
    {
        var holder = Begin().Do(tx => tx.LockAll([RowOf("a", 1)], Exclusive));
        holder.Do(tx => Assert.Equal((Exclusive, IntentionExclusive), (tx.HeldMode(RowOf("a", 1)), tx.HeldMode(new Tenant("a")))));
        Begin().Do(tx => tx.LockAll([RowOf("a", 2), RowOf("b", 1), RowOf("a", 1) with { Extra = (0, "x") }], Exclusive)).Commit();
        var (same, above) = (Begin(), Begin());
        var waits = Task.WhenAll(same.Blocks(tx => tx.LockAll([RowOf("a", 1)], Shared)), above.Awaits(new Tenant("a"), Shared));
        Assert.Contains("Tenant(a)/row(0, null, 1)", Manager.Snapshot().ToString());
        holder.Commit();
        waits.Join();
        (_, _) = (same.Commit(), above.Commit());
        Assert.Equal(0, Manager.Core.Keys.Count);
    }

    [Fact]
    public async Task SetsInAnyOrderNeedNoRetryAndExcludeAcrossAwaits()
    {
        var manager = new LockManager(new() { MaxAttempts = 1 });
        await Task.WhenAll(Enumerable.Range(0, 600).Select(i => Task.Run(() => Exchange(manager, RowOf("a", i % 3), RowOf("a", (i + 1 + (i / 3 % 2)) % 3)))));
        Assert.Equal([0, 0, 0], unguarded);
        Assert.Equal(0, manager.Core.Keys.Count);
    }

    [Fact]
    public async Task ASetIsAwaitedReentrantAndCountedByName()
    {
        var holder = Begin().Lock(new Tenant("b"), Shared);
        var waiter = Manager.RunAsync(
            async tx =>
            {
                await tx.LockAllAsync([new Tenant("b"), new Tenant("a"), new Tenant("b")], Exclusive);
                await Manager.RunAsync(async inner => await inner.LockAsync(new Tenant("a"), Shared));
                tx.Unlock(new Tenant("b"));
                Assert.Equal(Exclusive, tx.HeldMode(new Tenant("b")));
                tx.Unlock(new Tenant("b"));
                Assert.Null(tx.HeldMode(new Tenant("b")));
            },
            Protocol.TwoPhase);
        Assert.False(waiter.IsCompleted);
        holder.Commit();
        await waiter;
    }

    [Fact]
    public void NoStateIsLeftAfterManyKeysOrACancelledWait()
    {
        using var cancellation = new CancellationTokenSource();
        var holder = Begin().Do(tx => tx.LockAll(Enumerable.Range(0, 2000).Select(i => RowOf("a", i)), Exclusive));
        var waiter = Begin(cancellation: cancellation.Token);
        waiter.Blocks(tx => tx.LockAll([RowOf("a", 7), RowOf("b", 7)], Shared));
        cancellation.Cancel();
        waiter.Ended.Fails<OperationCanceledException>();
        Assert.Equal(2001, Manager.Core.Keys.Count);
        holder.Commit();
        Assert.Equal(0, Manager.Core.Keys.Count);
    }

    [Fact]
    public void ANullKeyIsRefusedByALockCallAndNotByAPlan()
    {
        Assert.False(Skips(Manager, new Tenant(null!), uses: false));
        Assert.Equal("Name", Assert.Throws<ArgumentNullException>(() => Manager.Run(tx => tx.LockAll([RowOf(null!, 1)], Shared))).ParamName);
        Assert.Throws<ArgumentNullException>(() => Manager.Run(tx => tx.LockAll([new Tenant("a"), null!], Shared)));
        Assert.Equal("LP0005", Assert.Throws<ProtocolViolationException>(() => Manager.Run(tx => tx.LockAll([new Twig()], Exclusive), Protocol.Tree)).Rule);
        Assert.Equal(0, Manager.Core.Keys.Count);
    }

    [Fact]
    public void AResourceInMemoryIsCoveredByItsNamedParentForAsLongAsItLives()
    {
        var manager = new LockManager();
        Gates.OnThread(() =>
        {
            var quota = new Quota(new Tenant("a")) { Left = 1 };
            using var writer = new Actor(manager, default, default).Lock(new Tenant("a"), Exclusive).Do(_ => quota.Left = 2);
            var read = Task.Run(() => manager.Run(_ => quota.Left));
            Gates.Until(() => manager.Snapshot().Transactions.Any(tx => tx.BlockedBy.Count > 0));
            writer.Throw();
            Assert.Equal(1, read.Join());
            Assert.Equal(1, manager.Core.Keys.Count);
            GC.KeepAlive(quota);
        }).Join();
        Gates.Until(() =>
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            return manager.Core.Keys.Count == 0;
        });
    }

    [Fact]
    public void KeysAreTakenApartInTheOrderOfTheirNames()
    {
        IKeyedResource row = new Row(new Tenant("a"), new(5), (6, "x"));
        Assert.Equal("row", row.KeyKind);
        Assert.Equal([6, "x", 5L], row.KeyValues());
        Assert.Equal("LockPoint.Tests.Tenant", ((IKeyedResource)new Tenant("a")).KeyKind);
    }

    private static Row RowOf(string tenant, long id) => new(new Tenant(tenant), new(id));

    [RequiresLock(nameof(tenant), Shared)]
    private static bool Look(Tenant tenant) => tenant.Name.Length > 0;

    [RequiresLock(nameof(row), Exclusive)]
    private async Task Change(Row row, int amount)
    {
        var before = unguarded[row.Id.Value];
        await Task.Yield();
        unguarded[row.Id.Value] = before + amount;
    }
}
