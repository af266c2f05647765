#pragma warning disable LP5001, LP5002

public partial class Protocols
{
    [Transaction(Protocol.TwoPhase)]
    public void UpgradeByLockAfterRelease(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Lock(b, Shared);
        tx.Unlock(a);
        tx.Lock(b, Shared);
        tx.Lock(b, Exclusive); // LP1001
        b.N = 1;
    }

    [Transaction(Protocol.TwoPhase)]
    public void TryLockAfterRelease(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        if (tx.TryLock(b, Shared)) _ = b.N; // LP1001
    }

    [Transaction(Protocol.TwoPhase)]
    public void WriteAfterOwnDowngrade(Transaction tx, Cell a)
    {
        tx.Lock(a, Exclusive);
        tx.Downgrade(a);
        _ = a.N;
        a.N = 2; // LP1001
    }

    [Transaction(Protocol.TwoPhase)]
    public void InferredLockIsReleasedByHand(Transaction tx, Cell a)
    {
        a.N++;
        tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase)]
    public void ConversionsToTheHeldModeDoNothing(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Downgrade(a, Shared);
        tx.Upgrade(a, Shared);
        tx.Lock(b, Shared);
    }

    [Transaction(Protocol.TwoPhase)]
    public void UpgradeGoesDown(Transaction tx, Cell a)
    {
        tx.Lock(a, Exclusive);
        tx.Upgrade(a, Update); // LP1006
    }

    [Transaction(Protocol.TwoPhase)]
    public void DowngradeGoesSideways(Transaction tx, Shop s)
    {
        tx.Lock(s, Shared);
        tx.Downgrade(s, IntentionExclusive); // LP1006
    }

    [Transaction(Protocol.TwoPhase)]
    public void UpgradeWithNoLock(Transaction tx, Cell a)
    {
        tx.Upgrade(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void NewResourcesNeedNoLockEvenLate(Transaction tx, Cell a, Shelf shelf)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        var box = new Box(shelf) { N = 1 };
        tx.Lock(box, Exclusive);
        box.N++;
    }

    [Transaction]
    public void StrictLetsSixBecomeIx(Transaction tx, Shop s)
    {
        tx.Lock(s, SharedIntentionExclusive);
        tx.Downgrade(s, IntentionExclusive);
    }

    [Transaction]
    public void StrictKeepsIx(Transaction tx, Shop s)
    {
        tx.Lock(s, SharedIntentionExclusive);
        tx.Downgrade(s, Shared); // LP1002
    }

    [Transaction]
    public void StrictLetsUpdateGo(Transaction tx, Cell a)
    {
        tx.Lock(a, Update);
        tx.Downgrade(a);
        tx.Unlock(a);
    }

    [Transaction]
    public void StrictKeepsAnInferredUpgrade(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        a.N = 1;
        tx.Unlock(a); // LP1002
        tx.Lock(b, Shared);
    }

    [Transaction(Protocol.RigorousTwoPhase)]
    public void RigorousKeepsItsMode(Transaction tx, Cell a)
    {
        tx.Lock(a, Update);
        tx.Downgrade(a); // LP1003
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeKeepsEverything(Transaction tx, Cell a)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a); // LP1003
    }

    private readonly Cell[] cells = [];
    private Cell current = new();

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeNamesMembersElementsAndChoices(Transaction tx, Box box, Cell a, Cell b, List<Box> boxes, Dictionary<string, Cell> byName, int i)
    {
        var shelf = box.Shelf;
        shelf.Load++;
        (a.N > 0 ? a : b).N++;
        foreach (var each in boxes) each.N++;
        _ = boxes.Sum(each => each.Shelf.Load);
        foreach (var cell in byName.Values) cell.N++;
        foreach (var (_, cell) in byName) cell.N++;
        cells[i].N = current.N + byName["x"].N;
        new Cell().N++;
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeCannotIndexByData(Transaction tx, Cell a)
    {
        cells[a.N].N++; // LP1004
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeCannotEnumerateAQueryTwice(Transaction tx, IEnumerable<Cell> query)
    {
        foreach (var cell in query) cell.N++; // LP1004
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeCannotFollowAFieldItChanges(Transaction tx, Cell a)
    {
        current = a; // LP4009
        current.N++; // LP1004
    }

    [Transaction(Protocol.Tree)]
    public void TreeProtocolOverATwoPhaseResource(Transaction tx, Cell a)
    {
        a.N++; // LP0004
        a.N++;
    }

    [Transaction]
    public void TwoPhaseReadOfATreeNode(Transaction tx, Twig t)
    {
        _ = t.N; // LP0004
    }

    [Transaction(Protocol.TwoPhase)]
    public void ModeFromTheCaller(Transaction tx, Cell a, LockMode mode)
    {
        tx.Lock(a, mode);
        tx.Unlock(a);
    }

    [Transaction(InferLocks = false)]
    public void ModeFromTheCallerMayBeTooWeak(Transaction tx, Cell a, LockMode mode)
    {
        tx.Lock(a, mode); // LP9001
        a.N = 1;
    }

    [Transaction]
    public void AnyResourceMayHaveAParent(Transaction tx, IResource resource)
    {
        tx.Lock(resource, Shared); // LP9001
    }

    public static void Lambdas(LockManager manager, Cell a, Cell b, Protocol protocol, Action<Transaction> unknown)
    {
        manager.Run(tx => { a.N++; b.N--; });
        manager.Run(tx =>
        {
            tx.Lock(a, Shared);
            tx.Unlock(a);
            tx.Lock(b, Shared); // LP1001
        });
        manager.Run(tx => { tx.Lock(a, Exclusive); tx.Unlock(a); }, Protocol.TwoPhase);
        manager.Run(tx => { tx.Lock(a, Exclusive); tx.Unlock(a); }); // LP1002
        manager.Run(tx => { tx.Lock(a, Shared); tx.Lock(b, Exclusive); b.N = a.N; }, Protocol.ConservativeTwoPhase);
        manager.Run(tx => { if (a.N > 0) b.N++; }, Protocol.ConservativeTwoPhase); // LP1004
        manager.Run(tx => a.N, protocol); // LP9001
        manager.Run(unknown); // LP9001
        manager.Run(Misbehave); // LP1005
        manager.Run(async tx => await Task.Yield()); // LP0001
        manager.Run(tx => { tx.Lock(a, Shared); manager.Run(inner => inner.Unlock(a)); });
        manager.Run(tx => { tx.Lock(a, Shared); b.N = a.N; tx.Unlock(a); }); // LP9001
    }

    private static readonly Cell Spare = new();

    private static void Misbehave(Transaction tx) => tx.Unlock(Spare);

    public static readonly int FromAnInitializer = LockManager.Default.Run(tx => { tx.Upgrade(Spare); return 1; }); // LP1005

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeSeesWhatIsAddedToAList(Transaction tx, Cell a)
    {
        List<Cell> some = [a];
        some.Add(cells[a.N]);
        foreach (var cell in some) cell.N++; // LP1004
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void ConservativeLooksUpAndCounts(Transaction tx, Dictionary<int, Cell> byKey, int key, Cell[] row)
    {
        if (byKey.TryGetValue(key, out var found)) found.N++;
        _ = byKey.GetValueOrDefault(key)?.N;
        for (var i = 1; i < row.Length; i++) row[i].N = row[i - 1].N;
    }
}
