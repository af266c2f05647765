namespace LockPoint.Benchmarks.Vacation;

internal enum Kind
{
    Car,
    Flight,
    Room,
}

/// <summary>Names a row of one of the three tables of things to reserve.</summary>
internal readonly record struct Item(Kind Kind, int Id)
{
    public const int Kinds = 3;

    /// <summary>Its place among the rows of all three tables.</summary>
    public int Index => ((int)Kind * Requests.Relations) + Id;

    public static Item At(int index) => new((Kind)(index / Requests.Relations), index % Requests.Relations);
}

/// <summary>The default value stands for a row that is not in its table.</summary>
internal readonly record struct Offer(int Total, int Used, int Free, int Price)
{
    private const int Batch = 100;

    public bool Exists => Total > 0;

    public Offer Reserve() => this with { Used = Used + 1, Free = Free - 1 };

    public Offer Cancel() => this with { Used = Used - 1, Free = Free + 1 };

    /// <summary>What is reserved is never withdrawn. A flight goes whole, and cars and rooms go by the batch.</summary>
    public Offer After(Change change) => change switch
    {
        { Adds: true } => new(Total + Batch, Used, Free + Batch, change.Price),
        { Item.Kind: Kind.Flight } => Used == 0 ? default : this,
        _ => Free >= Batch ? this with { Total = Total - Batch, Free = Free - Batch } : this,
    };
}

internal readonly record struct Booking(Item Item, int Price);

/// <summary>Questions about a customer's list, which every contender asks in the same way.</summary>
internal static class Bookings
{
    public static bool Include(ReadOnlySpan<Booking> bookings, Item item)
    {
        foreach (var booking in bookings)
        {
            if (booking.Item == item) return true;
        }

        return false;
    }
}

/// <summary>A contender's tables in a common form, so that one check serves all.</summary>
internal sealed record Tables(Dictionary<Item, Offer> Offers, Dictionary<int, Booking[]> Customers);
