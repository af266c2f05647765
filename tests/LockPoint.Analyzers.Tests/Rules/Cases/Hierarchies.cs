#pragma warning disable LP5001, LP5002

public partial class Hierarchies
{
    [Transaction]
    public void OneMistakeOneDiagnostic(Transaction tx, Box box)
    {
        tx.Lock(box.Shelf, IntentionExclusive); // LP3001
        tx.Lock(box, Exclusive);
        box.N++;
    }

    [Transaction]
    public void UpdateNeedsAWriteIntention(Transaction tx, Shelf shelf)
    {
        tx.Lock(shelf.Shop, Shared);
        tx.Lock(shelf, Update); // LP3002
    }

    [Transaction]
    public void CoveredByAnAncestor(Transaction tx, Shelf shelf)
    {
        tx.Lock(shelf.Shop, Shared);
        tx.Lock(shelf, Shared); // LP3004
    }

    [Transaction]
    public void InferredIntentionsServeAHandWrittenLock(Transaction tx, Box box)
    {
        box.N++;
        tx.Lock(box.Shelf, Shared);
    }

    [Transaction(Protocol.TwoPhase)]
    public void InferredChildHoldsItsParent(Transaction tx, Box box)
    {
        box.N++;
        tx.Unlock(box.Shelf); // LP3003
    }

    [Transaction(Protocol.TwoPhase)]
    public void AChildThatLostItsNameStillCounts(Transaction tx, Box box)
    {
        var shelf = box.Shelf;
        tx.Lock(shelf.Shop, IntentionShared);
        tx.Lock(shelf, IntentionShared);
        tx.Lock(box, Shared);
        if (Random.Shared.Next() > 0) box = new Box(shelf);
        tx.Unlock(shelf); // LP3003
    }

    [Transaction(Protocol.TwoPhase)]
    public void DowngradesFromTheLeafUp(Transaction tx, Shelf shelf)
    {
        tx.Lock(shelf.Shop, IntentionExclusive);
        tx.Lock(shelf, Exclusive);
        tx.Downgrade(shelf);
        tx.Downgrade(shelf.Shop, IntentionShared);
    }

    [Transaction]
    public void SeparateParameters(Transaction tx, Shop shop, Shelf shelf, Box box)
    {
        tx.Lock(shop, IntentionExclusive);
        tx.Lock(shelf, Exclusive); // LP9001
        shelf.Load++;
    }

    [Transaction]
    public void SeparateParametersTooWeak(Transaction tx, Shop shop, Shelf shelf)
    {
        tx.Lock(shop, IntentionShared);
        tx.Lock(shelf, Exclusive); // LP3001
    }

    [Transaction]
    public void LinkIsTested(Transaction tx, Shop shop, Shelf shelf)
    {
        if (shelf.Shop != shop) throw new ArgumentException("wrong shop");
        tx.Lock(shop, IntentionExclusive);
        tx.Lock(shelf, Exclusive);
    }

    [Transaction]
    public void LinkIsTestedAndFails(Transaction tx, Shop shop, Shelf shelf)
    {
        tx.Lock(shop, IntentionExclusive);
        if (!ReferenceEquals(shelf.Shop, shop)) tx.Lock(shelf, Exclusive); // LP3001
    }

    [Transaction(InferLocks = false)]
    public void MayBeCovered(Transaction tx, Shop shop, Box box)
    {
        tx.Lock(shop, Shared);
        _ = box.N; // LP9001
    }

    [Transaction(InferLocks = false)]
    public void ReadCoverIsNoWriteCover(Transaction tx, Box box)
    {
        tx.Lock(box.Shelf.Shop, SharedIntentionExclusive);
        box.N = box.N + 1; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void CoverEndsWithTheRelease(Transaction tx, Box box)
    {
        tx.Lock(box.Shelf.Shop, Shared);
        _ = box.N;
        tx.Unlock(box.Shelf.Shop);
        _ = box.N; // LP4001
    }

    [Transaction(Protocol.TwoPhase)]
    public void TwoShelvesOfOneShop(Transaction tx, Shelf a, Shelf b)
    {
        tx.Lock(a.Shop, IntentionExclusive);
        tx.Lock(b.Shop, IntentionExclusive);
        tx.Lock(a, Exclusive);
        tx.Lock(b, Exclusive);
        tx.Unlock(a);
        tx.Unlock(a.Shop);
        b.Load++;
        tx.Unlock(b);
        tx.Unlock(b.Shop);
    }

    [Transaction]
    public void ARootOfARecursiveType(Transaction tx, Dir dir)
    {
        if (dir.Up is null) tx.Lock(dir, Shared);
    }

    [Transaction]
    public void MayNotBeARoot(Transaction tx, Dir dir)
    {
        tx.Lock(dir, Shared); // LP3001
    }

    private static void Intend(Transaction tx, Dir? dir)
    {
        if (dir is null) return;
        Intend(tx, dir.Up);
        tx.Lock(dir, IntentionExclusive);
    }

    [Transaction(InferLocks = false)]
    public void RecursionLocksFromTheRoot(Transaction tx, Dir dir)
    {
        Intend(tx, dir.Up);
        tx.Lock(dir, Exclusive);
        dir.N++;
    }

    [Transaction(Protocol.TwoPhase)]
    public void InferredChainOfAnyLength(Transaction tx, Dir dir)
    {
        for (var at = dir; at is not null; at = at.Up) at.N++;
        tx.Unlock(dir);
    }

    [Transaction(InferLocks = false)]
    public void EachElementUnderItsOwnParents(Transaction tx, Box[] boxes)
    {
        foreach (var box in boxes)
        {
            tx.Lock(box.Shelf.Shop, IntentionExclusive);
            tx.Lock(box.Shelf, IntentionExclusive);
            tx.Lock(box, Exclusive);
        }
        foreach (var box in boxes) box.N++;
    }

    [Transaction]
    public void ParentOfANewChild(Transaction tx, Shelf shelf)
    {
        var box = new Box(shelf);
        tx.Lock(shelf.Shop, IntentionShared);
        tx.Lock(box.Shelf, Shared);
    }
}
