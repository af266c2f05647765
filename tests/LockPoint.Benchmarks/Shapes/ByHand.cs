using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace LockPoint.Benchmarks.Shapes;

internal sealed class PlainTill(int order)
{
    public readonly object Gate = new();
    public readonly int Order = order;
    public decimal Balance;
    public PlainTill? Next;
}

/// <summary>
/// The shapes under one <c>lock</c> for each till, taken in order. Nothing above a till is locked, and nothing rolls
/// back.
/// </summary>
internal sealed class ByHand
{
    private readonly ILogger logger = NullLoggerFactory.Instance.CreateLogger("Shapes");
    private readonly Dictionary<int, decimal> keys = [];
    private readonly SemaphoreSlim[] semaphores;

    public ByHand(int size)
    {
        Tills = [.. Enumerable.Range(0, size).Select(order => new PlainTill(order))];
        Groups = [.. Tills.Chunk(Shape.Group)];
        semaphores = [.. Tills.Select(_ => new SemaphoreSlim(1))];
        for (var i = 0; i < size; i++)
        {
            (keys[i], Tills[i].Next) = (0m, Tills[(i + 1) % size]);
        }
    }

    public PlainTill[] Tills { get; }

    public PlainTill[][] Groups { get; }

    public long Visits { get; private set; }

    public bool IsIntact() => Tills.Sum(till => till.Balance) + keys.Values.Sum() == 0;

    public static decimal Read(PlainTill till)
    {
        lock (till.Gate) return till.Balance;
    }

    public static void Link(PlainTill till, PlainTill next)
    {
        lock (till.Gate) till.Next = next;
    }

    public static void Append(PlainTill till)
    {
        lock (till.Gate) till.Next = new PlainTill(0) { Next = till };
    }

    public static void Move(PlainTill from, PlainTill to)
    {
        var (first, second) = Ordered(from, to);
        lock (first.Gate) lock (second.Gate) Shift(from, to, 1m);
    }

    public static void Transfer(PlainTill from, PlainTill to)
    {
        var (first, second) = Ordered(from, to);
        lock (first.Gate) lock (second.Gate) if (from.Balance >= Shape.Overdraft) Shift(from, to, 1m);
    }

    public static void Split(PlainTill from, PlainTill left, PlainTill right)
    {
        var (first, second, third) = Ordered(from, left, right);
        lock (first.Gate) lock (second.Gate) lock (third.Gate)
        {
            from.Balance -= 2m;
            left.Balance += 1m;
            right.Balance += 1m;
        }
    }

    public static void MoveIfRicher(PlainTill judge, PlainTill from, PlainTill to)
    {
        var (first, second, third) = Ordered(judge, from, to);
        lock (first.Gate) lock (second.Gate) lock (third.Gate) Shift(from, to, judge.Balance > 0 ? 1m : 2m);
    }

    /// <summary>The array is known to be in order.</summary>
    public static void Share(PlainTill[] tills)
    {
        Array.ForEach(tills, static till => Monitor.Enter(till.Gate));
        try
        {
            var amount = 1m;
            foreach (var till in tills)
            {
                till.Balance += amount = -amount;
            }
        }
        finally
        {
            Array.ForEach(tills, static till => Monitor.Exit(till.Gate));
        }
    }

    public static void PassOn(PlainTill till)
    {
        lock (till.Gate) lock (till.Next!.Gate) lock (till.Next.Next!.Gate) Shift(till.Next, till.Next.Next, 1m);
    }

    public static void MoveThereAndBack(PlainTill first, PlainTill second)
    {
        var (lower, higher) = Ordered(first, second);
        lock (lower.Gate) lock (higher.Gate)
        {
            Move(first, second);
            Move(second, first);
        }
    }

    /// <summary>The group's one lock covers its tills.</summary>
    public decimal Visit(PlainTill[] tills)
    {
        lock (tills)
        {
            Visits++;
            var sum = 0m;
            foreach (var till in tills)
            {
                sum += till.Balance;
            }

            return sum;
        }
    }

    public void MoveKeys(int from, int to)
    {
        lock (keys)
        {
            keys[from] -= 1m;
            keys[to] += 1m;
        }
    }

    public void MoveAndLog(PlainTill from, PlainTill to)
    {
        var (first, second) = Ordered(from, to);
        lock (first.Gate) lock (second.Gate)
        {
            Shift(from, to, 1m);
            logger.Moved();
        }
    }

    public async ValueTask MoveAsync(PlainTill from, PlainTill to)
    {
        var (first, second) = Ordered(from, to);
        await semaphores[first.Order].WaitAsync();
        await semaphores[second.Order].WaitAsync();
        try
        {
            from.Balance -= 1m;
            await Task.CompletedTask;
            to.Balance += 1m;
        }
        finally
        {
            semaphores[second.Order].Release();
            semaphores[first.Order].Release();
        }
    }

    private static void Shift(PlainTill from, PlainTill to, decimal amount)
    {
        from.Balance -= amount;
        to.Balance += amount;
    }

    private static (PlainTill, PlainTill) Ordered(PlainTill a, PlainTill b) => a.Order < b.Order ? (a, b) : (b, a);

    private static (PlainTill, PlainTill, PlainTill) Ordered(PlainTill a, PlainTill b, PlainTill c)
    {
        (a, b) = Ordered(a, b);
        (b, c) = Ordered(b, c);
        (a, b) = Ordered(a, b);
        return (a, b, c);
    }
}
