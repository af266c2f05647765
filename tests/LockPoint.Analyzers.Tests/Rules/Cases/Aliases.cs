#pragma warning disable LP5001, LP5002

public partial class Aliases
{
    private Cell current = new();
    private readonly Cell own = new();
    private Cell Own => own;
    private static Cell Same(Cell cell) => cell;
    private sealed record Pair(Cell First, Cell Second);

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Ordered(Transaction tx, Cell a, Cell b, bool swap)
    {
        var (first, second) = swap ? (b, a) : (a, b);
        tx.Lock(first, Exclusive);
        tx.Lock(second, Exclusive);
        a.N = b.N;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Swapped(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Exclusive);
        (a, b) = (b, a);
        b.N = 1;
        a.N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Tuples(Transaction tx, Cell a, Cell b)
    {
        var pair = (Left: a, Right: b);
        tx.Lock(pair.Left, Exclusive);
        a.N = 1;
        pair.Item2.N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void RecordsAndAnonymousTypes(Transaction tx, Cell a, Cell b)
    {
        var pair = new Pair(a, b);
        var wrapped = new { Inner = b };
        tx.Lock(pair.First, Exclusive);
        tx.Lock(wrapped.Inner, Exclusive);
        var (x, y) = pair;
        x.N = y.N;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Coalesced(Transaction tx, Cell? a, Cell b)
    {
        tx.Lock(a ?? b, Exclusive);
        (a ?? b).N = b.IsHot ? 1 : 2;
        a ??= b;
        a.N++;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void EitherOne(Transaction tx, Cell a, Cell b, bool first)
    {
        tx.Lock(first ? a : b, Exclusive);
        a.N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ThroughPropertiesAndHelpers(Transaction tx)
    {
        tx.Lock(Own, Exclusive);
        Same(this.own).N = 1;
        IResource general = own;
        tx.Unlock(general);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void FieldIsReassigned(Transaction tx, Cell a)
    {
        tx.Lock(current, Exclusive);
        current.N = 1;
        current = a; // LP4009
        current.N = 1; // LP4001
    }

    private static void Pick(Cell from, out Cell to) => to = from;
    private static void Swap(ref Cell x, ref Cell y) => (x, y) = (y, x);

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void OutAndRef(Transaction tx, Cell a, Cell b)
    {
        Pick(a, out var picked);
        tx.Lock(picked, Exclusive);
        Swap(ref a, ref b);
        b.N = 1;
        a.N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void RefLocal(Transaction tx, Cell a, Cell b)
    {
        ref var alias = ref a;
        tx.Lock(a, Exclusive);
        alias = b; // LP9001
        a.N = 1; // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ChangedInALambda(Transaction tx, Cell a, Cell b)
    {
        Action change = () => a = b;
        tx.Lock(a, Exclusive);
        a.N = 1;
        change();
        a.N = 2; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void SecondLockOnlyIfDifferent(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Exclusive);
        if (a != b) tx.Lock(b, Exclusive);
        a.N = b.N;
        if (a != b) tx.Unlock(b);
        tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ATestOfIdentityChangesNothing(Transaction tx, Cell a, Cell b)
    {
        var same = a == b;
        tx.Lock(a, Exclusive);
        tx.Lock(b, Exclusive);
        tx.Unlock(a);
        b.N = same ? 1 : 0;
        tx.Unlock(b);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Elements(Transaction tx, Cell[] cells, Dictionary<string, Cell> byName, int i, int j, string name)
    {
        tx.Lock(cells[i], Exclusive);
        tx.Lock(cells[0], Exclusive);
        tx.Lock(byName[name], Exclusive);
        cells[i].N = cells[0].N + byName[name].N;
        if (byName.TryGetValue(name, out var found)) found.N++;
        cells[j].N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void IndexMoves(Transaction tx, Cell[] cells, int i)
    {
        tx.Lock(cells[i], Exclusive);
        i++;
        cells[i].N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ElementIsReplaced(Transaction tx, Cell[] cells, Cell other)
    {
        tx.Lock(cells[0], Exclusive);
        cells[0] = other;
        cells[0].N = 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ACopyKeepsItsMembers(Transaction tx, Cell a, Cell b)
    {
        var pair = new Pair(a, b);
        tx.Lock(a, Exclusive);
        (pair with { Second = a }).First.N++;
    }
}

public partial class Captured(Cell cell)
{
    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void PrimaryConstructorParameter(Transaction tx)
    {
        tx.Lock(cell, Exclusive);
        Bump(tx);
        tx.Unlock(cell);
    }

    private void Bump(Transaction tx) => cell.N++;
}
