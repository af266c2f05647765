using System.Collections.Immutable;

namespace LockPoint.Benchmarks.Vacation;

/// <summary>The transactions as a user writes them: four guarded dictionaries, and no lock calls.</summary>
internal sealed partial class GuardedAgency(LockManager manager)
{
    private readonly GuardedDictionary<int, Offer> cars = [];
    private readonly GuardedDictionary<int, Offer> flights = [];
    private readonly GuardedDictionary<int, Offer> rooms = [];
    private readonly GuardedDictionary<int, ImmutableArray<Booking>> customers = [];

    [Transaction]
    public void AddOffer(Transaction tx, Item item, Offer offer) => TableOf(item.Kind).Add(item.Id, offer);

    [Transaction]
    public void AddCustomer(Transaction tx, int customer) => customers.Add(customer, []);

    [Transaction]
    public void Reserve(Transaction tx, int customer, Item[] queries)
    {
        var choice = default(Choice);
        foreach (var item in queries)
        {
            choice.Consider(item, TableOf(item.Kind).GetValueOrDefault(item.Id));
        }

        if (choice.IsEmpty) return;
        var bookings = customers.GetValueOrDefault(customer, []);
        for (var kind = Kind.Car; kind <= Kind.Room; kind++)
        {
            if (choice.Of(kind) is not { } booking) continue;
            var table = TableOf(kind);
            var offer = table[booking.Item.Id];
            if (offer.Free == 0 || Bookings.Include(bookings.AsSpan(), booking.Item)) continue;
            table[booking.Item.Id] = offer.Reserve();
            bookings = bookings.Add(booking);
        }

        customers[customer] = bookings;
    }

    [Transaction]
    public int DeleteCustomer(Transaction tx, int customer)
    {
        if (!customers.TryGetValue(customer, out var bookings)) return 0;
        var bill = 0;
        foreach (var booking in bookings)
        {
            var table = TableOf(booking.Item.Kind);
            table[booking.Item.Id] = table[booking.Item.Id].Cancel();
            bill += booking.Price;
        }

        customers.Remove(customer);
        return bill;
    }

    [Transaction]
    public void UpdateTables(Transaction tx, Change[] changes)
    {
        foreach (var change in changes)
        {
            var table = TableOf(change.Item.Kind);
            var offer = table.GetValueOrDefault(change.Item.Id).After(change);
            if (offer.Exists) table[change.Item.Id] = offer;
            else table.Remove(change.Item.Id);
        }
    }

    public Tables Copy() => manager.Run(_ => new Tables(
        Enum.GetValues<Kind>()
            .SelectMany(kind => TableOf(kind).Select(row => (new Item(kind, row.Key), row.Value)))
            .ToDictionary(),
        customers.ToDictionary(row => row.Key, row => row.Value.ToArray())));

    private GuardedDictionary<int, Offer> TableOf(Kind kind) => kind switch
    {
        Kind.Car => cars,
        Kind.Flight => flights,
        _ => rooms,
    };
}
