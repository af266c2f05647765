[Resource(Scheme.Optimistic)] public partial class Tally { [Guarded] public partial int Count { get; set; } }

public partial class Handlers
{
    private readonly Tally tally = new();
    private readonly Cell cell = new();
    private readonly Lazy<long> opening;

    public Handlers()
    {
        Counted += Count;
        Noted += () => Console.WriteLine(cell.N);
        opening = new(() => cell.N);
        Task.Run(() => Count());
    }

    public event Action? Counted;
    public event Action? Noted;

    public IEnumerable<short> Levels => new[] { cell }.Select(one => (short)one.N);

    [Transaction(Protocol.Optimistic)] public void Count(Transaction tx) => tally.Count++;

    [Transaction] public void RaisesAnotherScheme(Transaction tx, Cell a) { a.N++; Counted?.Invoke(); } // LP9001
    [Transaction] public void RaisesItsOwnScheme(Transaction tx, Cell a) { a.N++; Noted?.Invoke(); }
    [Transaction] public int RunsWhatItIsGiven(Transaction tx, Func<int, int> map) => map(1); // LP9001
    [Transaction] public byte RunsSomethingElse(Transaction tx, Func<byte> make) => make();

    public int Caller() => RunsWhatItIsGiven(n => n + tally.Count);

    [Transaction] public long AsksALazy(Transaction tx) => opening.Value;
    [Transaction(Protocol.ConservativeTwoPhase)] public long AsksALazyTooLate(Transaction tx) => opening.Value; // LP9001
    [Transaction(Protocol.ConservativeTwoPhase)] public string AsksAnotherLazy(Transaction tx, Lazy<string> name) => name.Value;

    [Transaction(InferLocks = false)] public short MayRunAQuery(Transaction tx, IEnumerable<short> levels) => levels.Max(); // LP9001
    [Transaction(InferLocks = false)] public double NoQueryFits(Transaction tx, IEnumerable<double> weights) => weights.Sum();
    [Transaction(InferLocks = false)] public int AListIsNoQuery(Transaction tx, List<short> levels) => levels.Where(level => level > 0).Count();
}

public class Builder(IEnumerable<Cell> cells)
{
    private IEnumerable<Cell> query = cells;

    public Builder Positive() { query = query.Where(cell => cell.N > 0); return this; }
    public int Count() => query.Count();
}

public partial class UnknownCode
{
    private Builder? kept;

    [Transaction] public int Builds(Transaction tx, List<Cell> all) => new Builder(all).Positive().Count();
    [Transaction] public Builder BuildsAndReturns(Transaction tx, List<Cell> all) => new Builder(all).Positive(); // LP4004
    [Transaction] public void BuildsInAField(Transaction tx) => kept!.Positive(); // LP4004

    [Transaction(InferLocks = false)] public object GivesAResource(Transaction tx, Cell a) => new System.Data.DataSet().ExtendedProperties.Count + System.ComponentModel.TypeDescriptor.GetProperties(a).Count; // LP9001
    [Transaction] public int GivesItUnderInference(Transaction tx, Cell a) => System.ComponentModel.TypeDescriptor.GetProperties(a).Count;
    [Transaction(InferLocks = false)] public object KnownToLeaveItAlone(Transaction tx, Cell a) => Tuple.Create(a, new WeakReference(a), Task.FromResult(a));
    [Transaction(InferLocks = false)] public T Constructs<T>(Transaction tx) where T : class, new() => new T(); // LP9001

    [Transaction]
    public async Task<int[]> StartsTasksOnPlainValues(Transaction tx, Cell[] all)
    {
        await tx.LockAllAsync(all, Shared);
        return await Task.WhenAll(all.Select(cell => Twice(cell.N)));
    }

    [Transaction]
    public async Task<int[]> StartsTasksThatRead(Transaction tx, Cell[] all)
    {
        await tx.LockAllAsync(all, Shared);
        return await Task.WhenAll(all.Select(cell => Read(cell))); // LP4004
    }

    private static async Task<int> Twice(int n) { await Task.Yield(); return 2 * n; }
    private static async Task<int> Read(Cell cell) { await Task.Yield(); return cell.N; }
}
