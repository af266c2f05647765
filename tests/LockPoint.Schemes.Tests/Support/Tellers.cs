namespace LockPoint.Schemes.Tests;

/// <summary>The same transaction methods under each protocol, through the generator.</summary>
public sealed partial class Tellers(LockManager manager)
{
    public int Move(Protocol protocol, ISlot from, ISlot to) => protocol switch
    {
        TimestampOrdering => MoveStamped((StampedSlot)from, (StampedSlot)to),
        Optimistic => MoveOptimistic((OptimisticSlot)from, (OptimisticSlot)to),
        MultiversionTimestamp => MoveVersioned((VersionedSlot)from, (VersionedSlot)to),
        Snapshot => MoveSnapshot((VersionedSlot)from, (VersionedSlot)to),
        _ => MoveTwoVersion((TwoVersionSlot)from, (TwoVersionSlot)to),
    };

    public Task<int> MoveAsync(Protocol protocol, ISlot from, ISlot to, Func<Task> pause) => protocol switch
    {
        TimestampOrdering => MoveStampedAsync((StampedSlot)from, (StampedSlot)to, pause),
        Optimistic => MoveOptimisticAsync((OptimisticSlot)from, (OptimisticSlot)to, pause),
        MultiversionTimestamp => MoveVersionedAsync((VersionedSlot)from, (VersionedSlot)to, pause),
        Snapshot => MoveSnapshotAsync((VersionedSlot)from, (VersionedSlot)to, pause),
        _ => MoveTwoVersionAsync((TwoVersionSlot)from, (TwoVersionSlot)to, pause),
    };

    [Transaction(MultiversionTimestamp)]
    public (int Total, int Attempt) Report(Transaction tx, VersionedSlot first, VersionedSlot second, Barrier pause)
    {
        var total = first.Value;
        pause.SignalAndWait();
        pause.SignalAndWait();
        return (total + second.Value, tx.Attempt);
    }

    [Transaction(TimestampOrdering)]
    public async Task<int> CopyLater(Transaction tx, StampedSlot from, StampedSlot to, Task pause)
    {
        to.Value = 0;
        await pause;
        to.Value = from.Value;
        return tx.Attempt;
    }

    [Transaction(TimestampOrdering)]
    public async Task<int> FirstOrSecond(Transaction tx, StampedSlot first, StampedSlot second)
    {
        await Task.Yield();
        if (first.Value == 0)
        {
            return 0;
        }

        return second.Value;
    }

    [Transaction(TimestampOrdering)]
    private int MoveStamped(Transaction tx, StampedSlot from, StampedSlot to) => from.Value-- + to.Value++;

    [Transaction(TimestampOrdering)]
    private async Task<int> MoveStampedAsync(Transaction tx, StampedSlot from, StampedSlot to, Func<Task> pause) => from.Value-- + await After(pause) + to.Value++;

    [Transaction(Optimistic)]
    private int MoveOptimistic(Transaction tx, OptimisticSlot from, OptimisticSlot to) => from.Value-- + to.Value++;

    [Transaction(Optimistic)]
    private async Task<int> MoveOptimisticAsync(Transaction tx, OptimisticSlot from, OptimisticSlot to, Func<Task> pause) => from.Value-- + await After(pause) + to.Value++;

    [Transaction(MultiversionTimestamp)]
    private int MoveVersioned(Transaction tx, VersionedSlot from, VersionedSlot to) => from.Value-- + to.Value++;

    [Transaction(MultiversionTimestamp)]
    private async Task<int> MoveVersionedAsync(Transaction tx, VersionedSlot from, VersionedSlot to, Func<Task> pause) => from.Value-- + await After(pause) + to.Value++;

    [Transaction(Snapshot)]
    private int MoveSnapshot(Transaction tx, VersionedSlot from, VersionedSlot to) => from.Value-- + to.Value++;

    [Transaction(Snapshot)]
    private async Task<int> MoveSnapshotAsync(Transaction tx, VersionedSlot from, VersionedSlot to, Func<Task> pause) => from.Value-- + await After(pause) + to.Value++;

    [Transaction(TwoVersionLocking)]
    private int MoveTwoVersion(Transaction tx, TwoVersionSlot from, TwoVersionSlot to) => from.Value-- + to.Value++;

    [Transaction(TwoVersionLocking)]
    private async Task<int> MoveTwoVersionAsync(Transaction tx, TwoVersionSlot from, TwoVersionSlot to, Func<Task> pause) => from.Value-- + await After(pause) + to.Value++;

    private static async Task<int> After(Func<Task> pause)
    {
        await pause();
        return 0;
    }
}
