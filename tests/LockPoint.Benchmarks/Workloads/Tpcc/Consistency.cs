namespace LockPoint.Benchmarks.Tpcc;

/// <summary>The conditions of TPC-C's clause 3.3.2 that apply where nothing is delivered.</summary>
internal static class Consistency
{
    /// <param name="actual">What a contender holds.</param>
    /// <param name="serial">What the same requests give when they run one at a time, in any order.</param>
    public static bool Holds(Tables actual, Tables serial) =>
        WarehousesSumTheirDistricts(actual)
        && actual.Districts.All(HasItsLatestRows)
        && actual.Districts.All(OrdersHaveTheirLines)
        && actual.Customers.All(PaymentsMakeTheBalance)
        && HasTheSameTotals(actual, serial);

    /// <summary>Condition 1.</summary>
    private static bool WarehousesSumTheirDistricts(Tables tables) => tables.Districts
        .Chunk(Catalog.DistrictsPerWarehouse)
        .Select(districts => districts.Sum(district => district.Ytd))
        .SequenceEqual(tables.WarehouseYtds);

    /// <summary>Conditions 2 and 3: the numbers have no gap, and end just before the district's next.</summary>
    private static bool HasItsLatestRows(DistrictCopy district) =>
        AreLatest(district.Orders.Keys, district.NextOrder) && AreLatest(district.History.Keys, district.NextPayment);

    private static bool AreLatest(IEnumerable<int> numbers, int next) =>
        numbers.Order().SequenceEqual(Enumerable.Range(1, next - 1).TakeLast(Catalog.Kept));

    /// <summary>Condition 6, from which 4 follows.</summary>
    private static bool OrdersHaveTheirLines(DistrictCopy district) =>
        district.Orders.Values.All(order => order.LineCount == order.Lines.Length);

    /// <summary>Condition 12.</summary>
    private static bool PaymentsMakeTheBalance(CustomerRow customer) => customer.Balance + customer.YtdPayment == 0;

    /// <summary>
    /// Stands for conditions 8 to 10, which sum a history that is not kept whole. It also finds a lost update or a
    /// partial rollback of stock, whose quantity counts modulo 91 and so does not depend on the order either.
    /// </summary>
    private static bool HasTheSameTotals(Tables actual, Tables serial) =>
        actual.Districts.Select(Totals).SequenceEqual(serial.Districts.Select(Totals))
        && actual.Customers.SequenceEqual(serial.Customers)
        && actual.Stock.SequenceEqual(serial.Stock);

    private static (decimal, int, int) Totals(DistrictCopy district) =>
        (district.Ytd, district.NextOrder, district.NextPayment);
}
