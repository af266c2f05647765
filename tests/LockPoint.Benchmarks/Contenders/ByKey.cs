using System.Collections.Concurrent;
using AsyncKeyedLock;

namespace LockPoint.Benchmarks;

[Resource]
internal sealed partial class Row(int id)
{
    [LockKey] public int Id { get; } = id;
}

internal sealed partial class Table(int size, decimal opening)
{
    private readonly LockManager manager = new();
    private readonly decimal[] rows = [.. Enumerable.Repeat(opening, size)];

    public GuardedDictionary<int, decimal> Balances { get; } = [];

    public decimal RowsTotal => rows.Sum();

    [Transaction]
    public void Open(Transaction tx, int key) => Balances.Add(key, opening);

    [Transaction]
    public bool Transfer(Transaction tx, int from, int to, decimal amount)
    {
        if (Balances[from] < amount) return false;
        Balances[from] -= amount;
        Balances[to] += amount;
        return true;
    }

    [Transaction]
    public async ValueTask TransferRows(Transaction tx, Row from, Row to, decimal amount) => Move(from, to, amount);

    [RequiresLock(nameof(from), LockMode.Exclusive), RequiresLock(nameof(to), LockMode.Exclusive)]
    private void Move(Row from, Row to, decimal amount)
    {
        if (rows[from.Id] < amount) return;
        rows[from.Id] -= amount;
        rows[to.Id] += amount;
    }
}

internal sealed class GuardedTable : Contender
{
    private readonly Table table = new(0, Opening);
    private readonly int size;

    public GuardedTable(int size)
    {
        for (this.size = size; size > 0; size--)
        {
            table.Open(size - 1);
        }
    }

    public override void Operate(int first, int second) => table.Transfer(first, second, 1m);

    public override bool IsIntact() => table.Balances.Values.Sum() == size * Opening;
}

internal sealed class KeyedTable(int size) : Contender, IDisposable
{
    private readonly AsyncKeyedLocker<int> locker = new();
    private readonly ConcurrentDictionary<int, decimal> balances = new(Enumerable.Range(0, size).Select(key => KeyValuePair.Create(key, Opening)));

    public override void Operate(int first, int second)
    {
        using var low = locker.Lock(Math.Min(first, second));
        using var high = locker.Lock(Math.Max(first, second));
        if (balances[first] < 1m) return;
        balances[first] -= 1m;
        balances[second] += 1m;
    }

    public override bool IsIntact() => balances.Values.Sum() == size * Opening;

    public void Dispose() => locker.Dispose();
}

internal sealed class NamedLocks(int size) : AsyncContender
{
    private readonly Table table = new(size, Opening);

    public override async ValueTask OperateAsync(int first, int second) => await table.TransferRows(new(first), new(second), 1m);

    public override bool IsIntact() => table.RowsTotal == size * Opening;
}
