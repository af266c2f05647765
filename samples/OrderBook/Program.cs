using Trading;

const int Traders = 4, OrdersEach = 2_000;

// A plain list will do: every trade writes the book's counter, and is published under that lock.
var feed = new List<Trade>();
var book = new Book(feed.Add);
var traders = Enumerable.Range(0, Traders).Select(seed => new Trader(book, seed)).ToArray();
Parallel.For(0, Traders, i => traders[i].Run(firstId: i * OrdersEach, OrdersEach));

var inOrder = feed.Select(trade => trade.Number).SequenceEqual(Enumerable.Range(1, book.Trades));
var depth = book.Top(int.MaxValue);
var resting = depth.Bids.Concat(depth.Asks).Sum(level => level.Units);
var placed = traders.Sum(trader => trader.Placed);
var cancelled = traders.Sum(trader => trader.Cancelled);
var killed = traders.Sum(trader => trader.Killed);
var crossed = traders.Sum(trader => trader.Crossed);

// A trade uses up units of two orders.
var filled = 2 * feed.Sum(trade => trade.Units);
Console.WriteLine($"Orders:  {Traders * OrdersEach:N0} from {Traders} traders, {killed:N0} of them rolled back");
Console.WriteLine($"Feed:    {feed.Count:N0} trades, {(inOrder ? "in commit order" : "OUT OF ORDER")}");
Console.WriteLine($"Book:    seen crossed {crossed} times");
Console.WriteLine($"Units:   {placed:N0} placed, {filled:N0} filled, {cancelled:N0} cancelled, {resting:N0} resting");
return inOrder && crossed == 0 && placed == filled + cancelled + resting ? 0 : 1;
