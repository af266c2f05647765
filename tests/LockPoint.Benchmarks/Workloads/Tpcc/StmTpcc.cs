using System.Collections.Immutable;
using LanguageExt;

namespace LockPoint.Benchmarks.Tpcc;

/// <summary>A Ref for each row. Like LockPoint, it meets the unused item last, and rolls back by exception.</summary>
internal sealed class StmTpcc(int picks) : TpccContender(picks)
{
    private readonly Ref<decimal>[] warehouses =
        RefTable<decimal>.Of([.. Enumerable.Repeat(Catalog.OpeningWarehouseYtd, Catalog.Warehouses)]);

    private readonly Ref<DistrictRow>[] districts =
        RefTable<DistrictRow>.Of([.. Enumerable.Repeat(DistrictRow.First, Catalog.Districts)]);

    private readonly Ref<CustomerRow>[] customers = RefTable<CustomerRow>.Of(Catalog.OpeningCustomers());
    private readonly Ref<StockRow>[] stocks = RefTable<StockRow>.Of(Catalog.OpeningStock());

    protected override void Place(NewOrder request)
    {
        try
        {
            Prelude.atomic(() => Enter(request), Isolation.Serialisable);
        }
        catch (UnusedItemException)
        {
            // The rollback is part of the workload.
        }
    }

    protected override void Pay(Payment payment) => Prelude.atomic(() => Book(payment), Isolation.Serialisable);

    protected override Tables Copy() => new(
        [.. warehouses.Select(warehouse => warehouse.Value)],
        [.. districts.Select(district => district.Value.Copy())],
        [.. customers.Select(customer => customer.Value)],
        [.. stocks.Select(stock => stock.Value)]);

    private void Enter(NewOrder request)
    {
        var district = districts[request.District].Value;
        var lines = ImmutableArray.CreateBuilder<OrderLine>(request.Lines.Length);
        foreach (var line in request.Lines)
        {
            lines.Add(Catalog.Price(line));
            var stock = stocks[line.Stock];
            stock.Value = stock.Value.Take(line.Quantity, line.Supplier != request.Warehouse);
        }

        var order = Catalog.Bill(request, lines.MoveToImmutable());
        districts[request.District].Value = district with
        {
            NextOrder = district.NextOrder + 1,
            Orders = district.Orders.Add(district.NextOrder, order).Remove(district.NextOrder - Catalog.Kept),
        };
    }

    private void Book(Payment payment)
    {
        var district = districts[payment.District].Value;
        var customer = customers[payment.Customer];
        warehouses[payment.Warehouse].Value += payment.Amount;
        customer.Value = customer.Value.Pay(payment.Amount);
        districts[payment.District].Value = district with
        {
            Ytd = district.Ytd + payment.Amount,
            NextPayment = district.NextPayment + 1,
            History = district.History.Add(district.NextPayment, payment).Remove(district.NextPayment - Catalog.Kept),
        };
    }

    private sealed record DistrictRow(
        decimal Ytd,
        int NextOrder,
        int NextPayment,
        HashMap<int, Order> Orders,
        HashMap<int, Payment> History)
    {
        public static DistrictRow First { get; } = new(Catalog.OpeningDistrictYtd, 1, 1, default, default);

        public DistrictCopy Copy() => new(Ytd, NextOrder, NextPayment, Plain(Orders), Plain(History));

        private static Dictionary<int, TRow> Plain<TRow>(HashMap<int, TRow> rows) =>
            rows.Keys.ToDictionary(number => number, number => rows[number]);
    }
}
