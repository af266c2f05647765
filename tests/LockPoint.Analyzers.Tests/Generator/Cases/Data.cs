using System.Data;
using Xunit;

public enum Colour { Red, Green }

public record Line(string Sku, int Row, Colour Colour);

[Resource]
public partial record Hall([property: LockKey] string Name);

[Resource]
public partial class Seat(Hall hall, long row)
{
    [Parent] public Hall Hall { get; } = hall;
    [LockKey] public long Row { get; } = row;
}

public partial class Clerk
{
    public LockManager Manager { get; } = new();
    public GuardedDictionary<string, int> Stock { get; } = new() { ["a"] = 5, ["b"] = 0 };
    public GuardedDictionary<Colour, int> Paint { get; } = new();
    public GuardedSortedDictionary<long, int> Prices { get; } = new() { [1] = 10, [5] = 50 };
    public List<string> Seen { get; } = [];

    /// What is held now, but for the numbers that tell resources apart.
    private void Look() => Seen.Add(Held(Manager));

    private static string Held(LockManager manager) =>
        string.Join(", ", manager.Snapshot().Transactions[0].Held.Select(held => System.Text.RegularExpressions.Regex.Replace($"{held.ToString().Split(" on ", 2)[1]} {held.Mode}", @"#\d+|Guarded|Dictionary", "")).Order(StringComparer.Ordinal));

    [Transaction]
    public bool Transfer(Transaction tx, string from, string to)
    {
        Look();
        if (Stock[from] < 1) return false;
        Stock[from]--;
        Stock[to] = Stock.GetValueOrDefault(to) + 1;
        return true;
    }

    [Transaction]
    public void Reprice(Transaction tx)
    {
        Look();
        foreach (var (key, price) in Prices)
        {
            if (price > 10) Prices[key] = price + 1;
        }
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public int Fill(Transaction tx, List<Line> lines, Line? one, bool usesOne)
    {
        Look();
        foreach (var line in lines) Stock[line.Sku] = 1;
        if (usesOne) Paint[one!.Colour] = Prices[one.Row];
        Paint[Colour.Green] = 1;
        return Prices.Range(2, 5).Count;
    }

    [Transaction]
    public void MayScan(Transaction tx, string key)
    {
        Look();
        if (!Stock.ContainsKey(key)) throw new InvalidOperationException($"Not among {Stock.Count}.");
    }

    [Transaction]
    public async Task Book(Transaction tx, string hall, Line line)
    {
        Look();
        await Reserve(new Seat(new Hall(hall), line.Row));
        await Reserve(new Seat(new Hall(hall), 0));
    }

    [Transaction(Isolation = IsolationLevel.ReadCommitted)]
    public async Task Glance(Transaction tx, Cell cell, string key)
    {
        var seen = cell.N + Stock[key];
        await Task.Yield();
        Look();
        cell.N = seen;
        Look();
    }

    [Transaction(Isolation = IsolationLevel.RepeatableRead)]
    public async Task<int> Total(Transaction tx, string absent)
    {
        var total = Stock.Sum(pair => pair.Value) + Stock.GetValueOrDefault(absent);
        Look();
        return total + Stock.Count;
    }

    [Transaction]
    public async Task Insert(Transaction tx, long key) => Prices.Add(key, Prices.Range(key, 9).Count);

    [Transaction]
    public void Parse(Transaction tx, GuardedSortedDictionary<string, int> numbers, string key)
    {
        if (key != "none") numbers[key] = numbers.Range(key, "9").Count;
    }

    [Transaction]
    public void BookAll(Transaction tx, List<Seat> seats)
    {
        seats.Add(new(new("late"), 1));
        ReserveAll(tx, seats);
        Look();
    }

    private static void ReserveAll(Transaction tx, List<Seat> seats) => seats.ForEach(seat => Reserve(seat).Wait());

    [RequiresLock(nameof(seat), Exclusive)]
    private static Task Reserve(Seat seat) => Task.Delay(0);
}

public static class Checks
{
    public static void KeysKnownOnEntryAreLockedThereAbsentOrNot()
    {
        var clerk = new Clerk();
        Assert.True(clerk.Transfer("a", "new"));
        Assert.Equal(" IntentionExclusive, [a] Update, [new] Update", Assert.Single(clerk.Seen));
        Assert.Equal([4, 0, 1], clerk.Stock.Values);
    }

    public static void APlanLeavesBadKeysToTheBody()
    {
        var clerk = new Clerk();
        Assert.False(clerk.Transfer("b", null!));
        Assert.Throws<ArgumentNullException>(() => clerk.Transfer("a", null!));
        Assert.Equal([5, 0], clerk.Stock.Values);
        clerk.Parse(new(Comparer<string>.Create((a, b) => int.Parse(a) - int.Parse(b))), "none");
    }

    public static void AScanThatUpdatesTakesSixOnEntry()
    {
        var clerk = new Clerk();
        clerk.Reprice();
        Assert.Equal("Sorted SharedIntentionExclusive", Assert.Single(clerk.Seen));
        Assert.Equal([10, 51], clerk.Prices.Values);
    }

    public static void AConservativePlanNamesKeysListsAndRanges()
    {
        var clerk = new Clerk();
        Assert.Equal(1, clerk.Fill([new("x", 0, Colour.Red), new("y", 0, Colour.Red)], new("z", 1, Colour.Red), usesOne: true));
        Assert.Equal(1, clerk.Fill([], null, usesOne: false));
        Assert.All(["[x] Exclusive", "[y] Exclusive", "[Red] Exclusive", "[Green] Exclusive", "Sorted[1] Shared", "Sorted[5] Shared", "the gap before Sorted[5] Shared"], held => Assert.Contains(held, clerk.Seen[0]));
    }

    public static void AScanThatMayNotHappenIsNotLockedAhead()
    {
        var clerk = new Clerk();
        clerk.MayScan("a");
        Assert.Equal(" IntentionShared, [a] Shared", Assert.Single(clerk.Seen));
    }

    public static async Task HandlesMadeFromArgumentsAreLockedOnEntry()
    {
        var clerk = new Clerk();
        await clerk.Book("east", new("", 7, default));
        Assert.Equal("Hall(east) IntentionExclusive, Hall(east)/Seat(0) Exclusive, Hall(east)/Seat(7) Exclusive", Assert.Single(clerk.Seen));
    }

    public static void AContractOnEachElementIsMetAfterTheListHasChanged()
    {
        var clerk = new Clerk();
        clerk.BookAll([]);
        Assert.Contains("Hall(late)/Seat(1) Exclusive", Assert.Single(clerk.Seen));
    }

    public static async Task ReadCommittedKeepsOnlyItsWrites()
    {
        var clerk = new Clerk();
        await clerk.Glance(new Cell(), "a");
        Assert.Equal(["", "Cell Exclusive"], clerk.Seen);
    }

    public static async Task RepeatableReadKeepsOnlyTheKeysThatAreThere()
    {
        var clerk = new Clerk();
        Assert.Equal(7, await clerk.Total("c"));
        Assert.Equal(" IntentionShared, [a] Shared, [b] Shared", Assert.Single(clerk.Seen));
    }

    public static async Task AnAsyncInsertionAwaitsItsGap()
    {
        var (clerk, gate) = (new Clerk(), new TaskCompletionSource());
        var reader = clerk.Manager.RunAsync(async tx =>
        {
            await clerk.Prices.LockRangeAsync(tx, 2, 4);
            await gate.Task;
        });
        var writer = clerk.Insert(3);
        Assert.False(writer.IsCompleted);
        gate.SetResult();
        await Task.WhenAll(reader, writer);
        Assert.Equal(1, clerk.Prices[3]);
    }
}
