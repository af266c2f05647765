using LockPoint;

namespace Trading;

/// <summary>Matches orders by price, then by arrival. The feed gets each trade once, in the order of commits.</summary>
[Resource]
internal sealed partial class Book(Action<Trade> feed)
{
    // A level's queue is a linked list, so that a cancel can take an order out of its middle.
    [Child] private readonly GuardedSortedDictionary<decimal, GuardedLinkedList<Order>> bids = new();
    [Child] private readonly GuardedSortedDictionary<decimal, GuardedLinkedList<Order>> asks = new();
    [Child] private readonly GuardedDictionary<int, GuardedLinkedListNode<Order>> resting = new();

    [Guarded] public partial int Trades { get; private set; }

    /// <summary>Returns the units that traded. The others rest in the book.</summary>
    [Transaction]
    public int Place(Transaction tx, Order order)
    {
        var left = order.Units;
        foreach (var (price, queue) in order.Side == Side.Buy ? asks.Ascending() : bids.Descending())
        {
            if (!order.Accepts(price)) break;
            while (left > 0 && queue.First is { } oldest)
            {
                var trade = new Trade(++Trades, order.Id, oldest.Value.Id, price, Math.Min(left, oldest.Value.Units));
                left -= trade.Units;
                if (trade.Units == oldest.Value.Units) Remove(oldest);
                else oldest.Value = oldest.Value with { Units = oldest.Value.Units - trade.Units };

                // OnCommit runs once the locks are gone, so a later trade could overtake this one.
                tx.BeforeCommit(() => feed(trade));
            }

            if (left == 0) return order.Units;
        }

        // The rollback puts each maker back in its place, and the feed hears nothing.
        if (order.FillOrKill) throw new NotFilledException(order.Id);
        Rest(order with { Units = left });
        return order.Units - left;
    }

    /// <summary>Returns the units that were still resting.</summary>
    [Transaction]
    public int Cancel(Transaction tx, int id)
    {
        if (!resting.TryGetValue(id, out var node)) return 0;
        Remove(node);
        return node.Value.Units;
    }

    /// <summary>Both sides at one moment. It walks no further than the levels that it returns.</summary>
    [Transaction]
    public Depth Top(Transaction tx, int levels) => new(
        [.. bids.Descending().Take(levels).Select(level => Total(level.Key, level.Value))],
        [.. asks.Ascending().Take(levels).Select(level => Total(level.Key, level.Value))]);

    private static Level Total(decimal price, GuardedLinkedList<Order> queue) =>
        new(price, queue.Sum(order => order.Units));

    private void Rest(Order order)
    {
        var levels = order.Side == Side.Buy ? bids : asks;
        if (!levels.TryGetValue(order.Price, out var queue)) levels[order.Price] = queue = [];
        resting.Add(order.Id, queue.AddLast(order));
    }

    private void Remove(GuardedLinkedListNode<Order> node)
    {
        var order = node.Value;
        var levels = order.Side == Side.Buy ? bids : asks;
        var queue = levels[order.Price];
        queue.Remove(node);
        if (queue.Count == 0) levels.Remove(order.Price);
        resting.Remove(order.Id);
    }
}
