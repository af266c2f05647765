#pragma warning disable LP5001, LP5002

public partial class Loops
{
    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ByIndexBothWays(Transaction tx, Cell[] cells, List<Cell> more)
    {
        for (var i = 0; i < cells.Length; i++) tx.Lock(cells[i], Exclusive);
        for (var i = 0; i < more.Count; i++) tx.Lock(more[i], Shared);
        foreach (var cell in cells) cell.N = more.Sum(other => other.N);
        cells[0].N = cells[^1].N;
        for (var i = cells.Length - 1; i >= 0; i--) tx.Unlock(cells[i]);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AnotherCollection(Transaction tx, Cell[] cells, Cell[] others)
    {
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
        foreach (var cell in others) tx.Unlock(cell); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void LockingStopsEarly(Transaction tx, Cell[] cells, int n)
    {
        foreach (var cell in cells)
        {
            if (n-- == 0) break;
            tx.Lock(cell, Exclusive);
        }
        foreach (var cell in cells) tx.Unlock(cell); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void SameFilterTwice(Transaction tx, Cell[] cells)
    {
        foreach (var cell in cells) if (cell.IsHot) tx.Lock(cell, Exclusive);
        foreach (var cell in cells) if (cell.IsHot) cell.N++;
        foreach (var cell in cells) tx.Unlock(cell); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void UsedAfterTheReleasingLoop(Transaction tx, Cell[] cells)
    {
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
        foreach (var cell in cells) tx.Unlock(cell);
        foreach (var cell in cells) cell.N++; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ReadAndReleasedOneByOne(Transaction tx, List<Cell> cells)
    {
        cells.ForEach(cell => tx.Lock(cell, Shared));
        foreach (var cell in cells.OrderBy(cell => cell.N))
        {
            _ = cell.N;
            tx.Unlock(cell);
        }
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void SortedCopy(Transaction tx, Cell[] cells)
    {
        var sorted = cells.OrderBy(cell => cell.IsHot).ToList();
        foreach (var cell in sorted) tx.Lock(cell, Exclusive);
        foreach (var cell in cells.Where(cell => cell.N > 0)) cell.N--;
        foreach (var cell in cells.Reverse()) tx.Unlock(cell);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void FilteredCopy(Transaction tx, Cell[] cells)
    {
        var hot = cells.Where(cell => cell.IsHot).ToArray();
        foreach (var cell in hot) tx.Lock(cell, Exclusive);
        foreach (var cell in hot) cell.N++;
        foreach (var cell in cells) cell.N++; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void RemembersWhatItGot(Transaction tx, Cell[] cells)
    {
        var got = new List<Cell>();
        foreach (var cell in cells) if (tx.TryLock(cell, Exclusive)) got.Add(cell);
        foreach (var cell in got) cell.N++;
        foreach (var cell in got) tx.Unlock(cell);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Literal(Transaction tx, Cell a, Cell b)
    {
        foreach (var cell in new[] { a, b }) tx.Lock(cell, Exclusive);
        a.N = b.N;
        Cell[] both = [b, a];
        foreach (var cell in both) tx.Unlock(cell);
        tx.Unlock(a); // LP1005
    }

    private static void TakeAll(Transaction tx, params IEnumerable<Cell> cells)
    {
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ThroughParams(Transaction tx, Cell a, Cell b, Cell[] rest)
    {
        TakeAll(tx, a, b);
        TakeAll(tx, rest);
        a.N = b.N + rest.Max(cell => cell.N);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AQueryMayDifferNextTime(Transaction tx, IEnumerable<Cell> query)
    {
        foreach (var cell in query) tx.Lock(cell, Exclusive);
        foreach (var cell in query) cell.N++; // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AQueryIsReadOnce(Transaction tx, IEnumerable<Cell> query)
    {
        var cells = query.ToList();
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
        foreach (var cell in cells) cell.N++;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void GrowsBetweenTheLoops(Transaction tx, List<Cell> cells, Cell late)
    {
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
        cells.Add(late);
        foreach (var cell in cells) cell.N++; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Spans(Transaction tx, ReadOnlySpan<Cell> cells)
    {
        foreach (var cell in cells) tx.Lock(cell, Shared);
        foreach (var cell in cells) _ = cell.N;
    }

    [Transaction(Protocol.TwoPhase)]
    public void EmptyMeansNothingWasReleased(Transaction tx, Cell[] cells, Cell other)
    {
        foreach (var cell in cells) tx.Lock(cell, Shared);
        foreach (var cell in cells) tx.Unlock(cell);
        if (cells.Length == 0) tx.Lock(other, Shared);
    }

    [Transaction(Protocol.TwoPhase)]
    public void ReleasesInALoop(Transaction tx, Cell a, int n)
    {
        tx.Lock(a, Shared);
        for (var i = 0; i < n; i++) tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void LoopMayNotRun(Transaction tx, Cell a, int n)
    {
        while (n-- > 0) tx.Lock(a, Shared);
        tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void LoopRunsAtLeastOnce(Transaction tx, Cell a, int n)
    {
        do tx.Lock(a, Shared); while (n-- > 0);
        tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase)]
    public void ReleasesAndLeaves(Transaction tx, Cell[] cells)
    {
        foreach (var cell in cells)
        {
            tx.Lock(cell, Shared);
            if (cell.N > 0) { tx.Unlock(cell); break; }
        }
    }

    [Transaction(Protocol.TwoPhase)]
    public void QueryRunsAfterTheRelease(Transaction tx, Cell a, Cell[] cells)
    {
        var values = cells.Select(cell => cell.N);
        tx.Lock(a, Shared);
        tx.Unlock(a);
        _ = values.Sum(); // LP1001
    }

    private static IEnumerable<int> Values(Cell cell) { yield return cell.N; }

    [Transaction(Protocol.TwoPhase)]
    public void IteratorRunsAfterTheRelease(Transaction tx, Cell a)
    {
        tx.Lock(a, Shared);
        var values = Values(a);
        tx.Unlock(a);
        foreach (var value in values) { } // LP1001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AllPairs(Transaction tx, Cell[] cells)
    {
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
        foreach (var x in cells) foreach (var y in cells) x.N += y.N;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ValuesAndPairs(Transaction tx, Dictionary<int, Cell> cells)
    {
        foreach (var cell in cells.Values) tx.Lock(cell, Exclusive);
        foreach (var (key, cell) in cells) cell.N = key;
        foreach (var pair in cells) tx.Unlock(pair.Value);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void DrainsAStack(Transaction tx, Cell[] cells)
    {
        var held = new Stack<Cell>();
        foreach (var cell in cells) { tx.Lock(cell, Exclusive); held.Push(cell); }
        while (held.TryPop(out var cell)) tx.Unlock(cell);
    }

    private static void OneByOne(Transaction tx, Cell[] cells, int i)
    {
        if (i == cells.Length) return;
        tx.Lock(cells[i], Shared);
        tx.Unlock(cells[i]);
        OneByOne(tx, cells, i + 1);
    }

    [Transaction(Protocol.TwoPhase)]
    public void RecursesOverIndices(Transaction tx, Cell[] cells) => OneByOne(tx, cells, 0); // LP1001

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void HoistedLength(Transaction tx, Cell[] cells)
    {
        var count = cells.Length;
        for (var i = 0; i < count; i++) tx.Lock(cells[i], Exclusive);
        for (var i = 0; i < count; i++) cells[i].N++;
        foreach (var cell in cells[1..]) cell.N++;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ByKeys(Transaction tx, Dictionary<int, Cell> cells, int[] keys, int[] others)
    {
        foreach (var key in keys) tx.Lock(cells[key], Exclusive);
        foreach (var key in keys) cells[key].N++;
        foreach (var key in others) cells[key].N++; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AsksTwice(Transaction tx, Dictionary<int, Cell> cells, List<Cell> list, int key)
    {
        if (cells.ContainsKey(key)) tx.Lock(cells[key], Exclusive);
        if (list.Any()) tx.Lock(list.First(), Exclusive);
        if (cells.ContainsKey(key)) cells[key].N++;
        if (list.Count > 0) list[0].N++;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AllOrNone(Transaction tx, Cell[] cells)
    {
        if (cells.All(cell => tx.TryLock(cell, Exclusive))) foreach (var cell in cells) cell.N++;
        else foreach (var cell in cells) cell.N--; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ALoopOfAnotherShape(Transaction tx, Cell[] cells)
    {
        var i = 0;
        while (i < cells.Length) tx.Lock(cells[i++], Exclusive);
        foreach (var cell in cells) cell.N++; // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Concatenated(Transaction tx, Cell[] cells, Cell a)
    {
        foreach (var cell in cells.Append(a)) tx.Lock(cell, Exclusive);
        a.N++; // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Zipped(Transaction tx, Cell[] cells, List<Cell> others)
    {
        foreach (var cell in cells) tx.Lock(cell, Shared);
        _ = cells.Zip(others, (left, right) => left.N).Sum();
        _ = cells.Zip(others, (left, right) => right.N).Sum(); // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Overwritten(Transaction tx, Cell[] cells, List<Cell> others)
    {
        foreach (var cell in cells) tx.Lock(cell, Exclusive);
        others.CopyTo(cells);
        foreach (var cell in cells) cell.N++; // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void OtherSpellings(Transaction tx, Cell[] cells)
    {
        for (var i = 0; i <= cells.Length - 1; i += 1) tx.Lock(cells[i], Exclusive);
        foreach (var cell in cells) cell.N++;
    }
}
