using System.Collections.Immutable;

namespace LockPoint.Benchmarks.Tpcc;

/// <summary>The transactions as a user writes them: no lock calls, and order lines in the order given.</summary>
internal sealed partial class GuardedStore(LockManager manager)
{
    private readonly Warehouse[] warehouses = [.. Enumerable.Range(0, Catalog.Warehouses)
        .Select(_ => new Warehouse { Ytd = Catalog.OpeningWarehouseYtd })];

    private readonly District[] districts = [.. Enumerable.Range(0, Catalog.Districts)
        .Select(_ => new District { Ytd = Catalog.OpeningDistrictYtd, NextOrder = 1, NextPayment = 1 })];

    private readonly Customer[] customers = [.. Catalog.OpeningCustomers()
        .Select(row => new Customer { Balance = row.Balance, YtdPayment = row.YtdPayment, Payments = row.Payments })];

    private readonly Stock[] stocks = [.. Catalog.OpeningStock().Select(row => new Stock { Quantity = row.Quantity })];

    [Transaction]
    public void Place(Transaction tx, NewOrder request, int microseconds)
    {
        var district = districts[request.District];
        var number = district.NextOrder++;
        var lines = ImmutableArray.CreateBuilder<OrderLine>(request.Lines.Length);
        foreach (var line in request.Lines)
        {
            lines.Add(Catalog.Price(line));
            var stock = stocks[line.Stock];
            stock.Quantity = StockRow.Left(stock.Quantity, line.Quantity);
            stock.Ytd += line.Quantity;
            stock.Orders++;
            if (line.Supplier != request.Warehouse) stock.RemoteOrders++;
        }

        district.Orders.Add(number, Catalog.Bill(request, lines.MoveToImmutable()));
        district.Orders.Remove(number - Catalog.Kept);
        Spin.For(microseconds);
    }

    [Transaction]
    public void Pay(Transaction tx, Payment payment, int microseconds)
    {
        var district = districts[payment.District];
        var number = Book(payment, district);
        district.History.Add(number, payment);
        district.History.Remove(number - Catalog.Kept);
        Spin.For(microseconds);
    }

    [Transaction]
    public async ValueTask PayAsync(Transaction tx, Payment payment, Pause pause)
    {
        var district = districts[payment.District];
        var number = Book(payment, district);

        // A key's lock can be awaited only if an earlier statement of this body names the key.
        var oldest = number - Catalog.Kept;
        district.History.Add(number, payment);
        district.History.Remove(oldest);
        if (pause == Pause.Yield) await Task.Yield();
        else await Task.Delay(1);
    }

    public Tables Copy() => manager.Run(_ => new Tables(
        [.. warehouses.Select(warehouse => warehouse.Ytd)],
        [.. districts.Select(district => district.Copy())],
        [.. customers.Select(customer => new CustomerRow(customer.Balance, customer.YtdPayment, customer.Payments))],
        [.. stocks.Select(stock => new StockRow(stock.Quantity, stock.Ytd, stock.Orders, stock.RemoteOrders))]));

    /// <summary>Moves the money, and returns the number of its history row.</summary>
    private int Book(Payment payment, District district)
    {
        var warehouse = warehouses[payment.Warehouse];
        var customer = customers[payment.Customer];
        warehouse.Ytd += payment.Amount;
        district.Ytd += payment.Amount;
        customer.Balance -= payment.Amount;
        customer.YtdPayment += payment.Amount;
        customer.Payments++;
        return district.NextPayment++;
    }
}
