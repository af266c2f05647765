namespace Trading;

internal enum Side
{
    Buy,
    Sell,
}

/// <summary>An order that is <c>FillOrKill</c> trades in full at once, or not at all.</summary>
internal sealed record Order(int Id, Side Side, decimal Price, int Units, bool FillOrKill = false)
{
    public bool Accepts(decimal price) => Side == Side.Buy ? price <= Price : price >= Price;
}

/// <summary>The taker is the order that arrived, and the maker the one that was resting in the book.</summary>
internal sealed record Trade(int Number, int Taker, int Maker, decimal Price, int Units);

internal sealed record Level(decimal Price, int Units);

/// <summary>Each side has its best price first.</summary>
internal sealed record Depth(IReadOnlyList<Level> Bids, IReadOnlyList<Level> Asks);

internal sealed class NotFilledException(int id) : Exception($"Order {id} cannot be filled at once.");
