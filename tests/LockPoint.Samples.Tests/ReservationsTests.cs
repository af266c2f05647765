using System.Net;
using System.Net.Http.Json;

namespace LockPoint.Samples.Tests;

public sealed class ReservationsTests() : WebSampleTests("Reservations")
{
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
        Assert.Equal(HttpStatusCode.NotFound, (await Client.DeleteAsync("bookings/ben/1")).StatusCode);
        Assert.Equal(HttpStatusCode.Conflict, await Book("ben", 1));
        Assert.Equal(HttpStatusCode.NoContent, (await Client.DeleteAsync("bookings/ann/1")).StatusCode);
        Assert.Equal(HttpStatusCode.NoContent, await Book("ben", 1));
    }

    private async Task<HttpStatusCode> Book(string guest, params int[] seats) => (await Client.PostAsJsonAsync("bookings", new { guest, seats })).StatusCode;

    private async Task<Dictionary<int, string?>> Chart() => (await Client.GetFromJsonAsync<Dictionary<int, string?>>("seats"))!;
}
