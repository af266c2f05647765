public sealed record Job(int Id, string Name);

public sealed class Loose { public int N { get; set; } }

[Resource]
public partial class Depot
{
    private readonly GuardedList<Cell> cells = [];
    private readonly GuardedQueue<Job> jobs = new();
    private readonly GuardedStack<int> undo = new(8);
    private readonly GuardedHashSet<string> names = new(StringComparer.Ordinal);
    private readonly GuardedPriorityQueue<Job, int> urgent = new();
    private readonly GuardedLinkedList<Job> recent = new();
    [Child] private readonly GuardedDictionary<int, GuardedLinkedListNode<Job>> index = new();
    [Child] private readonly GuardedSortedDictionary<int, int> levels = new();
    private readonly GuardedList<Loose> loose = []; // LP0003
    private readonly GuardedQueue<Action> work = new();

    public Depot() { undo.Push(1); names.Add("a"); }

    [Guarded] public partial int Total { get; set; }

    public int Waiting => jobs.Count;

    public int Both => jobs.Count + undo.Count; // LP4003

    public Job[] Spread => [.. jobs]; // LP4003

    public static int[] PrivateSpread() { var own = new GuardedList<int> { 1 }; return [.. own]; }

    public Task Outside() => Task.Run(() => jobs.Enqueue(new(1, ""))); // LP4002

    public Task OutsideFromTheEnd() => Task.Run(() => cells[^1] = new()); // LP4002

    public static int Private() { var own = new GuardedList<int> { 1 }; own.Add(2); return own.Count; }

    [Transaction] public void Put(Transaction tx, Job job) { jobs.Enqueue(job); urgent.Enqueue(job, job.Id); names.Add(job.Name); Total++; }

    [Transaction] public int Sum(Transaction tx) => cells.Sum(cell => cell.N) + cells[0].N + cells[^1].N + cells[1..].Count;

    [Transaction] public int Prune(Transaction tx) { cells.Sort((a, b) => a.N - b.N); return cells.RemoveAll(cell => cell.N == 0); }

    [Transaction] public void ThroughAnInterface(Transaction tx) => Append(cells);

    private static void Append(IList<Cell> list) => list.Add(new());

    [Transaction] public int Match(Transaction tx) => cells is [var first, ..] ? first.N : 0;

    [Transaction]
    public async Task<Job?> Touch(Transaction tx, int id)
    {
        await Task.Yield();
        if (!index.TryGetValue(id, out var node)) return null;
        recent.Remove(node);
        recent.AddFirst(node);
        return node.Value;
    }

    [Transaction] public async Task<Job> Alone(Transaction tx, GuardedLinkedListNode<Job> node) { await Task.Yield(); return node.Value; } // LP4007

    [Transaction]
    public async Task<int> Drain(Transaction tx, string name)
    {
        await Task.Yield();
        while (jobs.TryDequeue(out var job)) undo.Push(job.Id);
        foreach (var level in levels.Ascending(3)) undo.Push(level.Value);
        return names.Contains(name) ? levels.First().Key : 0;
    }

    [Transaction] public void Keeps(Transaction tx) => work.Enqueue(() => tx.OnCommit(() => { })); // LP4004

    [Transaction] public IEnumerable<Cell> Leaks(Transaction tx) => cells.Where(cell => cell.IsHot); // LP4004

    [Transaction] public IEnumerable<KeyValuePair<int, int>> LeaksAWalk(Transaction tx) => levels.Descending(); // LP4004

    [Transaction(Protocol.ConservativeTwoPhase)]
    public int Declared(Transaction tx, string name) { names.Remove(name); undo.Push(1); return levels.Last().Key + jobs.Count; }

    [Transaction(InferLocks = false)]
    public void TheOwnersLockCovers(Transaction tx) { tx.Lock(this, Exclusive); undo.Push(jobs.Count); names.Add("b"); levels[1] = 1; }

    [Transaction(InferLocks = false)]
    public void NeedsTheOwner(Transaction tx) => tx.Lock(jobs, Exclusive); // LP3001

    [Transaction(InferLocks = false)]
    public void TooWeak(Transaction tx)
    {
        tx.Lock(this, Shared);
        _ = jobs.Peek();
        _ = jobs.Dequeue(); // LP4001
    }

    [Transaction(InferLocks = false)] public bool UnlockedPattern(Transaction tx) => cells is []; // LP4001

    [Transaction(InferLocks = false)] public Cell UnlockedFromTheEnd(Transaction tx) => cells[^1]; // LP4001

    [Transaction(InferLocks = false)] public int UnlockedCopy(Transaction tx) => new GuardedList<Job>(jobs).Count; // LP4001

    [Transaction(InferLocks = false)]
    public void ElementsDiffer(Transaction tx)
    {
        tx.Lock(this, Exclusive);
        tx.Lock(cells[0], Exclusive);
        cells[1].N++; // LP9001
    }

    [Transaction(InferLocks = false)]
    public void APredicateRuns(Transaction tx, Cell other)
    {
        tx.Lock(this, Exclusive);
        cells.RemoveAll(_ => other.N == 0); // LP4001
    }

    [Transaction(InferLocks = false)]
    public void AWriteChangesTheCount(Transaction tx, Job job, Cell other)
    {
        tx.Lock(this, Exclusive);
        jobs.Enqueue(job);
        if (jobs.Count == 1) tx.Lock(other, Exclusive);
        jobs.Enqueue(job);
        if (jobs.Count == 1) other.N++; // LP4001
    }

    [Transaction(Protocol.Snapshot)] public int OtherScheme(Transaction tx) => jobs.Count; // LP0004
}

[Resource(Scheme.Multiversion)]
public partial class Ledger
{
    private readonly GuardedList<int> entries = [];
    [Child] private readonly GuardedDictionary<int, int> marked = new();
    private readonly GuardedDictionary<int, int> alone = new();
    private readonly GuardedDictionary<int, int> given;

    [Child] private readonly GuardedDictionary<int, GuardedList<int>> groups = new();

    public GuardedList<int> Loaded { get; init; } = [];

    public Ledger() => given = new(this);

    [Transaction(Protocol.MultiversionTimestamp)]
    public async Task Post(Transaction tx, int key) { await Task.Yield(); entries.Add(key); marked[key] = given.Count; Bump(given); }

    [Transaction(Protocol.Snapshot)] public int Report(Transaction tx, GuardedDictionary<int, int> any) => marked.Values.Sum() + any[1];

    [Transaction(Protocol.Snapshot)] public int Alone(Transaction tx) => alone[1]; // LP0004

    [Transaction(Protocol.Snapshot)] public void AloneInAHelper(Transaction tx) => Bump(alone); // LP0004

    [Transaction] public int Locked(Transaction tx) => marked[1]; // LP0004

    [Transaction(Protocol.Optimistic)] public int NoSuchParent(Transaction tx, GuardedList<int> any) => any[0]; // LP0004

    [Transaction(Protocol.Snapshot)] public int Nested(Transaction tx) => groups[1].Count; // LP9001

    [Transaction(Protocol.Snapshot)] public int Replaced(Transaction tx) => Loaded.Count; // LP9001

    private static void Bump(GuardedDictionary<int, int> table) => table[0] = 1;
}

public class Plain;

[Resource]
public partial class Derived : Plain
{
    private readonly GuardedList<int> standsAlone = [];
    [Child] private readonly GuardedList<int> marked = []; // LP0002

    [Transaction(InferLocks = false)] public void Add(Transaction tx) { tx.Lock(standsAlone, Exclusive); standsAlone.Add(1); }
}

[Resource]
public partial class Marks
{
    [Child] private static readonly GuardedDictionary<int, int> Shared = new(); // LP0002
    [Child] private readonly GuardedDictionary<int, int> borrowed = Shared; // LP0002
    [Child] private readonly int number = 1; // LP0002
}

[Resource] public partial class Generic<T>(int capacity) : IDisposable
{
    public GuardedQueue<T> Items { get; } = new(capacity);

    public void Dispose() { }
}

public partial class Background(Ledger ledger)
{
    private readonly GuardedList<int> under = new(ledger);

    [Transaction(Protocol.Snapshot)] public int UnderAnother(Transaction tx) => under.Count;

    [Transaction] public async Task<int> AwaitsTheOwner(Transaction tx, Depot depot) { await Task.Yield(); depot.Put(new(1, "")); return depot.Waiting; }

    [Transaction] public async Task Pays(Transaction tx, Cell cell, Func<Task> pay) { cell.N++; await pay(); }

    public Task Start() => Task.Run(async () => await ledger.Post(1));
}
