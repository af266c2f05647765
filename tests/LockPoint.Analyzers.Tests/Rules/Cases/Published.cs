using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.SignalR;

public sealed class AuditAttribute : ActionFilterAttribute;

public partial class Stock(Cell cell) : ControllerBase
{
    [HttpPost("add"), Transaction] public int LosesItsRoute(Transaction tx) => cell.N++; // LP0006
    [Authorize, Transaction] public int LosesItsAuthorization(Transaction tx) => cell.N++; // LP0006
    [Audit, Transaction] public int LosesItsFilter(Transaction tx) => cell.N++; // LP0006
    [NonAction, Transaction] public int IsPublishedAfterAll(Transaction tx) => cell.N++; // LP0006
    [ProducesResponseType(200), Transaction] public int LosesNothing(Transaction tx) => cell.N++; // LP0007
    [Transaction] private int IsNotPublished(Transaction tx) => cell.N++;
    [Transaction] public static int NorIsThis(Transaction tx, Cell given) => given.N++;

    [HttpPost("right"), Authorize] public partial int Right([FromQuery] int n = 1);
    [Transaction] private int Right(Transaction tx, int n) => cell.N += n;

    [HttpPost("hidden"), Authorize] public partial int HiddenBody();
    [NonAction, Transaction] public int HiddenBody(Transaction tx) => cell.N++;

    [HttpPost("open"), Authorize] public partial int OpenBody();
    [Transaction] public int OpenBody(Transaction tx) => cell.N++; // LP0006

    [HttpPost("left"), Authorize] public partial int LeftBehind();
    [Authorize(Roles = "admin"), Transaction] private int LeftBehind(Transaction tx) => cell.N++; // LP0006

    public IActionResult Responds() => Ok(cell); // LP4003
    public ActionResult<Cell> Returns() => cell; // LP4003
    public IActionResult Copies() => Ok(new { cell.N });

    public partial IActionResult RespondsInside();
    [Transaction] private IActionResult RespondsInside(Transaction tx) => Ok(cell); // LP4003
}

public partial class PlainController(Cell cell)
{
    [Transaction] public int ByName(Transaction tx) => cell.N++; // LP0007
}

public partial class Service(Cell cell)
{
    [Transaction] public int Inherited(Transaction tx) => cell.N++; // LP0007
}

[Controller] public class Derived(Cell cell) : Service(cell);

public partial class Chat(Cell cell) : Hub
{
    [Authorize, Transaction] public void Kick(Transaction tx) => cell.N++; // LP0006
    [Transaction] public void Say(Transaction tx) => cell.N++; // LP0007
}

public partial class Page(Cell cell) : PageModel
{
    [Transaction] public void OnPost(Transaction tx) => cell.N++; // LP0007
    [Transaction] public void Count(Transaction tx) => cell.N++;
}

public static partial class Endpoints
{
    [Authorize, Transaction(EntryPoint = "Lost")] public static int LostCore(Transaction tx, Cell cell) => cell.N++; // LP0006

    [Authorize] public static partial int Add(Cell cell);
    [Transaction(EntryPoint = nameof(Add))] private static int AddCore(Transaction tx, Cell cell) => cell.N++;

    [Microsoft.JSInterop.JSInvokable, Transaction] public static void FromScript(Transaction tx) { } // LP0007

    private static void Write(Cell cell) => cell.N++;

    public static void Map(WebApplication app, Cell cell)
    {
        app.MapPost("/add", Add);
        app.MapPost("/write", Write); // LP4002
        app.MapPost("/lambda", () => { cell.N++; }); // LP4002
        app.MapGet("/ok", () => Results.Ok(cell)); // LP4003
        app.MapGet("/typed", () => TypedResults.Ok(new[] { cell })); // LP4003
        app.MapGet("/itself", () => cell); // LP4003
        app.MapGet("/number", () => Results.Ok(cell.N));
    }
}

public class Job { public virtual void Execute() { } }

public partial class Hides(Cell cell) : Job { [Transaction] public void Execute(Transaction tx) => cell.N++; } // LP0007

public partial class Parameters(Cell cell) : ControllerBase
{
    public partial int Checked(int n);
    [Transaction] private int Checked(Transaction tx, [System.ComponentModel.DataAnnotations.Range(1, 10)] int n) => cell.N += n; // LP0006

    public partial string Bound(string user);
    [Transaction] private string Bound(Transaction tx, [FromHeader] string user) => user; // LP0006

    public partial string Repeated([FromHeader] string user);
    [Transaction] private string Repeated(Transaction tx, [FromHeader] string name) => name;

    public partial int Swapped(int to, int from);
    [Transaction] private int Swapped(Transaction tx, int from, int to) => from - to; // LP0007

    [HttpPost] public virtual partial int Add(int n);
    [Transaction] protected virtual int Add(Transaction tx, int n) => cell.N += n;

    public void Fills([FromBody] Cell given) => given.N = 0;
}

public class ProtectsTheBody(Cell cell) : Parameters(cell)
{
    [Authorize] protected override int Add(Transaction tx, int n) => base.Add(tx, n); // LP0006
}

public class ProtectsTheEntryPoint(Cell cell) : Parameters(cell)
{
    [Authorize] public override int Add(int n) => base.Add(n);

    [Authorize] protected override int Add(Transaction tx, int n) => base.Add(tx, n);
}

public partial class Overloaded(Cell cell) : ControllerBase
{
    [HttpPost] public virtual partial int Add(int n);
    [Transaction] protected virtual int Add(Transaction tx, int n) => cell.N += n;

    public virtual int Add(string text) => text.Length;
}

public class ProtectsAnotherOverload(Cell cell) : Overloaded(cell)
{
    [Authorize] public override int Add(string text) => base.Add(text);

    [Authorize] protected override int Add(Transaction tx, int n) => base.Add(tx, n); // LP0006
}
