using LockPoint;

namespace Storage;

internal sealed partial class Staff(Warehouse warehouse)
{
    [Transaction]
    public void Receive(Transaction tx, Bin bin, string article, int units, decimal price)
    {
        bin.Stock[article] = bin.Stock.GetValueOrDefault(article) + units;
        warehouse.Prices.TryAdd(article, price);
    }

    /// <summary>Locks only the keys that it uses. If the second line cannot be filled, the first goes back into its bin.</summary>
    [Transaction]
    public void Order(Transaction tx, int number, Line first, Line second)
    {
        Pick(tx, first);
        Pick(tx, second);
        warehouse.Sales.Add(number, new(first.Units + second.Units, warehouse.Prices[first.Article], warehouse.Prices[second.Article]));
    }

    /// <summary>One shared lock on the warehouse covers every aisle, bin and key.</summary>
    [Transaction]
    public (int InBins, int Sold) TakeStock(Transaction tx)
    {
        tx.Lock(warehouse, LockMode.Shared);
        return (warehouse.Aisles.SelectMany(aisle => aisle.Bins).Sum(bin => bin.Stock.Values.Sum()), warehouse.Sales.Values.Sum(sale => sale.Units));
    }

    /// <summary>A scan that updates: the generator takes SIX on the price list, and X on each price as it changes.</summary>
    [Transaction]
    public void Reprice(Transaction tx, decimal rise)
    {
        foreach (var (article, price) in warehouse.Prices)
        {
            warehouse.Prices[article] = price + rise;
        }
    }

    /// <summary>No order can slip into the range while it is read, and orders with later numbers go on.</summary>
    [Transaction]
    public IReadOnlyList<KeyValuePair<int, Sale>> SalesBetween(Transaction tx, int first, int last) => warehouse.Sales.Range(first, last);

    private static void Pick(Transaction tx, Line line)
    {
        var left = line.Bin.Stock.GetValueOrDefault(line.Article) - line.Units;
        if (left < 0) throw new OutOfStockException(line.Article);
        if (left == 0) line.Bin.Stock.Remove(line.Article);
        else line.Bin.Stock[line.Article] = left;
    }
}
