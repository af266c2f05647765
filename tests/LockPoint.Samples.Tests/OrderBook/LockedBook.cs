using Trading;

namespace LockPoint.Samples.Tests.OrderBook;

/// <summary>The twin of <see cref="Book"/>, under one lock and with .NET's collections.</summary>
internal sealed class LockedBook(Action<Trade> feed)
{
    private readonly Lock gate = new();
    private readonly SortedDictionary<decimal, List<Order>> asks = [];
    private readonly SortedDictionary<decimal, List<Order>> bids =
        new(Comparer<decimal>.Create((a, b) => b.CompareTo(a)));
    private int trades;

    public int Place(Order order)
    {
        lock (gate)
        {
            var (own, other) = order.Side == Side.Buy ? (bids, asks) : (asks, bids);
            var makers = other.TakeWhile(level => order.Accepts(level.Key)).SelectMany(level => level.Value).ToList();

            // Nothing can be rolled back here, so the check comes first.
            if (order.FillOrKill && makers.Sum(maker => maker.Units) < order.Units)
            {
                throw new NotFilledException(order.Id);
            }

            var left = order.Units;
            foreach (var maker in makers.TakeWhile(_ => left > 0))
            {
                var units = Math.Min(left, maker.Units);
                left -= units;
                if (units == maker.Units) Remove(maker);
                else other[maker.Price][0] = maker with { Units = maker.Units - units };
                feed(new(++trades, order.Id, maker.Id, maker.Price, units));
            }

            if (left > 0)
            {
                own.TryAdd(order.Price, []);
                own[order.Price].Add(order with { Units = left });
            }

            return order.Units - left;
        }
    }

    public int Cancel(int id)
    {
        lock (gate)
        {
            var order = bids.Concat(asks).SelectMany(level => level.Value).FirstOrDefault(order => order.Id == id);
            if (order is null) return 0;
            Remove(order);
            return order.Units;
        }
    }

    public Depth Top(int levels)
    {
        lock (gate)
        {
            return new(Best(bids), Best(asks));
        }

        Level[] Best(SortedDictionary<decimal, List<Order>> side) =>
            [.. side.Take(levels).Select(level => new Level(level.Key, level.Value.Sum(order => order.Units)))];
    }

    private void Remove(Order order)
    {
        var side = order.Side == Side.Buy ? bids : asks;
        side[order.Price].Remove(order);
        if (side[order.Price].Count == 0) side.Remove(order.Price);
    }
}
