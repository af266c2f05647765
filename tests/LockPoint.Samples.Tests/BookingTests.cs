using System.Net;
using System.Net.Http.Json;

namespace LockPoint.Samples.Tests;

public sealed class BookingTests() : WebSampleTests("Booking")
{
    [Fact]
    public async Task UnderLoadEachBookingIsChargedOnceAndEachChartIsConsistent()
    {
        const int Clients = 16;
        var manager = await LogIn("manager");
        var sold = await Task.WhenAll(Enumerable.Range(0, Clients).Select(client => Task.Run(async () =>
        {
            var (random, guest, tickets) = (new Random(client), client == 0 ? "broke" : $"guest{client}", new List<Ticket>());
            var token = await LogIn(guest);
            for (var round = 0; round < 8; round++)
            {
                // Each order is sent twice at once, as by an impatient client.
                var order = new { Id = Guid.NewGuid(), Seats = new[] { random.Next(100), random.Next(100) } };
                var raise = round == client ? Send("show/price?by=1", manager) : null;
                var answers = await Task.WhenAll(Send("show/tickets", token, order), Send("show/tickets", token, order));
                Assert.All(answers, answer => Assert.Contains(answer.StatusCode, Outcomes(guest)));
                var bought = await Task.WhenAll(answers.Where(answer => answer.IsSuccessStatusCode).Select(Read<Ticket>));
                Assert.True(bought is [] || (bought is [var one, var other] && one.Receipt == other.Receipt));
                tickets.AddRange(bought.Take(1));
                AssertConsistent((await Client.GetFromJsonAsync<Chart>("show"))!);
                (raise is null ? null : await raise)?.EnsureSuccessStatusCode();
            }

            return tickets;
        })));

        var all = sold.SelectMany(tickets => tickets).OrderBy(ticket => ticket.Receipt).ToList();
        var chart = (await Client.GetFromJsonAsync<Chart>("show"))!;
        var charges = await Read<Charge[]>(await Send("charges", manager, method: HttpMethod.Get));
        Assert.InRange(all.Count, 10, 100);
        Assert.Equal(28, chart.Price);
        Assert.Equal(all.Select(ticket => ticket.Id), chart.Tickets.OrderBy(ticket => ticket.Receipt).Select(ticket => ticket.Id));
        Assert.Equal(all.Select(ticket => new Charge(ticket.Receipt, ticket.Guest, ticket.Paid)), charges.OrderBy(charge => charge.Receipt));
    }

    [Fact]
    public async Task ADeclinedCardGivesItsSeatsBack()
    {
        var order = new { Id = Guid.NewGuid(), Seats = new[] { 1, 2 } };
        Assert.Equal(HttpStatusCode.PaymentRequired, (await Send("show/tickets", await LogIn("broke"), order)).StatusCode);
        Assert.Equal(40, (await Read<Ticket>(await Send("show/tickets", await LogIn("ann"), order))).Paid);
    }

    [Fact]
    public async Task TheTransactionThatIsAnActionHasOneRouteAndItsAuthorization()
    {
        Assert.Equal(HttpStatusCode.Unauthorized, (await Send("show/price?by=5", token: null)).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await Send("show/price?by=5", await LogIn("ann"))).StatusCode);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await Send("show?by=5", token: null)).StatusCode);
        Assert.Equal(20, (await Client.GetFromJsonAsync<Chart>("show?by=5"))!.Price);
        Assert.Equal(25, await Read<decimal>(await Send("show/price?by=5", await LogIn("manager"))));
    }

    private static HttpStatusCode[] Outcomes(string guest) =>
        [guest == "broke" ? HttpStatusCode.PaymentRequired : HttpStatusCode.OK, HttpStatusCode.Conflict];

    /// <summary>The seats that are taken are exactly those of the tickets.</summary>
    private static void AssertConsistent(Chart chart) => Assert.Equal(
        chart.Tickets.SelectMany(ticket => ticket.Seats.Select(seat => (seat, (string?)ticket.Guest))).Order(),
        chart.Guests.Index().Where(seat => seat.Item is not null));

    private static async Task<T> Read<T>(HttpResponseMessage response) => (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<T>())!;

    private async Task<string> LogIn(string name) => (await Read<Login>(await Send($"login/{name}", token: null))).AccessToken;

    private async Task<HttpResponseMessage> Send(string path, string? token, object? body = null, HttpMethod? method = null)
    {
        using var request = new HttpRequestMessage(method ?? HttpMethod.Post, path) { Content = body is null ? null : JsonContent.Create(body) };
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        return await Client.SendAsync(request);
    }

    private sealed record Login(string AccessToken);

    private sealed record Ticket(Guid Id, string Guest, int[] Seats, decimal Paid, int Receipt);

    private sealed record Chart(decimal Price, string?[] Guests, Ticket[] Tickets);

    private sealed record Charge(int Receipt, string Guest, decimal Amount);
}
