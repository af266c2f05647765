using System.Data;

public partial class Levels
{
    private readonly GuardedDictionary<int, int> table = new();

    [Transaction(Protocol.TwoPhase, Isolation = IsolationLevel.ReadCommitted)]
    public void AShortReadIsNoLockAndNoRelease(Transaction tx, Cell a, Cell b, Cell c, Box box)
    {
        b.N = a.N + box.N;
        tx.Lock(c, Shared);
        tx.Unlock(c);
        b.N = a.N + box.N + table[1] + table.Count;
        tx.Unlock(a); // LP1005
        c.N = 1; // LP1001
    }

    [Transaction(InferLocks = false, Isolation = IsolationLevel.ReadUncommitted)]
    public void OnlyWritesNeedLocks(Transaction tx, Cell a, Cell b) => b.N = a.N; // LP4001

    [Transaction(Isolation = IsolationLevel.RepeatableRead)]
    public int RepeatableReadsKeepTheirs(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        return b.N; // LP1001
    }

    [Transaction(Isolation = IsolationLevel.ReadCommitted)]
    public int AJoinedCallKeepsItsOwnLevel(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        return Weakly(b) + Strongly(tx, b) + Strongly(b); // LP1001
    }

    [Transaction]
    public int AndCannotWeakenItsCallers(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        return Weakly(b); // LP1001
    }

    [Transaction(Isolation = IsolationLevel.ReadCommitted)]
    public int Weakly(Transaction tx, Cell a) => a.N;

    [Transaction]
    public int Strongly(Transaction tx, Cell a) => a.N;

    [Transaction(Protocol.ConservativeTwoPhase, Isolation = IsolationLevel.ReadCommitted)]
    public void ConservativeNamesOnlyItsWrites(Transaction tx, Cell a, Cell[] cells) => a.N = cells[a.N].N;

    [Transaction(Isolation = IsolationLevel.ReadCommitted)]
    public async Task<int> Awaited(Transaction tx, Cell a, Func<Task<Cell>> find)
    {
        a.N = a.N + table[1];
        return (await find()).N; // LP4007
    }

    [Transaction(Isolation = IsolationLevel.ReadUncommitted)]
    public async Task<int> NeverWaits(Transaction tx, Func<Task<Cell>> find) => (await find()).N;

    public int InALambda(Cell a, Cell b) => LockManager.Default.Run(
        tx =>
        {
            tx.Lock(a, Shared);
            tx.Unlock(a);
            return b.N;
        },
        IsolationLevel.ReadCommitted);

    [Transaction(Isolation = IsolationLevel.Snapshot)]
    public void NoSuchLevel(Transaction tx) { } // LP0001

    [Transaction(Protocol.Tree, Isolation = IsolationLevel.ReadCommitted)]
    public void NotTwoPhase(Transaction tx) { } // LP0001
}
