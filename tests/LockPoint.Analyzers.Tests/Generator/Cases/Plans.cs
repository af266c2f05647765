using Xunit;

/// Each method notes what it holds at chosen moments. HeldMode does not affect inference.
public partial class Planned
{
    public List<string> Seen { get; } = [];

    private void Look(Transaction tx, params IResource?[] resources) =>
        Seen.Add(string.Join(" ", resources.Select(resource => resource is null ? "-" : tx.HeldMode(resource) is { } mode ? string.Concat(mode.ToString().Where(char.IsUpper)).Replace('E', 'X') : "-")));

    /// <summary>Moves a number between boxes.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="from">Where it comes from.</param>
    /// <param name="to">Where it goes.</param>
    [Transaction]
    public bool Transfer(Transaction tx, Box from, Box to)
    {
        Look(tx, from.Shelf.Shop, from.Shelf, from, to);
        if (from.N < 1) return false;
        Look(tx, from, to);
        from.N--;
        to.N++;
        return true;
    }

    [Transaction]
    public void Strict(Transaction tx, Cell read, Cell maybe, Cell written)
    {
        Look(tx, read, maybe, written);
        if (read.N > 0) maybe.N = 1;
        Look(tx, read, maybe, written);
        written.N = maybe.N;
        Look(tx, read, maybe, written);
    }

    [Transaction(Protocol.TwoPhase)]
    public int Basic(Transaction tx, Box box, Cell other)
    {
        box.N += other.N;
        Look(tx, box.Shelf.Shop, box.Shelf, box, other);
        var result = box.N;
        Look(tx, box.Shelf.Shop, box.Shelf, box);
        return result;
    }

    [Transaction(Protocol.RigorousTwoPhase)]
    public void Rigorous(Transaction tx, Cell read, Cell written)
    {
        written.N = read.N;
        Look(tx, read, written);
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void Conservative(Transaction tx, Cell read, List<Box> boxes)
    {
        Look(tx, read, boxes[0].Shelf, boxes[0], boxes[1]);
        if (read.N > 0)
            foreach (var box in boxes) box.N++;
    }

    private static int Peek(Cell cell) => cell.N;

    [RequiresLock(nameof(printer), Exclusive)]
    private void Print(Transaction tx, Printer printer) => Look(tx, printer);

    [Transaction]
    public void ThroughHelpers(Transaction tx, Cell[] all, Dictionary<string, Cell> byName, string name, Printer printer)
    {
        Look(tx, all[0], all[1], byName[name], printer);
        if (all.Sum(Peek) + Peek(byName[name]) == 0) Print(tx, printer);
    }

    [Transaction]
    public async Task<int> Midway(Transaction tx, Func<Task<Cell>> find)
    {
        var first = await find();
        var second = await find();
        if (first.N < 0) return 0;
        Look(tx, first, second);
        second.N = first.N;
        return second.N;
    }

    [Transaction(Protocol.TwoPhase)]
    public int Surprised(Transaction tx, Cell a, Lazy<int> hidden)
    {
        a.N++;
        Look(tx, a);
        return hidden.Value + tx.Attempt;
    }

    [Transaction(Protocol.TwoPhase)]
    public int Wary(Transaction tx, Cell a, Func<int> unseen)
    {
        a.N++;
        Look(tx, a);
        return unseen() + tx.Attempt;
    }

    [Transaction(Protocol.TwoPhase)]
    public int MixesInferredAndHandWritten(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        var before = b.N;
        tx.Unlock(a);
        return before + b.N;
    }

    [Transaction]
    public void CallsItJoined(Transaction tx, Box box, Cell other)
    {
        Basic(box, other);
        other.N++;
    }

    [Transaction(Protocol.Tree)]
    public void Walks(Transaction tx, Twig root, Twig[] watched)
    {
        for (var node = root; node is not null; node = node.L)
        {
            node.N++;
            Look(tx, watched);
        }
    }

    [Transaction(Protocol.Tree)]
    public void WalksEitherWay(Transaction tx, Twig root, Twig[] watched, bool left)
    {
        var node = root;
        while (node is not null)
        {
            node = left ? node.L : node.R;
            Look(tx, watched);
        }
    }

    [Transaction(Protocol.Tree)]
    public int MayNotStartAtTheFirst(Transaction tx, Twig first, Twig second, bool both)
    {
        var n = both ? first.N : 0;
        return n + second.N;
    }

    [Transaction(Protocol.Tree)]
    public int Recurses(Transaction tx, Twig node, Twig[] watched)
    {
        var next = node.L;
        if (next is null) return node.N;
        Look(tx, watched);
        return 1 + Recurses(tx, next, watched);
    }

    [Transaction(Protocol.Tree)]
    public void SkipsLevels(Transaction tx, Rung low)
    {
        low.Up!.Up!.N++;
        Look(tx, low.Up.Up, low.Up, low);
        low.N++;
        Look(tx, low.Up.Up, low.Up, low);
    }

    [Transaction(Protocol.Tree)]
    public void ComesBackUp(Transaction tx, Twig root, Twig[] watched)
    {
        var child = root.L!;
        child.N++;
        Look(tx, watched);
        root.N = child.N;
    }
}

public static class Checks
{
    private static Box NewBox(int n = 1) => new(new Shelf(new Shop())) { N = n };

    private static Twig[] Chain()
    {
        var low = new Twig();
        var middle = new Twig { L = low };
        return [new Twig { L = middle }, middle, low];
    }

    private static void Sees(Action<Planned> run, params string[] expected)
    {
        var planned = new Planned();
        run(planned);
        Assert.Equal(expected, planned.Seen);
    }

    public static void UpdateLocksUnderIntentionsThenAnUpgrade() => Sees(planned => planned.Transfer(NewBox(), NewBox()), "IX IX U U", "X X");

    public static void StrictLetsReadLocksGoAndUpdateBecomeShared() => Sees(planned => planned.Strict(new(), new(), new()), "S U X", "- S X", "- - X");

    public static void StrictKeepsWhatItWrote() => Sees(planned => planned.Strict(new() { N = 1 }, new(), new()), "S U X", "- X X", "- X X");

    public static void BasicDowngradesThenReleases() => Sees(planned => planned.Basic(NewBox(), new()), "IS IS S -", "- - -");

    public static void RigorousReleasesNothing() => Sees(planned => planned.Rigorous(new(), new()), "S X");

    public static void ConservativeTakesEverythingFirst() => Sees(planned => planned.Conservative(new(), [NewBox(), NewBox()]), "S IX X X");

    public static void PlansSeeThroughHelpersAndContracts() => Sees(planned => planned.ThroughHelpers([new(), new()], new() { ["k"] = new() }, "k", new()), "S S S U", "X");

    public static void ResourcesFoundMidwayAreLockedTogether() => Sees(planned => planned.Midway(((Func<Cell[], Func<Task<Cell>>>)(cells => { var i = 0; return () => Task.FromResult(cells[i++]); }))([new(), new()])).GetAwaiter().GetResult(), "S X");

    public static void AWrongEarlyReleaseRunsAgainKeepingEverything()
    {
        var (a, b) = (new Cell(), new Cell { N = 10 });
        Sees(planned => Assert.Equal(12, planned.Surprised(a, new(() => b.N, LazyThreadSafetyMode.PublicationOnly))), "-", "X");
        Assert.Equal(1, a.N);
    }

    public static void NothingIsReleasedAheadOfUnseenCode()
    {
        var b = new Cell { N = 10 };
        Sees(planned => Assert.Equal(11, planned.Wary(new(), () => b.N)), "X");
    }

    public static void TwoNamesForOneResourceBreakNothing()
    {
        var a = new Cell { N = 2 };
        Assert.Equal(4, new Planned().MixesInferredAndHandWritten(a, a));
    }

    public static void AJoinedCallReleasesNothing() => Sees(planned => planned.CallsItJoined(NewBox(), new()), "IX IX X X", "IX IX X");

    public static void ALoopGoesHandOverHand() => Sees(planned => planned.Walks((Nodes = Chain())[0], Nodes), "X - -", "- X -", "- - X");

    public static void AChoiceOfChildGoesHandOverHand() => Sees(planned => planned.WalksEitherWay((Nodes = Chain())[0], Nodes, true), "X - -", "- X -", "- - X");

    public static void ANodeThatMayGoUnusedIsNotTakenFirst() => Sees(planned => planned.MayNotStartAtTheFirst(new Twig(), new Twig(), false));

    public static void ARecursionGoesHandOverHand() => Sees(planned => planned.Recurses((Nodes = Chain())[0], Nodes), "X - -", "- X -");

    public static void NodesBetweenAreLocked() => Sees(planned => planned.SkipsLevels(new Rung(new Rung(new Rung(null)))), "X - -", "- - -");

    public static void ANodeStaysWhileItIsNeeded() => Sees(planned => planned.ComesBackUp((Nodes = Chain())[0], Nodes), "X X -");

    public static async Task APlannedWaitBlocksNoThread()
    {
        var (cell, gate) = (new Cell { N = 3 }, new TaskCompletionSource());
        var holder = LockManager.Default.RunAsync(async tx => { await tx.LockAsync(cell, Exclusive); await gate.Task; });

        // Were the wait to block, this call would not return while the gate is shut.
        var waiter = new Planned().Midway(() => Task.FromResult(cell));
        Assert.False(waiter.IsCompleted);
        gate.SetResult();
        await holder;
        Assert.Equal(3, await waiter);
    }

    private static Twig[] Nodes = [];
}
