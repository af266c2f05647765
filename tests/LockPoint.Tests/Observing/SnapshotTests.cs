namespace LockPoint.Tests;

public sealed class SnapshotTests : Stage
{
    [Fact]
    public void ASnapshotShowsHoldersAndWaiters()
    {
        Assert.Equal("No transaction is running.", Manager.Snapshot().ToString());
        Begin().Do(_ => Alice.Balance = 0);
        Begin().Lock(B, Update).Awaits(Bank, Shared);

        var snapshot = Manager.Snapshot();
        var (holder, waiter) = (snapshot.Transactions[0], snapshot.Transactions[1]);
        Assert.Equal([(Bank, IntentionExclusive), (Alice, Exclusive)], holder.Held.Select(held => (held.Resource, held.Mode)));
        Assert.Equal((null, Bank, holder.Id), (holder.Awaited, waiter.Awaited!.Resource, Assert.Single(waiter.BlockedBy)));
        Assert.EndsWith(
            $"T{waiter.Id} LockManager.Run, attempt 1, holds Update on {NameOf(B)}; waits for Shared on {NameOf(Bank)} behind T{holder.Id}", snapshot.ToString());
        Assert.Contains($"T{waiter.Id} -> T{holder.Id} [label=\"Shared on {NameOf(Bank)}\"];", snapshot.ToDot());
        Assert.Empty(new LockManager().Snapshot().Transactions);
    }

    [Fact]
    public void DebuggerDisplaysDescribeALockWithoutTakingIt()
    {
        var holder = Begin().Do(_ => A.Value = 1);
        Assert.EndsWith($"holds Exclusive on {NameOf(A)} (Active)", holder.Handle.Display);
        Assert.Equal("Exclusive, held by LockManager.Run", Resources.Nodes.Of(A).Status);
        holder.Commit();
        Assert.Equal(("Attempt 1 (Committed)", "No transaction"), (holder.Handle.Display, default(Transaction).Display));
    }
}
