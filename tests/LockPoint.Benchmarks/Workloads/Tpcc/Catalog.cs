using System.Collections.Immutable;

namespace LockPoint.Benchmarks.Tpcc;

/// <summary>The sizes, and the columns that no transaction writes, which every contender reads with no lock.</summary>
internal static class Catalog
{
    public const int Warehouses = 4;
    public const int DistrictsPerWarehouse = 10;

    /// <summary>A tenth of the specification's 3,000.</summary>
    public const int CustomersPerDistrict = 300;

    /// <summary>A tenth of the specification's 100,000.</summary>
    public const int Items = 10_000;

    /// <summary>A district keeps only this many orders and history rows, so that memory stays bounded.</summary>
    public const int Kept = 100;

    public const int Districts = Warehouses * DistrictsPerWarehouse;
    public const int Customers = Districts * CustomersPerDistrict;
    public const int Stocks = Warehouses * Items;
    public const int MostLines = 15;

    public const decimal OpeningDistrictYtd = 30_000m;
    public const decimal OpeningWarehouseYtd = DistrictsPerWarehouse * OpeningDistrictYtd;

    private static readonly decimal[] Prices = Column(seed: 1, Items, 100, 10_000, unit: 0.01m);
    private static readonly decimal[] WarehouseTaxes = Column(seed: 2, Warehouses, 0, 2000, unit: 0.0001m);
    private static readonly decimal[] DistrictTaxes = Column(seed: 3, Districts, 0, 2000, unit: 0.0001m);
    private static readonly decimal[] Discounts = Column(seed: 4, Customers, 0, 5000, unit: 0.0001m);

    public static CustomerRow[] OpeningCustomers() => [.. Enumerable.Repeat(new CustomerRow(-10m, 10m, 1), Customers)];

    public static StockRow[] OpeningStock() =>
        Array.ConvertAll(Column(seed: 5, Stocks, 10, 100, unit: 1m), quantity => new StockRow((int)quantity, 0, 0, 0));

    public static bool Has(int item) => item < Items;

    public static OrderLine Price(Line line) => Has(line.Item)
        ? new(line.Item, line.Supplier, line.Quantity, line.Quantity * Prices[line.Item])
        : throw new UnusedItemException();

    public static Order Bill(NewOrder request, ImmutableArray<OrderLine> lines)
    {
        var sum = 0m;
        foreach (var line in lines)
        {
            sum += line.Amount;
        }

        var tax = WarehouseTaxes[request.Warehouse] + DistrictTaxes[request.District];
        return new(request.Customer, request.Lines.Length, lines, sum * (1 - Discounts[request.Customer]) * (1 + tax));
    }

    private static decimal[] Column(ulong seed, int rows, int least, int most, decimal unit)
    {
        var dice = new Dice(seed);
        return [.. Enumerable.Range(0, rows).Select(_ => dice.Between(least, most) * unit)];
    }
}

internal sealed class UnusedItemException() : Exception("Item number is not valid.");
