using System.Collections;
using System.Runtime.CompilerServices;

[Resource]
public partial class Gauge
{
    [Guarded] public partial int Level { get; set; }
    public IEnumerator<int> GetEnumerator() { yield return Level; }
    public static implicit operator int(Gauge gauge) => gauge.Level;
}

[Resource] public partial record Reading { [Guarded] public partial int Level { get; set; } }

public record Label(Cell Cell) { public int Shown => Cell.N; }

public record Chain(Chain? Next, int Length);

public class Adder : IEnumerable
{
    public void Add(Cell cell) => _ = cell.N;
    public IEnumerator GetEnumerator() => throw new NotSupportedException();
}

[CollectionBuilder(typeof(Built), nameof(Create))]
public class Built
{
    public static Built Create(ReadOnlySpan<Cell> cells) { foreach (var cell in cells) _ = cell.N; return new(); }
    public IEnumerator<Cell> GetEnumerator() => throw new NotSupportedException();
}

public class ByLevel : IComparer<Cell> { public int Compare(Cell? x, Cell? y) => x!.N - y!.N; } // LP4003

public class Errand(Cell cell) { public Cell Cell { get; } = cell; }

public partial class CallsWithNoName
{
    [Transaction(InferLocks = false)] public int[] Spreads(Transaction tx, Gauge gauge) => [.. gauge]; // LP4001
    [Transaction(InferLocks = false)] public int[] SpreadsAndConverts(Transaction tx, Gauge[] all) => [.. all]; // LP4001
    [Transaction(InferLocks = false)] public Adder Adds(Transaction tx, Cell a) => [a]; // LP4001
    [Transaction(InferLocks = false)] public Built Builds(Transaction tx, Cell a) => [a]; // LP4001
    [Transaction(InferLocks = false)] public bool Compares(Transaction tx, Reading a, Reading b) => (1, (a, 2)) == (1, (b, 2)); // LP4001
    [Transaction(InferLocks = false)] public string Prints(Transaction tx, Label label) => $"{label}"; // LP4001
    [Transaction(InferLocks = false)] public string PrintsNothingGuarded(Transaction tx, Chain chain) => $"{chain}";
    [Transaction(InferLocks = false)] public void Sorts(Transaction tx, List<Cell> all) => all.Sort(new ByLevel()); // LP9001
    [Transaction(InferLocks = false)] public string Serializes(Transaction tx, List<Cell> all) => System.Text.Json.JsonSerializer.Serialize(all); // LP9001
    [Transaction(InferLocks = false)] public int Nests(Transaction tx, Cell[][] rows) => rows.SelectMany(row => row.Select(cell => cell.N)).Sum(); // LP4001

    [Transaction(InferLocks = false)]
    public int Converts(Transaction tx, Gauge gauge)
    {
        var pair = (gauge, 1);
        (int Level, int) numbers = pair; // LP4001
        return numbers.Level;
    }

    [Transaction(InferLocks = false)]
    public bool MovesByHand(Transaction tx, Cell a)
    {
        using var levels = Levels(a).GetEnumerator();
        return levels.MoveNext(); // LP4001
    }

    [Transaction(InferLocks = false)]
    public async Task Streams(Transaction tx, Cell a, CancellationToken token)
    {
        await foreach (var level in LevelsAsync(a).WithCancellation(token)) { } // LP4001
    }

    [Transaction(InferLocks = false)]
    public int Catches(Transaction tx, int? given, Cell a)
    {
        try { return given!.Value; }
        catch (InvalidOperationException) { return a.N; } // LP4001
    }

    private static IEnumerable<int> Levels(Cell a) { yield return a.N; }

    private static async IAsyncEnumerable<int> LevelsAsync(Cell a) { await Task.Yield(); yield return a.N; }
}

public partial class Names
{
    [Transaction(InferLocks = false)]
    public void InTheTextbookOrder(Transaction tx, Cell[] all, int from, int to)
    {
        tx.Lock(all[Math.Min(from, to)], Exclusive);
        tx.Lock(all[Math.Max(from, to)], Exclusive);
        all[from].N--;
        all[to].N++;
    }

    [Transaction(InferLocks = false)]
    public void OnlyTheSmaller(Transaction tx, Cell[] all, int from, int to)
    {
        tx.Lock(all[Math.Min(from, to)], Exclusive);
        all[from].N--; // LP4001
    }

    [Transaction(InferLocks = false)]
    public void ASortedCopyHasOtherIndexes(Transaction tx, Cell[] all)
    {
        var sorted = all.OrderBy(cell => cell.IsHot).ToList();
        tx.Lock(sorted[0], Exclusive);
        sorted[0].N++;
        all[0].N++; // LP4001
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void NewOrFound(Transaction tx, Cell? a, Queue<Errand> waiting) => (a is null ? waiting.Dequeue() : new Errand(a)).Cell.N++; // LP1004

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void Swaps(Transaction tx, Cell a, Cell b)
    {
        if (a.IsHot) (a, b) = (b, a);
        a.N += b.N;
    }

    [Transaction(InferLocks = false)]
    public void LocksInTheFirstRound(Transaction tx, Cell a, int[] steps)
    {
        var round = 0;
        foreach (var step in steps) { if (round++ == 0) tx.Lock(a, Exclusive); a.N += step; }
    }

    [Transaction(InferLocks = false)]
    public void TiedTestsAreADoubt(Transaction tx, Cell a, decimal price)
    {
        if (price > 1) tx.Lock(a, Exclusive);
        if (price > 2) a.N--; // LP9001
    }
}

[Resource(Scheme.Tree)] public partial class Bough { [Guarded] public partial int N { get; set; } [Guarded, Child] public partial Bough? Next { get; set; } }

public partial class Savepoints
{
    [Transaction(Protocol.Tree)]
    public void Graft(Transaction tx, Bough stock, Bough scion)
    {
        stock.Next = scion;
        if (stock.N == 0) throw new InvalidOperationException();
    }

    [Transaction(Protocol.Tree)]
    public void ALinkThatWasUndone(Transaction tx, Bough stock, Bough scion)
    {
        try { Graft(stock, scion); }
        catch (InvalidOperationException) { scion.N = -1; } // LP9001
    }
}

public readonly struct Ticket(Cell cell) : IComparable<Ticket>
{
    public int CompareTo(Ticket other) => 0;

    public override string ToString() => $"{cell.N}";
}

public partial class InMessages
{
    [Transaction(InferLocks = false)] public string? Nullable(Transaction tx, Ticket? ticket) => ticket.ToString(); // LP9001

    [Transaction(InferLocks = false)] public int MissingKey(Transaction tx, Dictionary<Ticket, int> all, Ticket ticket) => all[ticket]; // LP9001

    [Transaction(InferLocks = false)] public bool NoMessage(Transaction tx, Dictionary<Ticket, int> all, Ticket ticket) => all.ContainsKey(ticket);

    [Transaction(InferLocks = false)] public Ticket ValueIsNotShown(Transaction tx, Dictionary<int, Ticket> all) => all[1];

    [Transaction(InferLocks = false)]
    public void OutOfRange(Transaction tx, Ticket a, Ticket b) => ArgumentOutOfRangeException.ThrowIfLessThan(a, b); // LP9001
}
