using System.Collections.Immutable;
using LanguageExt;

namespace LockPoint.Benchmarks.Vacation;

/// <summary>A Ref for each key, present or not. With a map in one Ref, all writers of a table would conflict.</summary>
internal sealed class StmVacation(int picks) : VacationContender(picks)
{
    private readonly Ref<Offer>[] offers = RefTable<Offer>.Of(Requests.OpeningOffers());

    private readonly Ref<CustomerRow>[] customers =
        RefTable<CustomerRow>.Of([.. Enumerable.Repeat(new CustomerRow(Exists: true, []), Requests.Relations)]);

    protected override void Reserve(int customer, Item[] queries) =>
        Prelude.atomic(() => Book(customers[customer], queries), Isolation.Serialisable);

    protected override int DeleteCustomer(int customer) =>
        Prelude.atomic(() => Delete(customers[customer]), Isolation.Serialisable);

    protected override void UpdateTables(Change[] changes) =>
        Prelude.atomic(() => Apply(changes), Isolation.Serialisable);

    protected override Tables Copy() => new(
        Enumerable.Range(0, offers.Length)
            .Where(index => offers[index].Value.Exists)
            .ToDictionary(Item.At, index => offers[index].Value),
        Enumerable.Range(0, customers.Length)
            .Where(id => customers[id].Value.Exists)
            .ToDictionary(id => id, id => customers[id].Value.Bookings.ToArray()));

    private void Book(Ref<CustomerRow> customer, Item[] queries)
    {
        var choice = default(Choice);
        foreach (var item in queries)
        {
            choice.Consider(item, offers[item.Index].Value);
        }

        if (choice.IsEmpty) return;
        var bookings = customer.Value.Bookings;
        for (var kind = Kind.Car; kind <= Kind.Room; kind++)
        {
            if (choice.Of(kind) is not { } booking) continue;
            var offer = offers[booking.Item.Index].Value;
            if (offer.Free == 0 || Bookings.Include(bookings.AsSpan(), booking.Item)) continue;
            offers[booking.Item.Index].Value = offer.Reserve();
            bookings = bookings.Add(booking);
        }

        customer.Value = new(Exists: true, bookings);
    }

    private int Delete(Ref<CustomerRow> customer)
    {
        var (exists, bookings) = customer.Value;
        if (!exists) return 0;
        var bill = 0;
        foreach (var booking in bookings)
        {
            var offer = offers[booking.Item.Index];
            offer.Value = offer.Value.Cancel();
            bill += booking.Price;
        }

        customer.Value = new(Exists: false, []);
        return bill;
    }

    private void Apply(Change[] changes)
    {
        foreach (var change in changes)
        {
            var offer = offers[change.Item.Index];
            offer.Value = offer.Value.After(change);
        }
    }

    private sealed record CustomerRow(bool Exists, ImmutableArray<Booking> Bookings);
}
