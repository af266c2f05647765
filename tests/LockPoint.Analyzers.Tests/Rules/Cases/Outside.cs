public partial class Outside
{
    public static void Writes(Cell a, Cell[] all)
    {
        a.N = 1; // LP4002
        (a.N, _) = (1, 2); // LP4002
        Array.ForEach(all, cell => cell.N--); // LP4002
    }

    public static Cell Initializes(List<Cell> all)
    {
        var cell = new Cell { N = 1 };
        cell.N = cell.N + 1;
        all.Add(cell);
        cell.N = 3; // LP4002
        return cell;
    }

    public static void InALoop(List<Cell> all)
    {
        var cell = new Cell();
        while (all.Count < 3)
        {
            cell.N++; // LP4002
            all.Add(cell);
        }
    }

    private static void HasTheHandle(Transaction tx, Cell a) => a.N = a.N + a.N;

    [Transaction]
    public void ACallbackIsOutside(Transaction tx, Cell a)
    {
        tx.OnCommit(() => a.N = 0); // LP4002
        tx.OnCommit(() => Console.WriteLine(a.N));
    }

    public static int Reads(Cell a, Cell b, bool first)
    {
        var one = a.N;
        var either = first ? a.N : b.N;
        _ = nameof(a.N) + a.N;
        _ = new[] { a, b }.Sum(cell => cell.N); // LP4003
        if (a.N > 0) return b.N;
        return a.N > 0 ? a.N : 0; // LP4003
    }
}

[Resource]
public partial class Counter
{
    public Counter(Cell other)
    {
        N = 1;
        other.N = 1;
    }

    [Guarded] public partial int N { get; set; }
    public int Start { init => N = value; }
    public void Bump() => N++;

    public int Doubled { get => N * 2; set => N = value / 2; }

    public bool IsSmall => N > 0 && N < 10;

    public bool IsLarge => N > 10 && N < 100; // LP4003

    public void Halve() { if (N > 1 && N % 2 == 0) N /= 2; }

    public void BumpLater() => Task.Run(() => N++); // LP4002

    public override string ToString() => $"{N++}"; // LP4002
}

[Resource]
public partial class Gauge : IGauge
{
    private readonly GuardedDictionary<int, int> marks = [];

    public Gauge(params int[] start) { Reset(); Array.ForEach(start, Mark); start.ToList().ForEach(n => Level += n); }

    [Guarded] public partial int Level { get; private set; }

    public void Reset() => Level = 0;

    public void Mark(int n) => marks[n] = n;

    [RequiresLock(Shared)] public void Peek() => Reset(); // LP4002

    [RequiresLock(Exclusive)] public void Clear() => Reset();
}

public interface IGauge { void Reset(); }

public partial class HelpersWithNoHandle
{
    private static void Settle(Cell a) => a.N++;

    private static void SettleAll(Cell[] all) => all.ToList().ForEach(cell => Settle(cell));

    private static void Apply(Cell a, Action<Cell> change) => change(a);

    private static void Through(Cell a) => Apply(a, cell => cell.N = 1);

    private static void Down(Cell a, int depth) { if (depth > 0) Up(a, depth - 1); }

    private static void Up(Cell a, int depth) { Down(a, depth); a.N++; }

    private static Action Deferred(Cell a) => () => a.N = 0; // LP4002

    private static void InTransaction(Action work) => LockManager.Default.Run(_ => work());

    private static Cell Make() { var cell = new Cell(); Settle(cell); return cell; }

    private static void Fill(List<Cell> cells, Cell with) => cells.Add(with);

    internal static void Internal(Cell a) => a.N = 0;

    [Transaction]
    public void Inside(Transaction tx, Cell a, Cell[] all, Counter counter, Gauge gauge)
    {
        Settle(a);
        SettleAll(all);
        Through(a);
        Hidden.Used(a);
        if (counter.IsSmall) counter.Halve();
        tx.OnCommit(() => Settle(a)); // LP4002
        tx.OnCommit(gauge.Reset); // LP4002
    }

    public void Outside(Cell a, Cell[] all, Counter counter, IGauge gauge)
    {
        Settle(a); // LP4002
        SettleAll(all); // LP4002
        Through(a); // LP4002
        Down(a, 3); // LP4002
        Internal(a); // LP4002
        counter.Bump(); // LP4002
        counter.Doubled = 4; // LP4002
        _ = counter.Doubled;
        gauge.Reset(); // LP4002
        _ = new Counter(a); // LP4002
        Action<Cell> later = Settle; // LP4002
        InTransaction(() => a.N++);
        Inside(a, all, counter, new Gauge());
        Local(); // LP4002
        LockManager.Default.Run(_ => Local());

        void Local() => a.N++;
    }

    public void NewObjects(List<Gauge> all, string json, bool fresh, Cell old)
    {
        var gauge = new Gauge(1, 2);
        gauge.Mark(3);
        gauge.Reset();
        all.Add(gauge);
        gauge.Reset(); // LP4002

        var made = Make();
        made.N = made.N + made.N;
        _ = new Counter(new Cell());

        var shelf = new Shelf(new Shop());
        var box = new Box(shelf);
        shelf.Load = box.N = 1;

        Cell[] cells = [new(), new()];
        foreach (var cell in cells) cell.N = 1;

        foreach (var loaded in System.Text.Json.JsonSerializer.Deserialize<List<Cell>>(json) ?? []) loaded.N = 0;

        List<Cell> filled = [new()];
        Fill(filled, old);
        filled[1].N = 1; // LP4002

        var either = fresh ? new Cell() : old;
        either.N = 1; // LP4002
    }

    public async Task<Cell> GetOrLoad(Dictionary<int, Cell> cache, System.IO.Stream stream)
    {
        if (!cache.TryGetValue(1, out var cell))
        {
            cell = await System.Text.Json.JsonSerializer.DeserializeAsync<Cell>(stream) ?? throw new FormatException();
            cell.N = 0;
            cache[1] = cell;
        }

        cell.N++; // LP4002
        return cell;
    }

#pragma warning disable LP4002
    private static void Excused(Cell a) => a.N = 0;
#pragma warning restore LP4002

    public void CallsWhatIsExcused(Cell a) => Excused(a);
}

internal static class Hidden
{
    public static void Used(Cell a) => a.N++;

    public static void ForAFramework(Cell a) => a.N++; // LP4002
}

public class Lookups(GuardedDictionary<int, Cell> table)
{
    public int Member(int key) => table[key].N;

    public int? Maybe(int key) => table.GetValueOrDefault(key)?.N;

    public int Tried(int key) => table.TryGetValue(key, out var cell) ? cell.N : 0;

    public int Two(int key) => table[key].N + table[key + 1].N; // LP4003
}

public partial class Serializing
{
    public record Envelope(string Title, Cell[] Cells);

    public string[] Outside(Cell a, Envelope envelope, GuardedDictionary<int, int> numbers, Printer printer) =>
    [
        System.Text.Json.JsonSerializer.Serialize(a), // LP4003
        System.Text.Json.JsonSerializer.Serialize(envelope), // LP4003
        System.Text.Json.JsonSerializer.Serialize(new { a }), // LP4003
        System.Text.Json.JsonSerializer.Serialize(numbers),
        System.Text.Json.JsonSerializer.Serialize(printer),
        System.Text.Json.JsonSerializer.Serialize(new Cell { N = 1 }),
    ];

    [Transaction]
    public string Inside(Transaction tx, Cell a) => Json(a);

    private static string Json(Cell a) => System.Text.Json.JsonSerializer.Serialize(a);
}

internal class Fills
{
    private Cell own;

    public Fills()
    {
        own = new Cell();
        own.N = 5;
    }

    public static Fills Make() => new();

    public static void Arrays(List<Cell> all)
    {
        var made = new Cell[3];
        for (var i = 0; i < 3; i++) { made[i] = new Cell(); made[i].N = 1; }
        var copied = new Cell[3];
        all.CopyTo(copied);
        copied[0].N = 1;
    }

    public static void Queries()
    {
        foreach (var cell in Enumerable.Range(0, 3).Select(_ => new Cell()).ToList()) cell.N = 1;
        var shown = new Cell();
        Console.WriteLine(shown);
        shown.N = 1;
    }
}

public class KeepsAnother
{
    private Cell given;

    public KeepsAnother(Cell other)
    {
        given = other;
        given.N = 5; // LP4002
    }

    public static void Calls(List<Cell> all)
    {
        Fills.Queries();
        Fills.Arrays(all); // LP4002
    }
}

public partial class Wraps
{
    public string Outside(Cell a) => Json(a); // LP4003

    public string Plain(int n) => Json(n);

    [Transaction]
    public string Inside(Transaction tx, Cell a) => Json(a);

    private static string Json<T>(T value) => System.Text.Json.JsonSerializer.Serialize(value);
}
