[Resource]
public partial class Depot
{
    public Depot()
    {
        Stock = new(this) { ["nails"] = 1 };
        Stock["screws"] = 2;
    }

    public GuardedDictionary<string, int> Stock { get; }
}

[Resource(Scheme.Optimistic)]
public partial class Hopeful
{
    public Hopeful() => Under = new(this);

    public GuardedDictionary<int, int> Under { get; }
}

public partial class Tables
{
    private readonly GuardedDictionary<int, List<int>> lists = new(); // LP0003
    private static readonly GuardedDictionary<int, int> Common = new() { [1] = 1 };
    private readonly GuardedDictionary<string, int> counts = new(StringComparer.Ordinal);
    private readonly GuardedDictionary<int, Cell> cells = [];
    private readonly GuardedSortedDictionary<int, int> book = new();
    private IEnumerable<int>? kept;

    [Transaction(Protocol.TwoPhase)]
    public void EachUseAfterARelease(Transaction tx, Cell a, string key, int pick)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        if (pick == 0) _ = counts[key]; // LP1001
        if (pick == 1) counts.Remove(key); // LP1001
        if (pick == 2) _ = counts.Count; // LP1001
        if (pick == 3) foreach (var pair in counts) { } // LP1001
        if (pick == 4) _ = counts.Sum(pair => pair.Value); // LP1001
        if (pick == 5) _ = book.Range(1, 2); // LP1001
        if (pick == 6) counts.Clear(); // LP1001
        if (pick == 7) { KeyValuePair<string, int>[] all = [.. counts]; } // LP1001
        if (pick == 8) _ = counts is { Count: 0 }; // LP1001
        if (pick == 9) _ = Has(key); // LP1001
    }

    [Transaction(Protocol.TwoPhase)]
    public void AKeyStaysLocked(Transaction tx, Cell a, string key, string other)
    {
        counts[key] = 1;
        _ = counts.ContainsKey("x");
        _ = book.Range(1, 5);
        tx.Lock(a, Shared);
        tx.Unlock(a);
        counts[key]++;
        _ = Has(key) && Has("x") && book.Range(1, 5).Count > 0;
        counts["x"] = 1; // LP1001
        _ = counts[other]; // LP1001
    }

    [Transaction(InferLocks = false)]
    public void ByHand(Transaction tx, Depot depot, string key, string other)
    {
        counts.LockKey(tx, key, Exclusive);
        counts[key] = counts.GetValueOrDefault(key) + 1;
        _ = counts[other]; // LP4001
        book.LockRange(tx, 1, 5);
        _ = book.Range(1, 5);
        _ = book.Count; // LP4001
        tx.Lock(depot, Shared);
        _ = depot.Stock[key] + depot.Stock.Count;
        depot.Stock[key] = 1; // LP4001
    }

    [Transaction(InferLocks = false)]
    public void TheWholeCoversEveryKey(Transaction tx)
    {
        tx.Lock(counts, Exclusive);
        foreach (var (key, value) in counts) counts[key] = value + 1;
        counts.Clear();
    }

    [Transaction]
    public void ItsParentComesFirst(Transaction tx, Depot depot, Depot other, GuardedDictionary<int, int> given)
    {
        tx.Lock(depot, IntentionShared);
        tx.Lock(depot.Stock, Shared);
        tx.LockAll([other.Stock, given], Shared);
    }

    [Transaction]
    public void NoParentHeld(Transaction tx, Depot depot) => tx.Lock(depot.Stock, Shared); // LP3001

    [Transaction]
    public void ParentUnknown(Transaction tx, GuardedDictionary<int, int> given) => tx.Lock(given, Shared); // LP9001

    [Transaction(InferLocks = false)]
    public int CoverUnknown(Transaction tx, Shop shop, GuardedDictionary<int, int> given)
    {
        tx.Lock(shop, Shared);
        return given[1]; // LP9001
    }

    [Transaction(Protocol.TwoPhase)]
    public void AKeyHoldsItsDictionaryBack(Transaction tx, string key)
    {
        tx.Lock(counts, IntentionExclusive);
        counts[key] = 1;
        tx.Unlock(counts); // LP3003
    }

    [Transaction(Protocol.TwoPhase)]
    public void ReleasedWhileEnumerating(Transaction tx)
    {
        tx.Lock(counts, Shared);
        var query = counts.Where(pair => pair.Value > 0);
        tx.Unlock(counts);
        _ = query.Count(); // LP1001
    }

    [Transaction(Protocol.TwoPhase)]
    public void AValueIsKnownByItsKey(Transaction tx, int id)
    {
        if (cells.ContainsKey(id)) tx.Lock(cells[id], Shared);
        if (cells.ContainsKey(id)) tx.Unlock(cells[id]);
    }

    [Transaction(Protocol.TwoPhase)]
    public int BehindAnInterface(Transaction tx, Cell a)
    {
        IDictionary<string, int> plain = counts; // LP9001
        tx.Lock(a, Shared);
        tx.Unlock(a);
        return plain["x"];
    }

    [Transaction(Protocol.TwoPhase)]
    public void ANewOneNeedsNoLock(Transaction tx, Cell a)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        var made = new GuardedDictionary<int, int> { [1] = 2 };
        made[2] = made.Count;
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void Conservative(Transaction tx, string key, string[] keys)
    {
        counts[key] = book.Range(1, 2).Count;
        foreach (var each in keys) counts[each] = 1;
        foreach (var pair in Common) _ = Common[pair.Key];
        counts[key + "!"] = 1; // LP1004
    }

    [Transaction(Protocol.Tree)]
    public int OtherScheme(Transaction tx) => counts["x"]; // LP0004

    [Transaction]
    public IEnumerable<int> Lazy(Transaction tx) => counts.Select(pair => pair.Value); // LP4004

    [Transaction]
    public IEnumerable<int> Copied(Transaction tx) => counts.Values.Where(value => value > 0);

    [Transaction]
    public void Kept(Transaction tx) => kept = counts.Select(pair => pair.Value); // LP4004

    [Transaction]
    public async Task Awaited(Transaction tx, string key, Func<Task<string>> find)
    {
        var found = await find();
        counts[found] = counts[key] + book.Range(1, 2).Count;
        foreach (var (name, value) in counts) counts[name] = value;
        counts[await find()] = 1; // LP4007
    }

    public Task InALambda(string key) => LockManager.Default.RunAsync(async tx =>
    {
        await counts.LockKeyAsync(tx, key, Exclusive);
        counts[key] = 1;
        await tx.LockAllAsync([book], Shared);
        _ = book.Count;
        counts.LockKey(tx, "y", Shared); // LP4007
        _ = counts["x"]; // LP4007
    });

    public int Outside(string key)
    {
        var own = new GuardedDictionary<int, int>();
        own.Add(1, 1);
        own[2] = 2;
        var depot = new Depot { Stock = { ["tacks"] = 3 } };
        depot.Stock["pins"] = 4;
        counts[key] = 1; // LP4002
        counts.Remove(key); // LP4002
        _ = counts.Count;
        return counts.ContainsKey(key) ? counts[key] : 0; // LP4003
    }

    private bool Has(string key) => counts.TryGetValue(key, out _);
}

public record Sku(string Maker, int Number);

public class Session
{
    private readonly GuardedDictionary<string, int> shared;
    private readonly GuardedDictionary<string, int> own;

    public Session(GuardedDictionary<string, int> given)
    {
        (shared, own) = (given, new());
        own["n"] = 1;
        shared["n"] = 1; // LP4002
        Action<string, int> add = given.Add; // LP4002
    }
}

public partial class KeyShapes
{
    private readonly GuardedDictionary<string, int> names = new();
    private readonly GuardedDictionary<(int, string), int> pairs = new();
    private readonly GuardedDictionary<Sku, Cell> skus = new();
    private readonly GuardedSortedDictionary<int, int> book = new();

    [Transaction(InferLocks = false)]
    public void LockedInOneLoopAndUsedInAnother(Transaction tx, string[] keys, string[] others)
    {
        foreach (var key in keys) names.LockKey(tx, key, Exclusive);
        foreach (var key in keys) names[key] = 1;
        for (var i = 0; i < keys.Length; i++) names[keys[i]]++;
        foreach (var key in others) names[key] = 1; // LP4001
    }

    [Transaction(InferLocks = false)]
    public void WrittenOutTwice(Transaction tx, int n, string text)
    {
        pairs.LockKey(tx, (n, text), Exclusive);
        pairs[(n, text)] = 1;
        pairs[(n, "other")] = 1; // LP4001
        names.LockKey(tx, $"user {n}", Exclusive);
        names[$"user {n}"] = 1;
        names[$"group {n}"] = 1; // LP4001
    }

    [Transaction(InferLocks = false)]
    public void TheValuesStayTheSameUnderTheLock(Transaction tx)
    {
        tx.Lock(skus, Shared);
        tx.LockAll(skus.Values, Exclusive);
        foreach (var cell in skus.Values) cell.N++;
        book.LockRange(tx, 1, 9);
        _ = book[5]; // LP9001
    }

    [Transaction]
    public async Task Awaited(Transaction tx, int n, string text)
    {
        pairs[(n, text)] = 1;
        var sku = new Sku(text, n);
        var pair = (n + 1, text);
        _ = skus.ContainsKey(sku) && Has(sku) && pairs.ContainsKey(pair);
        _ = new Dictionary<string, int>(names);
        IDictionary<string, int> plain = names; // LP4007
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void AListOfKeysThatChanges(Transaction tx, List<string> keys, string[] others, List<int> log)
    {
        keys.Add("index");
        log.Add(1);
        foreach (var key in others) names[key] = 1;
        foreach (var key in keys) names[key] = 1; // LP1004
    }

    [Transaction(InferLocks = false)]
    public string Serialized(Transaction tx) => System.Text.Json.JsonSerializer.Serialize(names); // LP4001

    [Transaction(Protocol.Optimistic)]
    public int OtherScheme(Transaction tx) => ((IReadOnlyDictionary<string, int>)names).Count; // LP0004

    private bool Has(Sku sku) => skus.ContainsKey(sku);
}

public partial class Generic<TKey, TValue>
    where TKey : notnull
{
    private readonly GuardedDictionary<TKey, TValue> table = new();

    public record Request(TKey Key, TValue Value);

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void Put(Transaction tx, Request one, Request[] more)
    {
        table[one.Key] = one.Value;
        foreach (var request in more) table[request.Key] = request.Value;
    }
}
