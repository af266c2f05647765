namespace LockPoint.Benchmarks;

/// <summary>An order takes one lot from the other side at its price, or else rests in the book. Every order writes the book.</summary>
[Resource]
internal sealed partial class OrderBook
{
    public OrderBook() => (Bids, Asks) = (new(this), new(this));

    public GuardedSortedDictionary<int, int> Bids { get; }

    public GuardedSortedDictionary<int, int> Asks { get; }

    [Guarded] public partial long Orders { get; set; }

    [Guarded] public partial long Trades { get; set; }
}

internal sealed partial class MatchingEngine : Contender
{
    private readonly OrderBook book = new();

    private LockManager Manager { get; } = new();

    public override void Operate(int first, int second) => Submit(buys: second % 2 == 0, price: first);

    public override bool IsIntact() =>
        Manager.Run(_ => book.Orders == (2 * book.Trades) + book.Bids.Values.Sum() + book.Asks.Values.Sum());

    [Transaction]
    public void Submit(Transaction tx, bool buys, int price)
    {
        book.Orders++;
        var (own, other) = buys ? (book.Bids, book.Asks) : (book.Asks, book.Bids);
        if (!other.TryGetValue(price, out var lots))
        {
            own[price] = own.GetValueOrDefault(price) + 1;
            return;
        }

        book.Trades++;
        if (lots == 1)
        {
            other.Remove(price);
        }
        else
        {
            other[price] = lots - 1;
        }
    }
}

/// <summary>The same engine under one lock.</summary>
internal sealed class LockedMatchingEngine : Contender
{
    private readonly SortedDictionary<int, int> bids = [];
    private readonly SortedDictionary<int, int> asks = [];
    private long orders;
    private long trades;

    public override void Operate(int first, int second)
    {
        lock (bids)
        {
            orders++;
            var (own, other) = second % 2 == 0 ? (bids, asks) : (asks, bids);
            if (!other.TryGetValue(first, out var lots))
            {
                own[first] = own.GetValueOrDefault(first) + 1;
                return;
            }

            trades++;
            if (lots == 1)
            {
                other.Remove(first);
            }
            else
            {
                other[first] = lots - 1;
            }
        }
    }

    public override bool IsIntact() => orders == (2 * trades) + bids.Values.Sum() + asks.Values.Sum();
}
