namespace LockPoint.Benchmarks.Vacation;

/// <summary>The dearest offer of each kind among those queried, which is what vacation's client reserves.</summary>
internal struct Choice
{
    private Booking car;
    private Booking flight;
    private Booking room;

    public readonly bool IsEmpty => car.Price + flight.Price + room.Price == 0;

    public void Consider(Item item, Offer offer)
    {
        if (!offer.Exists) return;
        ref var dearest = ref item.Kind == Kind.Car ? ref car : ref item.Kind == Kind.Flight ? ref flight : ref room;
        if (offer.Price > dearest.Price) dearest = new(item, offer.Price);
    }

    public readonly Booking? Of(Kind kind) =>
        (kind == Kind.Car ? car : kind == Kind.Flight ? flight : room) is { Price: > 0 } dearest ? dearest : null;
}
