using LockPoint;

namespace Storage;

[Resource]
internal sealed partial class Warehouse
{
    public Warehouse(int aisles, int binsInAisle)
    {
        Aisles = [.. Enumerable.Range(0, aisles).Select(_ => new Aisle(this, binsInAisle))];
        Prices = new(this);
        Sales = new(this);
    }

    public IReadOnlyList<Aisle> Aisles { get; }

    public GuardedDictionary<string, decimal> Prices { get; }

    /// <summary>By order number.</summary>
    public GuardedSortedDictionary<int, Sale> Sales { get; }
}

[Resource]
internal sealed partial class Aisle
{
    public Aisle(Warehouse warehouse, int bins)
    {
        Warehouse = warehouse;
        Bins = [.. Enumerable.Range(0, bins).Select(_ => new Bin(this))];
    }

    [Parent] public Warehouse Warehouse { get; }

    public IReadOnlyList<Bin> Bins { get; }
}

[Resource]
internal sealed partial class Bin
{
    public Bin(Aisle aisle)
    {
        Aisle = aisle;
        Stock = new(this);
    }

    [Parent] public Aisle Aisle { get; }

    /// <summary>The units of each article. One that has run out has no key.</summary>
    public GuardedDictionary<string, int> Stock { get; }
}

internal sealed record Line(Bin Bin, string Article, int Units);

/// <param name="Units">The units of both lines.</param>
/// <param name="FirstPrice">The first line's price for one unit.</param>
/// <param name="SecondPrice">The second line's.</param>
internal sealed record Sale(int Units, decimal FirstPrice, decimal SecondPrice);

internal sealed class OutOfStockException(string article) : Exception($"There are not enough {article}.");
