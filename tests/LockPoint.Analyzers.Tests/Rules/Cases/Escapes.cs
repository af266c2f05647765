#pragma warning disable LP5001, LP5002, CS0067

public partial class Escapes
{
    private Transaction kept;
    private Func<int>? later;
    private readonly List<Action> queue = [];
    private event Action? Changed;

    private void Keep(Transaction tx) => kept = tx;
    private static void Spawn(Action work) => new Thread(() => work()).Start();
    private static void Start(Action work) => Task.Run(work);
    private static IEnumerable<int> Values(Cell[] cells) => cells.Select(cell => cell.N);
    private static int Peek(Cell cell) => cell.N;

    [Transaction]
    public void ToFields(Transaction tx, Cell a)
    {
        Keep(tx); // LP4004
        later = () => a.N; // LP4004
        later = () => 1; // LP4009
        queue.Add(() => a.N++); // LP4004
        Changed += () => a.N++; // LP4004
    }

    [Transaction]
    public void ToThreads(Transaction tx, Cell a, Cell[] cells)
    {
        var copy = a.N;
        _ = Task.Run(() => copy + 1);
        Parallel.ForEach(cells, cell => cell.N++); // LP4004
        _ = cells.AsParallel().Sum(Peek); // LP4004
        ThreadPool.QueueUserWorkItem(_ => tx.Lock(a, Shared)); // LP4004
        Start(() => a.N++); // LP4004
        Spawn(() => a.N++); // LP4004
        _ = Task.Run(() => Plain(a)); // LP4012
    }

    [Transaction]
    public void Plain(Transaction tx, Cell a)
    {
        a.N++;
    }

    [Transaction]
    public void ToCallbacks(Transaction tx, Cell a)
    {
        tx.OnCommit(() => tx.Unlock(a)); // LP4004
        tx.OnCommit(() => Console.WriteLine(tx.Attempt));
        tx.OnCommit(() => Plain(a));
    }

    [Transaction]
    public IEnumerable<int> AQueryFromAHelper(Transaction tx, Cell[] cells)
    {
        return Values(cells); // LP4004
    }

    [Transaction]
    public IEnumerable<Cell> AQueryExpression(Transaction tx, Cell[] cells)
    {
        var rich = from cell in cells where cell.N > 0 select cell;
        return rich.Take(3); // LP4004
    }

    [Transaction]
    public IEnumerable<int> AMethodGroup(Transaction tx, Cell[] cells)
    {
        return cells.Select(Peek); // LP4004
    }

    [Transaction]
    public (int, Func<int>) InATuple(Transaction tx, Cell a)
    {
        return (1, () => a.N); // LP4004
    }

    [Transaction]
    public IEnumerable<int> AList(Transaction tx, Cell[] cells)
    {
        return Values(cells).ToList().Where(n => n > 0);
    }

    [Transaction]
    public Transaction TheHandleItself(Transaction tx)
    {
        return tx; // LP4004
    }

    private static void Log(string text) => Console.WriteLine(text);

    [Transaction]
    public void Output(Transaction tx, Cell a, System.IO.StreamWriter file, System.Net.Http.HttpClient client)
    {
        Log("moved"); // LP4005
        file.WriteLine(a.N); // LP4005
        _ = client.PostAsync("audit", null); // LP4005
        new System.IO.StringWriter().Write(a.N);
        _ = System.IO.File.Exists("x");
        tx.OnRollback(() => Log("undone"));
    }

    private static async Task BumpAsync(Transaction tx, Cell cell) { await Task.Yield(); cell.N++; }

    [Transaction]
    public async Task Joinable(Transaction tx, Cell a) { await Task.Yield(); a.N++; }

    [Transaction]
    public async Task TasksSideBySide(Transaction tx, Cell a, Cell b, Cell[] cells)
    {
        _ = (a.N = 0, b.N = 0);
        _ = BumpAsync(tx, a); // LP4004
        _ = Joinable(a); // LP4004
        await Task.WhenAll(cells.Select(cell => Joinable(cell))); // LP4004
        var early = BumpAsync(tx, a); // LP4004
        b.N++;
        await early;
        var next = BumpAsync(tx, a);
        await next;
        await (a.IsHot ? BumpAsync(tx, a) : Joinable(b)).ConfigureAwait(false);
        await Task.WhenAll(Task.Delay(1), Task.Delay(2));
    }

    [Transaction]
    public void AnOutParameter(Transaction tx, Cell[] cells, out IEnumerable<int> values) => values = Values(cells); // LP4004

    private readonly struct Guard : IDisposable
    {
        private readonly Transaction tx;
        private readonly Cell cell;

        public Guard(Transaction tx, Cell cell) { this.tx = tx; this.cell = cell; tx.Lock(cell, Exclusive); }

        public void Dispose() => tx.Unlock(cell);
    }

    private Guard guard;

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AGuardStaysInside(Transaction tx, Cell a, Cell b)
    {
        guard = new Guard(tx, b); // LP4004
        using (new Guard(tx, a)) a.N++;
        a.N++; // LP4001
    }
}

public partial class Enlisting
{
    [Transaction]
    public async Task InTheBody(Transaction tx, System.Data.Common.DbConnection connection)
    {
        await using var database = await connection.BeginTransactionAsync();
        tx.Enlist(database); // LP4008
    }

    [Transaction]
    public void Committed(Transaction tx, System.Data.Common.DbConnection connection)
    {
        var database = connection.BeginTransaction();
        tx.Enlist(database); // LP4008
        database.Commit();
    }

    [Transaction]
    public void Closed(Transaction tx, System.Data.Common.DbDataSource source)
    {
        using var connection = source.OpenConnection();
        tx.Enlist(connection.BeginTransaction()); // LP4008
    }

    [Transaction]
    public void ClosedAfterwards(Transaction tx, System.Data.Common.DbDataSource source)
    {
        var connection = source.OpenConnection();
        tx.OnCommit(() => connection.Dispose());
        tx.OnRollback(connection.Dispose);
        var database = connection.BeginTransaction();
        tx.Enlist(database);
        database.Rollback("savepoint");
    }

    public void AroundTheTransaction(System.Data.Common.DbConnection connection)
    {
        using var database = connection.BeginTransaction();
        LockManager.Default.Run(tx => tx.Enlist(database));
    }
}
