namespace LockPoint.Benchmarks.Vacation;

internal readonly record struct Change(Item Item, bool Adds, int Price);

/// <summary>The data and input of STAMP's vacation-low: -n2 -q90 -u98 -r16384.</summary>
internal static class Requests
{
    public const int Relations = 16_384;
    public const int ReservingPercent = 98;

    private const int MostQueries = 2;
    private const int Queried = Relations * 90 / 100;

    /// <summary>In the order of <see cref="Item.Index"/>.</summary>
    public static Offer[] OpeningOffers()
    {
        var dice = new Dice(1);
        return [.. Enumerable.Range(0, Item.Kinds * Relations)
            .Select(_ => dice.Between(1, 5) * 100)
            .Select(total => new Offer(total, 0, total, Price(ref dice)))];
    }

    public static int Customer(ref Dice dice) => dice.Below(Queried);

    public static Item[] Queries(ref Dice dice)
    {
        var items = new Item[dice.Between(1, MostQueries)];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = AnyItem(ref dice);
        }

        return items;
    }

    public static Change[] Changes(ref Dice dice)
    {
        var changes = new Change[dice.Between(1, MostQueries)];
        for (var i = 0; i < changes.Length; i++)
        {
            changes[i] = new(AnyItem(ref dice), dice.Percent(50), Price(ref dice));
        }

        return changes;
    }

    private static Item AnyItem(ref Dice dice) => new((Kind)dice.Below(Item.Kinds), dice.Below(Queried));

    private static int Price(ref Dice dice) => dice.Between(5, 9) * 10;
}
