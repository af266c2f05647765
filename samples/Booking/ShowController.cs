using LockPoint;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc;

namespace Booking;

[ApiController, Route("show")]
public sealed partial class ShowController(Show show, BoxOffice office) : ControllerBase
{
    [HttpGet]
    public Task<Chart> Get() => office.ChartAsync();

    [HttpPost("tickets"), Authorize]
    public async Task<ActionResult<Ticket>> Book(Order order)
    {
        if (order.Seats.Count == 0 || order.Seats.Any(number => number < 0 || number >= show.Seats.Count))
        {
            return Problem($"Choose seats from 0 to {show.Seats.Count - 1}.", statusCode: StatusCodes.Status400BadRequest);
        }

        try
        {
            var seats = order.Seats.Distinct().Select(number => show.Seats[number]).ToList();
            return await office.BookAsync(order.Id, User.Identity!.Name!, seats) is { } ticket ? ticket : Conflict();
        }
        catch (PaymentDeclinedException declined)
        {
            return Problem(declined.Message, statusCode: StatusCodes.Status402PaymentRequired);
        }
    }

    /// <summary>An action that is itself a transaction. The generator implements it, with the method below as its body.</summary>
    [HttpPost("price"), Authorize(Roles = "manager")]
    public partial Task<decimal> Raise(decimal by);

    [Transaction]
    private async Task<decimal> Raise(Transaction tx, decimal by) => show.Tariff.Price += by;
}
