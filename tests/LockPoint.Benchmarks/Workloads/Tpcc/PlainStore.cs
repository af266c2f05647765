using System.Collections.Immutable;

namespace LockPoint.Benchmarks.Tpcc;

/// <summary>The tables with no protection. The caller locks the rows that a request names.</summary>
internal sealed class PlainStore
{
    private readonly WarehouseRow[] warehouses = Rows<WarehouseRow>(Catalog.Warehouses);
    private readonly DistrictRow[] districts = Rows<DistrictRow>(Catalog.Districts);
    private readonly CustomerRow[] customers = Catalog.OpeningCustomers();
    private readonly StockRow[] stock = Catalog.OpeningStock();

    /// <summary>Nothing here can be undone, so the items are checked first.</summary>
    public static bool Accepts(NewOrder request) => Array.TrueForAll(request.Lines, line => Catalog.Has(line.Item));

    public void Place(NewOrder request)
    {
        var district = districts[request.District];
        var number = district.NextOrder++;
        var lines = ImmutableArray.CreateBuilder<OrderLine>(request.Lines.Length);
        foreach (var line in request.Lines)
        {
            lines.Add(Catalog.Price(line));
            stock[line.Stock] = stock[line.Stock].Take(line.Quantity, line.Supplier != request.Warehouse);
        }

        district.Orders.Add(number, Catalog.Bill(request, lines.MoveToImmutable()));
        district.Orders.Remove(number - Catalog.Kept);
    }

    public void Pay(Payment payment)
    {
        var district = districts[payment.District];
        warehouses[payment.Warehouse].Ytd += payment.Amount;
        district.Ytd += payment.Amount;
        customers[payment.Customer] = customers[payment.Customer].Pay(payment.Amount);
        var number = district.NextPayment++;
        district.History.Add(number, payment);
        district.History.Remove(number - Catalog.Kept);
    }

    public Tables Copy() => new(
        [.. warehouses.Select(warehouse => warehouse.Ytd)],
        [.. districts.Select(district => district.Copy())],
        [.. customers],
        [.. stock]);

    private static TRow[] Rows<TRow>(int count)
        where TRow : new() => [.. Enumerable.Range(0, count).Select(_ => new TRow())];

    private sealed class WarehouseRow
    {
        public decimal Ytd { get; set; } = Catalog.OpeningWarehouseYtd;
    }

    private sealed class DistrictRow
    {
        public decimal Ytd { get; set; } = Catalog.OpeningDistrictYtd;

        public int NextOrder { get; set; } = 1;

        public int NextPayment { get; set; } = 1;

        public Dictionary<int, Order> Orders { get; } = [];

        public Dictionary<int, Payment> History { get; } = [];

        public DistrictCopy Copy() => new(Ytd, NextOrder, NextPayment, new(Orders), new(History));
    }
}
