using System.Collections.Immutable;

namespace LockPoint.Benchmarks.Tpcc;

internal readonly record struct OrderLine(int Item, int Supplier, int Quantity, decimal Amount);

internal sealed record Order(int Customer, int LineCount, ImmutableArray<OrderLine> Lines, decimal Total);

internal readonly record struct CustomerRow(decimal Balance, decimal YtdPayment, int Payments)
{
    public CustomerRow Pay(decimal amount) => new(Balance - amount, YtdPayment + amount, Payments + 1);
}

internal readonly record struct StockRow(int Quantity, int Ytd, int Orders, int RemoteOrders)
{
    /// <summary>Stock that would fall below 10 is refilled by 91.</summary>
    public static int Left(int quantity, int taken) => quantity - taken + (quantity - taken < 10 ? 91 : 0);

    public StockRow Take(int taken, bool isRemote) =>
        new(Left(Quantity, taken), Ytd + taken, Orders + 1, RemoteOrders + (isRemote ? 1 : 0));
}

internal sealed record DistrictCopy(
    decimal Ytd,
    int NextOrder,
    int NextPayment,
    Dictionary<int, Order> Orders,
    Dictionary<int, Payment> History);

/// <summary>A contender's tables in a common form, so that one check serves all.</summary>
internal sealed record Tables(
    decimal[] WarehouseYtds,
    DistrictCopy[] Districts,
    CustomerRow[] Customers,
    StockRow[] Stock);
