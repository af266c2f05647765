using System.Collections.Immutable;
using LockPoint;

namespace Booking;

[Resource]
public sealed partial class Show
{
    public Show(int seats, decimal price)
    {
        Seats = [.. Enumerable.Range(0, seats).Select(number => new Seat(this, number))];
        Tickets = new(this);
        Tariff = new Tariff { Price = price };
    }

    public IReadOnlyList<Seat> Seats { get; }

    /// <summary>By the id that the client chose, so that a request which is sent twice is charged once.</summary>
    public GuardedDictionary<Guid, Ticket> Tickets { get; }

    /// <summary>A resource of its own: a read of the show itself would lock all its seats, and bookings could not overlap.</summary>
    public Tariff Tariff { get; }
}

[Resource]
public sealed partial class Tariff
{
    [Guarded] public partial decimal Price { get; set; }
}

[Resource]
public sealed partial class Seat(Show show, int number)
{
    [Parent] public Show Show { get; } = show;

    public int Number { get; } = number;

    [Guarded] public partial string? Guest { get; private set; }

    public bool IsFree => Guest is null;

    public void Sell(string guest) => Guest = guest;
}

public sealed record Order(Guid Id, IReadOnlyList<int> Seats);

public sealed record Ticket(Guid Id, string Guest, ImmutableArray<int> Seats, decimal Paid, int Receipt);

public sealed record Chart(decimal Price, IReadOnlyList<string?> Guests, IReadOnlyList<Ticket> Tickets);
