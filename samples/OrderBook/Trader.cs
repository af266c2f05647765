namespace Trading;

/// <summary>Places orders around one price, cancels some, and counts the units.</summary>
internal sealed class Trader(Book book, int seed)
{
    private readonly Random random = new(seed);

    public int Placed { get; private set; }

    public int Cancelled { get; private set; }

    public int Killed { get; private set; }

    /// <summary>How often the best bid was seen at or above the best ask, as it might be in mid-match.</summary>
    public int Crossed { get; private set; }

    public void Run(int firstId, int orders)
    {
        for (var id = firstId; id < firstId + orders; id++)
        {
            var side = random.Next(2) == 0 ? Side.Buy : Side.Sell;
            Place(new(id, side, Price: random.Next(95, 106), Units: random.Next(1, 20), FillOrKill: id % 10 == 0));
            if (id % 3 == 0) Cancelled += book.Cancel(Math.Max(firstId, id - random.Next(20)));
            if (book.Top(1) is { Bids: [var bid], Asks: [var ask] } && bid.Price >= ask.Price) Crossed++;
        }
    }

    private void Place(Order order)
    {
        try
        {
            book.Place(order);
            Placed += order.Units;
        }
        catch (NotFilledException)
        {
            Killed++;
        }
    }
}
