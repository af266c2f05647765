namespace LockPoint.Benchmarks.Vacation;

/// <summary>STAMP's vacation: a travel agency's cars, flights, rooms and customers.</summary>
internal abstract class VacationContender(int picks) : Contender
{
    private readonly Seeds seeds = new(picks);

    public sealed override void Operate(int first, int second)
    {
        var dice = seeds.Next(first);
        if (dice.Percent(Requests.ReservingPercent)) Reserve(Requests.Customer(ref dice), Requests.Queries(ref dice));
        else if (dice.Percent(50)) Work.Use(DeleteCustomer(Requests.Customer(ref dice)));
        else UpdateTables(Requests.Changes(ref dice));
    }

    /// <summary>Every row adds up, and its units in use are those that customers hold, one each at most.</summary>
    public sealed override bool IsIntact()
    {
        var (offers, customers) = Copy();
        var held = customers.Values.SelectMany(bookings => bookings).CountBy(booking => booking.Item).ToDictionary();
        return offers.Values.All(offer => offer is { Total: > 0, Free: >= 0 } && offer.Used + offer.Free == offer.Total)
            && offers.All(row => row.Value.Used == held.GetValueOrDefault(row.Key))
            && held.Keys.All(offers.ContainsKey)
            && customers.Values.All(all => all.DistinctBy(booking => booking.Item).Count() == all.Length);
    }

    /// <summary>Adds the customer if a queried row exists, and books what is chosen, free and not yet theirs.</summary>
    protected abstract void Reserve(int customer, Item[] queries);

    /// <summary>Cancels all the customer's bookings, and returns their bill.</summary>
    protected abstract int DeleteCustomer(int customer);

    protected abstract void UpdateTables(Change[] changes);

    protected abstract Tables Copy();
}
