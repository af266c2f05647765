using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Text;

public class Order
{
    public int Left;
    public string? Note { get; set; }
    public List<int> Fills { get; } = [];
    public void Fill(int n) { Left -= n; }
}

public struct Totals { public int Count; }

[Resource]
public partial class Book
{
    private int trades;

    public Book() { trades = 0; Log.Add("opened"); }

    public List<string> Log { get; } = [];
    public int[] Volume { get; } = new int[10];
    public SortedDictionary<int, Queue<Order>> Levels { get; } = [];
    public LinkedList<Order> Recent { get; } = [];
    public StringBuilder Tape { get; } = new();
    public ConcurrentQueue<int> Feed { get; } = [];
    public ImmutableList<int> Closed { get; } = [];
    public virtual int Depth { get; set; }
    public Totals Totals;
    public int Hits;

    [Guarded] public partial int Best { get; set; }

    public void Trade() => trades++;

    [RequiresLock(Exclusive)] public void Journal(string line) => Log.Add(line);
}

public class AuditLogger { private readonly List<string> lines = []; public void Write(string line) => lines.Add(line); }

public partial class Exchange(GuardedDictionary<int, Book> books, AuditLogger logger, int served)
{
    private static readonly HashSet<int> Seen = [];
    private static int nextId;
    private readonly Dictionary<int, List<Order>> byOwner = [];
    private readonly IDictionary<int, int> safe = new ConcurrentDictionary<int, int>();
    private readonly ConcurrentDictionary<int, List<int>> lists = [];
    private int attempts;

    [Transaction]
    public void FromAResource(Transaction tx, Book book)
    {
        book.Log.Add("x"); // LP4009
        book.Volume[3] += 1; // LP4009
        book.Levels[1].Dequeue(); // LP4009
        book.Recent.First!.Value.Left = 0; // LP4009
        book.Tape.Append('x'); // LP4009
        book.Depth = 1; // LP4009
        book.Totals.Count++; // LP4009
        Array.Clear(book.Volume); // LP4009
        books[1].Log.Clear(); // LP4009
        foreach (var each in books.Values) each.Hits++; // LP4009
        var level = book.Levels.First().Value;
        level.Peek().Fills.Add(1); // LP4009
        foreach (var order in book.Levels.Values.SelectMany(queue => queue).Where(order => order.Left > 0).ToList())
        {
            order.Note = "seen"; // LP4009
        }
    }

    [Transaction]
    public void FromThisAndStatics(Transaction tx)
    {
        attempts++; // LP4009
        served++; // LP4009
        nextId++; // LP4009
        Seen.Add(1); // LP4009
        if (byOwner.TryGetValue(1, out var orders)) orders.RemoveAt(0); // LP4009
        byOwner.TryAdd(1, []); // LP4009
        lists.GetOrAdd(1, _ => []).Add(1); // LP4009
    }

    [Transaction]
    public void ThroughHelpers(Transaction tx, Book book)
    {
        book.Trade(); // LP4009
        book.Recent.Last!.Value.Fill(1); // LP4009
        Append(book.Log); // LP4009
        OrdersOf(1).Clear(); // LP4009
        OrdersOf(1).ForEach(order =>
        {
            order.Left = 0; // LP4009
        });
        Collect(book.Log); // LP4009
        FromThisAndStatics();
    }

    [Transaction]
    public void Collect(Transaction tx, List<string> results) => results.Add("x");

    public void InALambda(Book book)
    {
        var count = 0;
        var seen = new List<int>();
        LockManager.Default.Run(_ => { count++; seen.Add(book.Best); });
        LockManager.Default.Run(_ => book.Hits++); // LP4009
        LockManager.Default.Run(_ => attempts++); // LP4009
        book.Hits++;
    }

    [Transaction]
    public int Silent(Transaction tx, Book book, Order request)
    {
        var local = new List<string>(book.Log) { "x" };
        Append(local);
        var copy = book.Log.ToList();
        copy.Sort();
        var numbers = new int[2];
        numbers[0] = 1;
        var order = new Order { Left = 1 };
        order.Fill(1);
        order.Fills.Add(1);
        foreach (var view in book.Recent.Select(recent => new Order()).ToList()) view.Left = 1;
        var made = new Book { Hits = 1 };
        made.Log.Add("x");
        made.Trade();
        books[2] = made;
        var totals = book.Totals;
        totals.Count++;
        request.Left = 0;
        Interlocked.Increment(ref book.Hits);
        Interlocked.Add(ref book.Volume[0], 1);
        Volatile.Write(ref attempts, 1);
        book.Feed.Enqueue(1);
        safe[1] = 1;
        _ = book.Closed.Add(1);
        book.Journal("x");
        logger.Write("x");
        book.Log.CopyTo(new string[10]);
        tx.OnCommit(() => book.Log.Add("x"));
        tx.OnRollback(() => attempts++);
        return book.Log.IndexOf("x") + string.Join(",", book.Log).Length;
    }

    private static void Append(List<string> lines) => lines.Add("x");

    private List<Order> OrdersOf(int owner) => byOwner[owner];
}

public struct Position { public int X; public void Move() => X++; }

[Resource] public partial class Piece { [Guarded] public partial Position At { get; set; } }

public partial class Detours
{
    private readonly int[] numbers = new int[3];
    private readonly List<Order> orders = [];
    private readonly System.Text.Json.Nodes.JsonObject json = [];
    private readonly ConcurrentDictionary<int, int> safe = new();
    private Position position;

    [Transaction]
    public void Changes(Transaction tx)
    {
        numbers.AsSpan()[0] = 1; // LP4009
        ref var second = ref numbers[1]; // LP4009
        second++;
        new[] { 1 }.CopyTo(numbers, 2); // LP4009
        Random.Shared.Shuffle(numbers); // LP4009
        json["a"] = 1; // LP4009
        position.Move(); // LP4009
        foreach (var order in Due()) order.Left++; // LP4009
        foreach (var (order, i) in orders.Select((order, i) => (order, i))) order.Left = i; // LP4009
        orders.ToDictionary(order => order.Left)[1].Left++; // LP4009
        Update(order => order.Left++); // LP4009
    }

    [Transaction]
    public int ChangesCopies(Transaction tx, Piece piece)
    {
        var at = piece.At;
        at.Move();
        piece.At = at;
        ((int[])numbers.Clone())[0]++;
        orders.GroupBy(order => order.Left).ToDictionary(group => group.Key, group => group.ToList())[1].Add(new Order());
        foreach (var copy in orders.Select(order => new Order { Left = order.Left })) copy.Left++;
        safe.Remove(1, out _);
        ref var first = ref numbers[0];
        return first;
    }

    private IEnumerable<Order> Due()
    {
        foreach (var order in orders) yield return order;
    }

    private void Update(Action<Order> change) => change(orders[0]);
}
