using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace LockPoint.Benchmarks.Shapes;

[Resource]
internal sealed partial class Office(Bank bank)
{
    [Parent] public Bank Bank { get; } = bank;

    [Guarded] public partial long Visits { get; set; }
}

[Resource]
internal sealed partial class Till(Office? office)
{
    [Parent] public Office? Office { get; } = office;

    [Guarded] public partial decimal Balance { get; set; }

    [Guarded] public partial Till? Next { get; set; }
}

[Resource(Scheme.Multiversion)]
internal sealed partial class VersionedTill
{
    [Guarded] public partial decimal Balance { get; set; }
}

/// <summary>The shapes as transactions. Every balance starts at zero, and every operation keeps their sum.</summary>
internal sealed partial class Guarded
{
    private readonly LockManager manager = new();
    private readonly ILogger logger = NullLoggerFactory.Instance.CreateLogger("Shapes");
    private readonly GuardedDictionary<int, decimal> keys = [];

    public Guarded(int size)
    {
        var bank = new Bank();
        Offices = [.. Enumerable.Range(0, size / Shape.Group).Select(_ => new Office(bank))];
        Roots = [.. Enumerable.Range(0, size).Select(_ => new Till(null))];
        Leaves = [.. Enumerable.Range(0, size).Select(i => new Till(Offices[i / Shape.Group]))];
        Groups = [.. Leaves.Chunk(Shape.Group)];
        Siblings = Account.Open(size, 0m);
        Versioned = [.. Enumerable.Range(0, size).Select(_ => new VersionedTill())];
        for (var i = 0; i < size; i++)
        {
            keys[i] = 0m;
            Link(Leaves[i], Leaves[(i + 1) % size]);
            Link(Roots[i], Roots[i]);
        }
    }

    public Office[] Offices { get; }

    public Till[] Roots { get; }

    public Till[] Leaves { get; }

    public Till[][] Groups { get; }

    public Account[] Siblings { get; }

    public VersionedTill[] Versioned { get; }

    public bool IsIntact() => manager.Run(_ => Versioned.Sum(till => till.Balance), Protocol.Snapshot) == 0
        && manager.Run(_ => Roots.Concat(Leaves).Sum(till => till.Balance) + Siblings.Sum(one => one.Balance) + keys.Values.Sum()) == 0;

    public void MoveInLambda(Till from, Till to) => manager.Run(_ =>
    {
        from.Balance -= 1m;
        to.Balance += 1m;
    });

    [Transaction]
    public decimal Read(Transaction tx, Till till) => till.Balance;

    [Transaction]
    public void Link(Transaction tx, Till till, Till next) => till.Next = next;

    [Transaction]
    public void Append(Transaction tx, Till till) => till.Next = new Till(null) { Next = till };

    [Transaction]
    public void Move(Transaction tx, Till from, Till to)
    {
        from.Balance -= 1m;
        to.Balance += 1m;
    }

    [Transaction]
    public void Transfer(Transaction tx, Account from, Account to)
    {
        if (from.Balance < Shape.Overdraft) return;
        from.Balance -= 1m;
        to.Balance += 1m;
    }

    [Transaction]
    public void Split(Transaction tx, Till from, Till left, Till right)
    {
        from.Balance -= 2m;
        left.Balance += 1m;
        right.Balance += 1m;
    }

    [Transaction]
    public void MoveIfRicher(Transaction tx, Till judge, Till from, Till to)
    {
        var amount = judge.Balance > 0 ? 1m : 2m;
        from.Balance -= amount;
        to.Balance += amount;
    }

    [Transaction]
    public void Share(Transaction tx, Till[] tills)
    {
        var amount = 1m;
        foreach (var till in tills)
        {
            till.Balance += amount = -amount;
        }
    }

    [Transaction]
    public decimal Visit(Transaction tx, Office office, Till[] tills)
    {
        office.Visits++;
        var sum = 0m;
        foreach (var till in tills)
        {
            sum += till.Balance;
        }

        return sum;
    }

    [Transaction]
    public void PassOn(Transaction tx, Till till)
    {
        till.Next!.Balance -= 1m;
        till.Next.Next!.Balance += 1m;
    }

    [Transaction]
    public void MoveKeys(Transaction tx, int from, int to)
    {
        keys[from] -= 1m;
        keys[to] += 1m;
    }

    [Transaction]
    public void MoveAndLog(Transaction tx, Till from, Till to)
    {
        from.Balance -= 1m;
        to.Balance += 1m;
        logger.Moved();
    }

    [Transaction]
    public void MoveThereAndBack(Transaction tx, Till first, Till second)
    {
        Move(first, second);
        Move(second, first);
    }

    [Transaction]
    public async ValueTask MoveAsync(Transaction tx, Till from, Till to)
    {
        from.Balance -= 1m;
        await Task.CompletedTask;
        to.Balance += 1m;
    }

    [Transaction(Protocol.MultiversionTimestamp)]
    public void MoveVersioned(Transaction tx, VersionedTill from, VersionedTill to)
    {
        from.Balance -= 1m;
        to.Balance += 1m;
    }
}
