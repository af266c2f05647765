using static LockPoint.Benchmarks.Tpcc.Catalog;

namespace LockPoint.Benchmarks.Tpcc;

/// <summary>Districts, customers and stock are numbered from zero across all warehouses.</summary>
internal readonly record struct NewOrder(int Warehouse, int District, int Customer, Line[] Lines);

internal readonly record struct Line(int Item, int Supplier, int Quantity)
{
    public int Stock => (Supplier * Items) + Item;
}

internal readonly record struct Payment(int Warehouse, int District, int Customer, decimal Amount);

/// <summary>The input of the two transactions, as clauses 2.4.1 and 2.5.1 of TPC-C draw it.</summary>
internal static class Requests
{
    public static bool IsNewOrder(ref Dice dice) => dice.Percent(50);

    public static NewOrder NewOrder(ref Dice dice)
    {
        var home = dice.Below(Warehouses);
        var district = DistrictOf(home, ref dice);
        var lines = new Line[dice.Between(5, MostLines)];
        for (var i = 0; i < lines.Length; i++)
        {
            var supplier = dice.Percent(1) ? OtherThan(home, ref dice) : home;
            lines[i] = new(NURand(1023, Items, ref dice), supplier, dice.Between(1, 10));
        }

        if (dice.Percent(1))
        {
            lines[^1] = lines[^1] with { Item = Items };
        }

        return new(home, district, CustomerOf(district, ref dice), lines);
    }

    public static Payment Payment(ref Dice dice)
    {
        var home = dice.Below(Warehouses);
        var district = DistrictOf(home, ref dice);
        var payersDistrict = dice.Percent(15) ? DistrictOf(OtherThan(home, ref dice), ref dice) : district;
        return new(home, district, CustomerOf(payersDistrict, ref dice), dice.Between(100, 500_000) * 0.01m);
    }

    private static int OtherThan(int home, ref Dice dice) => (home + dice.Between(1, Warehouses - 1)) % Warehouses;

    private static int DistrictOf(int warehouse, ref Dice dice) =>
        (warehouse * DistrictsPerWarehouse) + dice.Below(DistrictsPerWarehouse);

    private static int CustomerOf(int district, ref Dice dice) =>
        (district * CustomersPerDistrict) + NURand(127, CustomersPerDistrict, ref dice);

    /// <summary>The specification's A, 8191 for items and 1023 for customers, shrinks with the tables.</summary>
    private static int NURand(int a, int rows, ref Dice dice)
    {
        const int C = 42;
        return ((dice.Between(0, a) | dice.Between(1, rows)) + C) % rows;
    }
}
