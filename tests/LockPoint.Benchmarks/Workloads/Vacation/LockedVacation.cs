namespace LockPoint.Benchmarks.Vacation;

internal sealed class GlobalLockVacation(int picks) : VacationContender(picks)
{
    private readonly PlainAgency agency = new(shards: 1);
    private readonly Lock gate = new();

    protected override void Reserve(int customer, Item[] queries)
    {
        lock (gate)
        {
            agency.Reserve(customer, queries);
        }
    }

    protected override int DeleteCustomer(int customer)
    {
        lock (gate)
        {
            return agency.DeleteCustomer(customer);
        }
    }

    protected override void UpdateTables(Change[] changes)
    {
        lock (gate)
        {
            agency.UpdateTables(changes);
        }
    }

    protected override Tables Copy() => agency.Copy();
}

/// <summary>
/// A lock for each shard, since rows come and go. The customer's is first, because their bookings name the offers
/// to lock, and those follow by number.
/// </summary>
internal sealed class FineLockVacation(int picks) : VacationContender(picks)
{
    private const int Shards = 1024;

    private readonly PlainAgency agency = new(Shards);
    private readonly LockArray customers = new(Shards);
    private readonly LockArray offers = new(Shards);

    protected override void Reserve(int customer, Item[] queries)
    {
        Span<int> shards = stackalloc int[queries.Length];
        for (var i = 0; i < shards.Length; i++)
        {
            shards[i] = agency.ShardOf(queries[i].Index);
        }

        lock (customers[agency.ShardOf(customer)])
        {
            using var held = offers.Enter(shards);
            agency.Reserve(customer, queries);
        }
    }

    protected override int DeleteCustomer(int customer)
    {
        lock (customers[agency.ShardOf(customer)])
        {
            var bookings = agency.BookingsOf(customer);
            var shards = bookings.Length <= 256 ? stackalloc int[bookings.Length] : new int[bookings.Length];
            for (var i = 0; i < shards.Length; i++)
            {
                shards[i] = agency.ShardOf(bookings[i].Item.Index);
            }

            using var held = offers.Enter(shards);
            return agency.DeleteCustomer(customer);
        }
    }

    protected override void UpdateTables(Change[] changes)
    {
        Span<int> shards = stackalloc int[changes.Length];
        for (var i = 0; i < shards.Length; i++)
        {
            shards[i] = agency.ShardOf(changes[i].Item.Index);
        }

        using var held = offers.Enter(shards);
        agency.UpdateTables(changes);
    }

    protected override Tables Copy() => agency.Copy();
}
