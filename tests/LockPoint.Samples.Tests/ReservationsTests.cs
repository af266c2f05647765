using System.Net;
using System.Net.Http.Json;

namespace LockPoint.Samples.Tests;

public sealed class ReservationsTests : IAsyncLifetime, IDisposable
{
    private static readonly Sample Reservations = new("Reservations", "Reservations");

    private readonly Command server = new(Reservations.Folder, "dotnet", Reservations.Program, "--urls", "http://127.0.0.1:0");
    private readonly HttpClient client = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Command.Limit };

    public async Task InitializeAsync()
    {
        while (client.BaseAddress is null)
        {
            var line = await server.Output.ReadLineAsync().WaitAsync(Command.Limit) ?? throw new InvalidOperationException(await server.Errors);
            client.BaseAddress = line.Split("Now listening on: ") is [_, var address] ? new Uri(address) : null;
        }

        // A full pipe would stall the server's log.
        _ = server.Output.ReadToEndAsync();
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose()
    {
        client.Dispose();
        server.Dispose();
    }

    [Fact]
    public async Task OverlappingBookingsGetAllTheirSeatsOrNone()
    {
        var random = new Random(1);
        var wishes = Enumerable.Range(0, 100).Select(i => (Guest: $"guest{i}", Seats: Enumerable.Range(1, 40).OrderBy(_ => random.Next()).Take(3).ToArray())).ToList();

        var answers = await Task.WhenAll(wishes.Select(async wish => (wish, Status: await Book(wish.Guest, wish.Seats), Chart: await Chart())));

        var final = await Chart();
        Assert.Contains(answers, answer => answer.Status == HttpStatusCode.NoContent);
        Assert.All(answers, answer =>
        {
            var seated = final.Where(seat => seat.Value == answer.wish.Guest).Select(seat => seat.Key).Order().ToList();
            Assert.Equal(seated.Count > 0 ? HttpStatusCode.NoContent : HttpStatusCode.Conflict, answer.Status);
            Assert.Equal(seated.Count > 0 ? answer.wish.Seats.Order() : [], seated);
            Assert.Contains(answer.wish.Seats, seat => answer.Chart[seat] is not null);
            Assert.All(answer.Chart.Values.OfType<string>().CountBy(guest => guest), booking => Assert.Equal(3, booking.Value));
        });
    }

    [Fact]
    public async Task OnlyItsGuestFreesASeat()
    {
        Assert.Equal(HttpStatusCode.BadRequest, await Book("ann", 1, 41));
        Assert.Equal(HttpStatusCode.NoContent, await Book("ann", 1));
        Assert.Equal(HttpStatusCode.NotFound, (await client.DeleteAsync("bookings/ben/1")).StatusCode);
        Assert.Equal(HttpStatusCode.Conflict, await Book("ben", 1));
        Assert.Equal(HttpStatusCode.NoContent, (await client.DeleteAsync("bookings/ann/1")).StatusCode);
        Assert.Equal(HttpStatusCode.NoContent, await Book("ben", 1));
    }

    private async Task<HttpStatusCode> Book(string guest, params int[] seats) => (await client.PostAsJsonAsync("bookings", new { guest, seats })).StatusCode;

    private async Task<Dictionary<int, string?>> Chart() => (await client.GetFromJsonAsync<Dictionary<int, string?>>("seats"))!;
}
