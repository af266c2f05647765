public partial class Orders
{
    private readonly Cell x = new(), y = new(), z = new(), p = new(), q = new(), gate = new(), r = new(), s = new(), t = new(), u = new();
    private static void Take(Transaction tx, Cell cell) => tx.Lock(cell, Exclusive);

    [Transaction]
    public void XThenY(Transaction tx)
    {
        tx.Lock(x, Exclusive);
        tx.Lock(y, Exclusive); // LP5001
    }

    [Transaction]
    public void YThenZ(Transaction tx)
    {
        tx.Lock(y, Exclusive);
        Take(tx, z); // LP5001
    }

    [Transaction]
    public void ZThenX(Transaction tx)
    {
        tx.Lock(z, Exclusive);
        tx.Lock(x, Shared); // LP5001
    }

    [Transaction]
    public void ReadersOneWay(Transaction tx)
    {
        tx.Lock(p, Shared);
        tx.Lock(q, Shared);
    }

    [Transaction]
    public void ReadersTheOtherWay(Transaction tx)
    {
        tx.Lock(q, Shared);
        tx.Lock(p, Shared);
    }

    [Transaction]
    public void GatedOneWay(Transaction tx)
    {
        tx.Lock(gate, Exclusive);
        tx.Lock(r, Exclusive);
        tx.Lock(s, Exclusive);
    }

    [Transaction]
    public void GatedTheOtherWay(Transaction tx)
    {
        tx.Lock(gate, Exclusive);
        tx.Lock(s, Exclusive);
        tx.Lock(r, Exclusive);
    }

    [Transaction]
    public void Waits(Transaction tx)
    {
        tx.Lock(t, Exclusive);
        tx.Lock(u, Exclusive);
    }

    [Transaction]
    public void OnlyTries(Transaction tx)
    {
        tx.Lock(u, Exclusive);
        tx.TryLock(t, Exclusive);
    }

    [Transaction]
    public void InferredLocksAreOrderedAlready(Transaction tx)
    {
        u.N++;
        t.N++;
    }

    [Transaction]
    public void ByTypeOneWay(Transaction tx, Shop shop, Printer printer)
    {
        tx.Lock(shop, Exclusive);
        tx.Lock(printer, Exclusive); // LP5001
    }

    [Transaction]
    public void ByTypeTheOtherWay(Transaction tx, Shop shop, Printer printer)
    {
        tx.Lock(printer, Exclusive);
        tx.Lock(shop, Exclusive); // LP5001
    }

    [Transaction]
    public void UpgradesByWriting(Transaction tx, Cell a)
    {
        tx.Lock(a, Shared);
        a.N++; // LP5002
    }

    [Transaction]
    public void UpgradesFromUpdate(Transaction tx, Cell a)
    {
        tx.Lock(a, Update);
        tx.Upgrade(a);
    }
}
