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
        foreach (var protocol in Enum.GetValues<Protocol>().Where(protocol => protocol > Protocol.Tree))
        {
            Row(protocol, accounts);
        }
    }

    private static void Row(Protocol protocol, int accounts)
    {
        var manager = new LockManager();
        var empty = GC.GetTotalMemory(forceFullCollection: true);
        double Heap() => (GC.GetTotalMemory(forceFullCollection: true) - empty) / 1000.0;
        var (branch, release) = (Branch.Open(protocol, manager, accounts), new TaskCompletionSource());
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
