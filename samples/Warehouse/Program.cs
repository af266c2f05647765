using Storage;

const int Clerks = 4, Orders = 20_000, UnitsInBin = 400;
string[] articles = ["bolts", "nuts", "nails", "screws", "rivets", "washers"];

var warehouse = new Warehouse(aisles: 4, binsInAisle: 8);
var staff = new Staff(warehouse);
var bins = warehouse.Aisles.SelectMany(aisle => aisle.Bins).ToArray();
foreach (var (bin, article) in bins.SelectMany(bin => articles.Select(article => (bin, article))))
{
    staff.Receive(bin, article, UnitsInBin, price: 1m);
}

var received = staff.TakeStock().InBins;
int numbered = 0, refused = 0, counts = 0, wrongCounts = 0, rises = 0;
var clerks = Task.WhenAll(Enumerable.Range(0, Clerks).Select(seed => OnThread(() => TakeOrders(new Random(seed)))));
await Task.WhenAll(
    clerks,
    WhileOrdersCome(() =>
    {
        var (inBins, sold) = staff.TakeStock();
        (counts, wrongCounts) = (counts + 1, wrongCounts + (inBins + sold == received ? 0 : 1));
    }),
    WhileOrdersCome(() =>
    {
        staff.Reprice(0.01m);
        rises++;
    }));

// All articles cost the same, unless an order saw half of a repricing.
var sales = staff.SalesBetween(1, Orders);
var mixed = sales.Count(sale => sale.Value.FirstPrice != sale.Value.SecondPrice);
var (left, gone) = staff.TakeStock();
Console.WriteLine($"Orders:       {sales.Count:N0} filled and {refused:N0} rolled back for lack of stock, by {Clerks} clerks");
Console.WriteLine($"Stock-takes:  {counts:N0} during the orders, {wrongCounts} of them wrong");
Console.WriteLine($"Repricings:   {rises:N0} during the orders, {mixed} orders at mixed prices");
Console.WriteLine($"Units:        {received:N0} received, {left:N0} in bins and {gone:N0} sold");
return wrongCounts + mixed == 0 && left + gone == received && sales.Count + refused == Orders ? 0 : 1;

void TakeOrders(Random random)
{
    Line Pick() => new(bins[random.Next(bins.Length)], articles[random.Next(articles.Length)], random.Next(1, 4));
    while (Interlocked.Increment(ref numbered) is var number and <= Orders)
    {
        try
        {
            staff.Order(number, Pick(), Pick());
        }
        catch (OutOfStockException)
        {
            Interlocked.Increment(ref refused);
        }
    }
}

Task WhileOrdersCome(Action work) => OnThread(() =>
{
    do
    {
        work();
    }
    while (!clerks.Wait(TimeSpan.FromMilliseconds(5)));
});

static Task OnThread(Action work) => Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
