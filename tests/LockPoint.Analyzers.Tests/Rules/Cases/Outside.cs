public partial class Outside
{
    public static void Writes(Cell a, Cell[] all)
    {
        a.N = 1; // LP4002
        (a.N, _) = (1, 2); // LP4002
        Array.ForEach(all, cell => cell.N--); // LP4002
    }

    public static Cell Initializes(List<Cell> all)
    {
        var cell = new Cell { N = 1 };
        cell.N = cell.N + 1;
        all.Add(cell);
        cell.N = 3; // LP4002
        return cell;
    }

    public static void InALoop(List<Cell> all)
    {
        var cell = new Cell();
        while (all.Count < 3)
        {
            cell.N++; // LP4002
            all.Add(cell);
        }
    }

    private static void HasTheHandle(Transaction tx, Cell a) => a.N = a.N + a.N;

    [Transaction]
    public void ACallbackIsOutside(Transaction tx, Cell a)
    {
        tx.OnCommit(() => a.N = 0); // LP4002
        tx.OnCommit(() => Console.WriteLine(a.N));
    }

    public static int Reads(Cell a, Cell b, bool first)
    {
        var one = a.N;
        var either = first ? a.N : b.N;
        _ = nameof(a.N) + a.N;
        _ = new[] { a, b }.Sum(cell => cell.N); // LP4003
        if (a.N > 0) return b.N;
        return a.N > 0 ? a.N : 0; // LP4003
    }
}

[Resource]
public partial class Counter
{
    public Counter(Cell other)
    {
        N = 1;
        other.N = 1; // LP4002
    }

    [Guarded] public partial int N { get; set; }
    public int Start { init => N = value; }
    public void Bump() => N++; // LP4002
}
