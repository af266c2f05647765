namespace LockPoint.Benchmarks.Schemes;

// The bodies are the same throughout. Only the attributes differ, and those cannot be parameters.
[Resource(Scheme.Timestamp)]
internal sealed partial class StampedAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

[Resource(Scheme.Optimistic)]
internal sealed partial class OptimisticAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

[Resource(Scheme.Multiversion)]
internal sealed partial class VersionedAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

[Resource(Scheme.TwoVersion)]
internal sealed partial class TwoVersionAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

internal partial class StrictBranch(LockManager manager, int size) : Branch<Account>(Account.Open(size, Opening))
{
    [Transaction(Protocol.StrictTwoPhase)]
    private decimal Sum(Transaction tx, Account first, Account second) => first.Balance + second.Balance;

    [Transaction(Protocol.StrictTwoPhase)]
    private void Move(Transaction tx, Account from, Account to)
    {
        if (from.Balance < 1) return;
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.StrictTwoPhase)]
    private decimal Total(Transaction tx, Account[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Enquire(int first, int second) => Sum(Accounts[first], Accounts[second]);

    public override void Transfer(int from, int to) => Move(Accounts[from], Accounts[to]);

    public override decimal Report() => Total(Accounts);
}

internal sealed partial class StampedBranch(LockManager manager, int size) : Branch<StampedAccount>(Open(size, () => new StampedAccount { Balance = Opening }))
{
    [Transaction(Protocol.TimestampOrdering)]
    private decimal Sum(Transaction tx, StampedAccount first, StampedAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.TimestampOrdering)]
    private void Move(Transaction tx, StampedAccount from, StampedAccount to)
    {
        if (from.Balance < 1) return;
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.TimestampOrdering)]
    private decimal Total(Transaction tx, StampedAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Enquire(int first, int second) => Sum(Accounts[first], Accounts[second]);

    public override void Transfer(int from, int to) => Move(Accounts[from], Accounts[to]);

    public override decimal Report() => Total(Accounts);
}

internal sealed partial class OptimisticBranch(LockManager manager, int size) : Branch<OptimisticAccount>(Open(size, () => new OptimisticAccount { Balance = Opening }))
{
    [Transaction(Protocol.Optimistic)]
    private decimal Sum(Transaction tx, OptimisticAccount first, OptimisticAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.Optimistic)]
    private void Move(Transaction tx, OptimisticAccount from, OptimisticAccount to)
    {
        if (from.Balance < 1) return;
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.Optimistic)]
    private decimal Total(Transaction tx, OptimisticAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Enquire(int first, int second) => Sum(Accounts[first], Accounts[second]);

    public override void Transfer(int from, int to) => Move(Accounts[from], Accounts[to]);

    public override decimal Report() => Total(Accounts);
}

internal sealed partial class VersionedBranch(LockManager manager, int size) : Branch<VersionedAccount>(Open(size, () => new VersionedAccount { Balance = Opening }))
{
    [Transaction(Protocol.MultiversionTimestamp)]
    private decimal Sum(Transaction tx, VersionedAccount first, VersionedAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.MultiversionTimestamp)]
    private void Move(Transaction tx, VersionedAccount from, VersionedAccount to)
    {
        if (from.Balance < 1) return;
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.MultiversionTimestamp)]
    private decimal Total(Transaction tx, VersionedAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Enquire(int first, int second) => Sum(Accounts[first], Accounts[second]);

    public override void Transfer(int from, int to) => Move(Accounts[from], Accounts[to]);

    public override decimal Report() => Total(Accounts);
}

internal sealed partial class SnapshotBranch(LockManager manager, int size) : Branch<VersionedAccount>(Open(size, () => new VersionedAccount { Balance = Opening }))
{
    [Transaction(Protocol.Snapshot)]
    private decimal Sum(Transaction tx, VersionedAccount first, VersionedAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.Snapshot)]
    private void Move(Transaction tx, VersionedAccount from, VersionedAccount to)
    {
        if (from.Balance < 1) return;
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.Snapshot)]
    private decimal Total(Transaction tx, VersionedAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Enquire(int first, int second) => Sum(Accounts[first], Accounts[second]);

    public override void Transfer(int from, int to) => Move(Accounts[from], Accounts[to]);

    public override decimal Report() => Total(Accounts);
}

internal sealed partial class TwoVersionBranch(LockManager manager, int size) : Branch<TwoVersionAccount>(Open(size, () => new TwoVersionAccount { Balance = Opening }))
{
    [Transaction(Protocol.TwoVersionLocking)]
    private decimal Sum(Transaction tx, TwoVersionAccount first, TwoVersionAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.TwoVersionLocking)]
    private void Move(Transaction tx, TwoVersionAccount from, TwoVersionAccount to)
    {
        if (from.Balance < 1) return;
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.TwoVersionLocking)]
    private decimal Total(Transaction tx, TwoVersionAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Enquire(int first, int second) => Sum(Accounts[first], Accounts[second]);

    public override void Transfer(int from, int to) => Move(Accounts[from], Accounts[to]);

    public override decimal Report() => Total(Accounts);
}

/// <summary>Strict locking at its best: the report is rewritten to take one lock on the bank.</summary>
internal sealed partial class BankLockBranch : StrictBranch
{
    private readonly LockManager manager;

    public BankLockBranch(LockManager manager, int size)
        : base(manager, size) => this.manager = manager;

    [Transaction]
    private decimal TotalUnder(Transaction tx, Bank bank, Account[] accounts)
    {
        tx.Lock(bank, LockMode.Shared);
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }

    public override decimal Report() => TotalUnder(Accounts[0].Bank, Accounts);
}
