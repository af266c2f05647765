using LockPoint;

namespace Booking;

public sealed partial class BoxOffice(Show show, IPayments payments, ILogger<BoxOffice> logger)
{
    /// <summary>Sells all the seats or none. Null if one is taken.</summary>
    [Transaction]
    public async Task<Ticket?> BookAsync(Transaction tx, Guid id, string guest, List<Seat> seats)
    {
        if (show.Tickets.TryGetValue(id, out var known))
        {
            return known.Guest == guest ? known : null;
        }

        if (!seats.All(seat => seat.IsFree))
        {
            return null;
        }

        foreach (var seat in seats)
        {
            seat.Sell(guest);
        }

        // A declined card throws, which gives the seats back.
        var amount = show.Tariff.Price * seats.Count;
        var receipt = await payments.ChargeAsync(guest, amount);
        var ticket = new Ticket(id, guest, [.. seats.Select(seat => seat.Number)], amount, receipt);
        show.Tickets.Add(id, ticket);
        LogSale(guest, amount);
        return ticket;
    }

    /// <summary>A copy of the show at one moment, which can be serialized at leisure.</summary>
    [Transaction]
    public async Task<Chart> ChartAsync(Transaction tx) =>
        new(show.Tariff.Price, [.. show.Seats.Select(seat => seat.Guest)], [.. show.Tickets.Values]);

    [LoggerMessage(Level = LogLevel.Debug, Message = "{Guest} paid {Amount}")]
    private partial void LogSale(string guest, decimal amount);
}
