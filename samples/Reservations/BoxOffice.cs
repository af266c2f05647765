using LockPoint;

namespace Reservations;

/// <summary>Its transactions run on the injected manager. A request that is abandoned stops waiting for its locks.</summary>
internal sealed partial class BoxOffice(LockManager manager, ILogger<BoxOffice> logger)
{
    /// <summary>Books all the seats, or none if one is taken.</summary>
    [Transaction]
    public async ValueTask<bool> BookAsync(Transaction tx, string guest, Seat[] seats, CancellationToken cancellation)
    {
        foreach (var seat in seats)
        {
            if (seat.Guest is not null) return false;
        }

        foreach (var seat in seats)
        {
            seat.Guest = guest;
        }

        tx.OnCommit(() => LogBooked(logger, guest, seats.Length));
        return true;
    }

    /// <summary>Frees the seat, if it is this guest's.</summary>
    [Transaction]
    public async ValueTask<bool> CancelAsync(Transaction tx, string guest, Seat seat, CancellationToken cancellation)
    {
        if (seat.Guest != guest) return false;
        seat.Guest = null;
        return true;
    }

    /// <summary>Who has which seat. It never shows half a booking.</summary>
    [Transaction]
    public async ValueTask<Dictionary<int, string?>> ChartAsync(Transaction tx, Seat[] seats, CancellationToken cancellation)
    {
        var chart = new Dictionary<int, string?>();
        foreach (var seat in seats)
        {
            chart[seat.Number] = seat.Guest;
        }

        return chart;
    }

    [LoggerMessage(LogLevel.Information, "{Guest} booked {Count} seats")]
    private static partial void LogBooked(ILogger logger, string guest, int count);
}
