using System.Runtime.InteropServices;

namespace LockPoint.Benchmarks.Vacation;

/// <summary>The tables with no protection, split into shards. The caller locks the shards that it will reach.</summary>
internal sealed class PlainAgency
{
    private readonly int mask;
    private readonly Dictionary<int, Offer>[] offers;
    private readonly Dictionary<int, List<Booking>>[] customers;

    /// <param name="shards">A power of two.</param>
    public PlainAgency(int shards)
    {
        mask = shards - 1;
        offers = [.. Enumerable.Range(0, shards).Select(_ => new Dictionary<int, Offer>())];
        customers = [.. Enumerable.Range(0, shards).Select(_ => new Dictionary<int, List<Booking>>())];
        foreach (var (index, offer) in Requests.OpeningOffers().Index())
        {
            offers[ShardOf(index)].Add(index, offer);
        }

        for (var customer = 0; customer < Requests.Relations; customer++)
        {
            customers[ShardOf(customer)].Add(customer, []);
        }
    }

    public int ShardOf(int key) => key & mask;

    public ReadOnlySpan<Booking> BookingsOf(int customer) =>
        CollectionsMarshal.AsSpan(customers[ShardOf(customer)].GetValueOrDefault(customer));

    public void Reserve(int customer, Item[] queries)
    {
        var choice = default(Choice);
        foreach (var item in queries)
        {
            choice.Consider(item, TableOf(item).GetValueOrDefault(item.Index));
        }

        if (choice.IsEmpty) return;
        var bookings = CollectionsMarshal.GetValueRefOrAddDefault(customers[ShardOf(customer)], customer, out _) ??= [];
        for (var kind = Kind.Car; kind <= Kind.Room; kind++)
        {
            if (choice.Of(kind) is not { } booking) continue;
            ref var offer = ref OfferOf(booking.Item);
            if (offer.Free == 0 || Bookings.Include(CollectionsMarshal.AsSpan(bookings), booking.Item)) continue;
            offer = offer.Reserve();
            bookings.Add(booking);
        }
    }

    public int DeleteCustomer(int customer)
    {
        if (!customers[ShardOf(customer)].Remove(customer, out var bookings)) return 0;
        var bill = 0;
        foreach (var booking in bookings)
        {
            ref var offer = ref OfferOf(booking.Item);
            offer = offer.Cancel();
            bill += booking.Price;
        }

        return bill;
    }

    public void UpdateTables(Change[] changes)
    {
        foreach (var change in changes)
        {
            var table = TableOf(change.Item);
            var offer = table.GetValueOrDefault(change.Item.Index).After(change);
            if (offer.Exists) table[change.Item.Index] = offer;
            else table.Remove(change.Item.Index);
        }
    }

    public Tables Copy() => new(
        offers.SelectMany(shard => shard).ToDictionary(row => Item.At(row.Key), row => row.Value),
        customers.SelectMany(shard => shard).ToDictionary(row => row.Key, row => row.Value.ToArray()));

    private Dictionary<int, Offer> TableOf(Item item) => offers[ShardOf(item.Index)];

    private ref Offer OfferOf(Item item) => ref CollectionsMarshal.GetValueRefOrNullRef(TableOf(item), item.Index);
}
