namespace LockPoint.Benchmarks.Schemes;

/// <summary>The generated entry points. The bodies are the same throughout: only the attributes differ, and those cannot be parameters.</summary>
internal interface ITeller<TAccount>
{
    decimal Sum(TAccount first, TAccount second);

    void Move(TAccount from, TAccount to);

    decimal Total(TAccount[] accounts);
}

internal sealed partial class StrictTeller(LockManager manager) : ITeller<Account>
{
    [Transaction(Protocol.StrictTwoPhase)]
    public decimal Sum(Transaction tx, Account first, Account second) => first.Balance + second.Balance;

    [Transaction(Protocol.StrictTwoPhase)]
    public void Move(Transaction tx, Account from, Account to)
    {
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.StrictTwoPhase)]
    public decimal Total(Transaction tx, Account[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}

internal sealed partial class StampedTeller(LockManager manager) : ITeller<StampedAccount>
{
    [Transaction(Protocol.TimestampOrdering)]
    public decimal Sum(Transaction tx, StampedAccount first, StampedAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.TimestampOrdering)]
    public void Move(Transaction tx, StampedAccount from, StampedAccount to)
    {
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.TimestampOrdering)]
    public decimal Total(Transaction tx, StampedAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}

internal sealed partial class OptimisticTeller(LockManager manager) : ITeller<OptimisticAccount>
{
    [Transaction(Protocol.Optimistic)]
    public decimal Sum(Transaction tx, OptimisticAccount first, OptimisticAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.Optimistic)]
    public void Move(Transaction tx, OptimisticAccount from, OptimisticAccount to)
    {
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.Optimistic)]
    public decimal Total(Transaction tx, OptimisticAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}

internal sealed partial class VersionedTeller(LockManager manager) : ITeller<VersionedAccount>
{
    [Transaction(Protocol.MultiversionTimestamp)]
    public decimal Sum(Transaction tx, VersionedAccount first, VersionedAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.MultiversionTimestamp)]
    public void Move(Transaction tx, VersionedAccount from, VersionedAccount to)
    {
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.MultiversionTimestamp)]
    public decimal Total(Transaction tx, VersionedAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}

internal sealed partial class SnapshotTeller(LockManager manager) : ITeller<VersionedAccount>
{
    [Transaction(Protocol.Snapshot)]
    public decimal Sum(Transaction tx, VersionedAccount first, VersionedAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.Snapshot)]
    public void Move(Transaction tx, VersionedAccount from, VersionedAccount to)
    {
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.Snapshot)]
    public decimal Total(Transaction tx, VersionedAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}

internal sealed partial class TwoVersionTeller(LockManager manager) : ITeller<TwoVersionAccount>
{
    [Transaction(Protocol.TwoVersionLocking)]
    public decimal Sum(Transaction tx, TwoVersionAccount first, TwoVersionAccount second) => first.Balance + second.Balance;

    [Transaction(Protocol.TwoVersionLocking)]
    public void Move(Transaction tx, TwoVersionAccount from, TwoVersionAccount to)
    {
        from.Balance--;
        to.Balance++;
    }

    [Transaction(Protocol.TwoVersionLocking)]
    public decimal Total(Transaction tx, TwoVersionAccount[] accounts)
    {
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}

/// <summary>Strict locking at its best: the report is rewritten to take one lock on the bank.</summary>
internal sealed partial class BankLockTeller(LockManager manager) : ITeller<Account>
{
    private readonly StrictTeller strict = new(manager);

    public decimal Sum(Account first, Account second) => strict.Sum(first, second);

    public void Move(Account from, Account to) => strict.Move(from, to);

    public decimal Total(Account[] accounts) => TotalUnder(accounts[0].Bank, accounts);

    [Transaction]
    private decimal TotalUnder(Transaction tx, Bank bank, Account[] accounts)
    {
        tx.Lock(bank, LockMode.Shared);
        var total = 0m;
        foreach (var account in accounts) total += account.Balance;
        return total;
    }
}
