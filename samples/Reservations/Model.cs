using LockPoint;

namespace Reservations;

/// <summary>The root of the hierarchy. Its seats are fixed; only their guests change.</summary>
[Resource]
internal sealed partial class Hall
{
    public Hall(int seats) => Seats = [.. Enumerable.Range(1, seats).Select(number => new Seat(this, number))];

    public Seat[] Seats { get; }
}

[Resource]
internal sealed partial class Seat(Hall hall, int number)
{
    [Parent] public Hall Hall { get; } = hall;

    public int Number { get; } = number;

    [Guarded] public partial string? Guest { get; set; }
}

internal sealed record Booking(string? Guest, int[]? Seats);
