public class Cursor(Cell first) { public Cell Current = first; }

public class Wrapper { private readonly Cell cell; public Wrapper(Cell cell) => this.cell = cell; public int Read() => cell.N; }

public class Logged(List<Cell> cells) : List<Cell>, IReadOnlyList<Cell>
{
    private int reads;

    Cell IReadOnlyList<Cell>.this[int index] => cells[index + (reads++ * 0)];
}

public partial class Copies
{
    [Transaction(InferLocks = false)]
    public int ACopyKeepsIndexes(Transaction tx, List<Cell> all) { tx.Lock(all.ToArray()[0], Shared); return all[0].N; }

    [Transaction(InferLocks = false)]
    public int ASortedCopyHasItsOwn(Transaction tx, List<Cell> all, int i)
    {
        var sorted = all.OrderBy(cell => cell.IsHot).ToList();
        tx.Lock(sorted[i], Shared);
        _ = sorted[i].N;
        return all[i].N; // LP4001
    }

    [Transaction(InferLocks = false)]
    public int AndSoHasACopyThatIsReversed(Transaction tx, List<Cell> all)
    {
        var copy = all.ToList();
        copy.Reverse();
        tx.Lock(copy[0], Shared);
        return all[0].N; // LP4001
    }

    [Transaction(InferLocks = false)]
    public int BothOfASortedPair(Transaction tx, Cell a, Cell b)
    {
        var pair = new[] { a, b }.OrderBy(cell => cell.IsHot).ToArray();
        tx.Lock(pair[0], Shared);
        tx.Lock(pair[1], Shared);
        return a.N + b.N;
    }

    [Transaction(InferLocks = false)]
    public int OneOfAPairSortedInPlace(Transaction tx, Cell a, Cell b)
    {
        List<Cell> pair = [a, b];
        pair.Sort((left, right) => left.IsHot.CompareTo(right.IsHot)); // LP9001
        tx.Lock(pair[0], Shared);
        return a.N;
    }

    [Transaction(InferLocks = false)]
    public int APartMayCoverAnIndex(Transaction tx, Cell[] all) { tx.LockAll(all[..2], Shared); return all[1].N; } // LP9001
}

public partial class OnEntry
{
    [Transaction(Protocol.ConservativeTwoPhase)]
    public void UsedBeforeItChanges(Transaction tx, Cursor cursor, Cell next) { cursor.Current.N++; cursor.Current = next; }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void UsedAfterItChanges(Transaction tx, Cursor cursor, Cell next) { cursor.Current = next; cursor.Current.N++; } // LP1004

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ChangesToOneThatIsNamed(Transaction tx, Cursor cursor, Cell next) { next.N++; cursor.Current = next; cursor.Current.N++; }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void SortsACopy(Transaction tx, List<Cell> all)
    {
        var copy = all.ToList();
        copy.Sort((left, right) => left.N - right.N);
        foreach (var cell in copy) cell.N++;
    }

    [Transaction(Protocol.ConservativeTwoPhase)] public void Picks(Transaction tx, List<Cell> all) => all.MaxBy(cell => cell.N)!.N--;
    [Transaction(Protocol.ConservativeTwoPhase)] public int Wraps(Transaction tx, Cell a) => new Wrapper(a).Read();
    [Transaction(Protocol.ConservativeTwoPhase, InferLocks = false)] public void LocksLate(Transaction tx, Cell a) { a.N++; tx.Lock(a, Exclusive); }
    [Transaction(Protocol.ConservativeTwoPhase)] public void ReadsAhead(Transaction tx, IReadOnlyList<Cell> all) => all[0].N++; // LP9001
}

public partial class ThroughTables
{
    [Transaction(InferLocks = false)]
    public int Tabulated(Transaction tx, List<Cell> cells)
    {
        foreach (var cell in cells) tx.Lock(cell, Shared);
        return cells.ToDictionary(cell => cell.GetHashCode())[1].N; // LP9001
    }

    [Transaction(InferLocks = false)]
    public int Spanned(Transaction tx, Memory<Cell> cells)
    {
        tx.Lock(cells.Span[0], Shared);
        return cells.Span[0].N;
    }

    [Transaction(InferLocks = false)]
    public int Keys(Transaction tx, Dictionary<Cell, int> due)
    {
        foreach (var cell in due.Keys) tx.Lock(cell, Shared); // LP9001
        return due.Keys.Sum(cell => cell.N);
    }
}
