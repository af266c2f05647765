using static System.FormattableString;

namespace LockPoint.Benchmarks.Schemes;

/// <summary>The live heap over ten million updates, two to a transfer. Under the multiversion scheme one reader stays open throughout.</summary>
internal static class Footprint
{
    private const int Updates = 10_000_000;

    public static void Report(int accounts)
    {
        Console.WriteLine("| Protocol | Bytes allocated for a transfer | Heap after 1 million updates, kB | After 10 million | After the reader ends |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        Row(Protocol.TimestampOrdering, manager => new StampedBranch(manager, accounts));
        Row(Protocol.Optimistic, manager => new OptimisticBranch(manager, accounts));
        Row(Protocol.MultiversionTimestamp, manager => new VersionedBranch(manager, accounts));
        Row(Protocol.Snapshot, manager => new SnapshotBranch(manager, accounts));
        Row(Protocol.TwoVersionLocking, manager => new TwoVersionBranch(manager, accounts));
    }

    private static void Row(Protocol protocol, Func<LockManager, Branch> open)
    {
        var manager = new LockManager();
        var empty = GC.GetTotalMemory(forceFullCollection: true);
        double Heap() => (GC.GetTotalMemory(forceFullCollection: true) - empty) / 1000.0;
        var (branch, release) = (open(manager), new TaskCompletionSource());
        var reader = protocol is Protocol.MultiversionTimestamp or Protocol.Snapshot ? manager.RunAsync(_ => release.Task, Protocol.Snapshot) : null;

        Update(branch, Updates / 10);
        var (early, allocated) = (Heap(), GC.GetAllocatedBytesForCurrentThread());
        var transfers = Update(branch, Updates / 10 * 9);
        var (bytes, late) = ((GC.GetAllocatedBytesForCurrentThread() - allocated) / transfers, Heap());
        release.SetResult();
        reader?.Wait();
        Console.WriteLine(Invariant($"| `{protocol}` | {bytes} | {early:N0} | {late:N0} | {(reader is null ? null : (double?)Heap()):N0} |"));
        branch.Audit();
    }

    private static int Update(Branch branch, int updates)
    {
        var transfers = updates / 2;
        for (var i = 0; i < transfers; i++)
        {
            branch.Transfer(i % branch.Size, (i + 1) % branch.Size);
        }

        return transfers;
    }
}
