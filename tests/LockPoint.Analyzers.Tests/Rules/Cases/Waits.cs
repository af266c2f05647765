#pragma warning disable LP5001, LP5002

public partial class Waits
{
    private readonly Dictionary<int, Cell> cells = [];
    private async Task<Cell> FindAsync() { await Task.Yield(); return cells[Random.Shared.Next()]; }
    private static void Take(Transaction tx, Cell cell) => tx.Lock(cell, Shared);

    [Transaction]
    public async Task Planned(Transaction tx, Cell a, int id, Cell[] all, bool maybe)
    {
        await Task.Yield();
        var found = await FindAsync();
        if (found.N > a.N) found.N = cells[id].N;
        _ = maybe ? a.N = 1 : 0;
        foreach (var cell in all) if (cell.IsHot) cell.N++;
    }

    [Transaction]
    public async Task FoundInTheSameStatement(Transaction tx)
    {
        (await FindAsync()).N++; // LP4007
    }

    [Transaction]
    public async Task BlockingCalls(Transaction tx, Cell a, Cell b)
    {
        await Task.Yield();
        tx.Lock(a, Update); // LP4007
        tx.Upgrade(a); // LP4007
        Take(tx, b); // LP4007
    }

    [Transaction]
    public async Task HandWrittenAndInferred(Transaction tx, Cell a, Cell b, bool maybe)
    {
        await tx.LockAsync(a, Update);
        b.N = a.N;
        await tx.UpgradeAsync(a);
        a.N++;
    }

    [Transaction]
    public async Task JoinsAnAsyncTransaction(Transaction tx, Cell a)
    {
        await Planned(a, 1, [], false);
    }

    public static async Task Lambdas(LockManager manager, Cell a)
    {
        await manager.RunAsync(async tx => { await tx.LockAsync(a, Exclusive); a.N++; });
        await manager.RunAsync(async tx => { await Task.Yield(); a.N++; }); // LP4007
    }

    [Transaction(Protocol.StrictTwoPhase)]
    public async Task WhereNothingCanBeAwaited(Transaction tx, int[] ids, object gate)
    {
        await Task.Yield();
        lock (gate) { var first = cells[ids.Length + 1]; first.N++; } // LP4007
        foreach (var id in ids.AsSpan()) { var each = cells[id]; each.N++; } // LP4007
        Span<int> buffer = ids;
        var last = cells[ids.Length + 2];
        buffer[0] = last.N; // LP4007
        var after = cells[ids.Length + 3];
        after.N++;
    }
}
