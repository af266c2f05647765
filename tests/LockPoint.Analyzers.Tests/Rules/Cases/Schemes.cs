[Resource(Scheme.Multiversion)]
public partial class Ledger
{
    [Guarded] public partial int N { get; set; }

    [RequiresLock(Exclusive)] public void Add() => N++;

    [RequiresLock(Exclusive)] public void Print() => Console.WriteLine(N);
}

[Resource(Scheme.TwoVersion)]
public partial class Board
{
    [Guarded] public partial int N { get; set; }
}

public partial class Schemes
{
    private readonly GuardedDictionary<int, int> table = new();

    [Transaction(Protocol.MultiversionTimestamp)]
    public void Fine(Transaction tx, Ledger a, Ledger b)
    {
        a.N = b.N;
        a.Add();
        tx.OnCommit(() => Console.WriteLine(tx.Attempt));
    }

    [Transaction(Protocol.Snapshot)]
    public async Task<int> NeverBlocks(Transaction tx, Func<Task<Ledger>> find) => (await find()).N;

    [Transaction(Protocol.TwoVersionLocking)]
    public async Task MayBlock(Transaction tx, Board board, Func<Task<Board>> find)
    {
        board.N++;
        (await find()).N = 1; // LP4007
    }

    [Transaction(Protocol.Snapshot)]
    public void LockCalls(Transaction tx, Ledger a)
    {
        tx.Lock(a, Exclusive); // LP0005
        Release(tx, a); // LP0005
        a.Print(); // LP0005
    }

    [Transaction(Protocol.Optimistic)]
    public int OtherSchemes(Transaction tx, Ledger a, Cell cell)
    {
        var n = a.N; // LP0004
        n += cell.N; // LP0004
        return n + table[1] + table.Count; // LP0004
    }

    [Transaction]
    public int Locking(Transaction tx, Ledger a) => a.N; // LP0004

    [Transaction(Protocol.Tree)]
    public void ASetInATree(Transaction tx, Twig a) => tx.LockAll([a], Exclusive); // LP0005

    [Transaction(Protocol.TimestampOrdering, InferLocks = false)]
    public void NothingToInfer(Transaction tx) { } // LP0001

    [Transaction(Protocol.Snapshot)]
    public void Repeats(Transaction tx) => Console.WriteLine(); // LP4005

    public void InALambda(Ledger a) => LockManager.Default.Run(tx => tx.TryLock(a, Shared), Protocol.Snapshot); // LP0005

    private static void Release(Transaction tx, Ledger a) => tx.Unlock(a);
}

public interface ICounter
{
    int Count { get; }
}

[Resource(Scheme.Timestamp)]
public partial class StampedCounter : ICounter
{
    [Guarded] public partial int Count { get; set; }
}

[Resource(Scheme.Optimistic)]
public partial class OptimisticCounter : ICounter
{
    [Guarded] public partial int Count { get; set; }
}

public partial class Counters
{
    [Transaction(Protocol.Optimistic)]
    public int OneFits(Transaction tx, ICounter counter) => counter.Count; // LP9001

    [Transaction(Protocol.Snapshot)]
    public int NoneFits(Transaction tx, ICounter counter) => counter.Count; // LP0004
}

[Resource(Scheme.Optimistic)]
public partial record Watched // LP0002
{
    public event Action? Changed { add { } remove { } }

    [Guarded] public partial int N { get; set; }
}
