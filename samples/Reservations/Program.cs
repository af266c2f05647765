using LockPoint;
using Reservations;

var builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
builder.Services.AddSingleton(new LockManager());
builder.Services.AddSingleton(new Hall(seats: 40));
builder.Services.AddSingleton<BoxOffice>();

var app = builder.Build();

app.MapGet("/seats", (BoxOffice office, Hall hall, CancellationToken cancellation) => office.ChartAsync(hall.Seats, cancellation));

app.MapPost("/bookings", async (Booking booking, BoxOffice office, Hall hall, CancellationToken cancellation) =>
{
    if (booking is not { Guest: { Length: > 0 } guest, Seats: { Length: > 0 } numbers } || !numbers.All(number => number >= 1 && number <= hall.Seats.Length))
    {
        return Results.BadRequest($"Name a guest, and seats from 1 to {hall.Seats.Length}.");
    }

    Seat[] seats = [.. numbers.Distinct().Select(number => hall.Seats[number - 1])];
    return await office.BookAsync(guest, seats, cancellation) ? Results.NoContent() : Results.Conflict("One of those seats is taken.");
});

app.MapDelete("/bookings/{guest}/{number:int}", async (string guest, int number, BoxOffice office, Hall hall, CancellationToken cancellation) =>
    hall.Seats.ElementAtOrDefault(number - 1) is { } seat && await office.CancelAsync(guest, seat, cancellation) ? Results.NoContent() : Results.NotFound());

app.Run();
