namespace LockPoint.Benchmarks.Schemes;

/// <summary>A bank's accounts and its three transactions, under one protocol.</summary>
internal abstract class Branch
{
    private const decimal Opening = 1_000_000_000m;

    public static Branch Open(Protocol protocol, LockManager manager, int size) => protocol switch
    {
        Protocol.TimestampOrdering => Open(new StampedTeller(manager), size, () => new StampedAccount { Balance = Opening }),
        Protocol.Optimistic => Open(new OptimisticTeller(manager), size, () => new OptimisticAccount { Balance = Opening }),
        Protocol.MultiversionTimestamp => Open(new VersionedTeller(manager), size, () => new VersionedAccount { Balance = Opening }),
        Protocol.Snapshot => Open(new SnapshotTeller(manager), size, () => new VersionedAccount { Balance = Opening }),
        Protocol.TwoVersionLocking => Open(new TwoVersionTeller(manager), size, () => new TwoVersionAccount { Balance = Opening }),
        _ => new Branch<Account>(new StrictTeller(manager), Account.Open(size, Opening)),
    };

    public static Branch OpenWithBankLock(int size) => new Branch<Account>(new BankLockTeller(new()), Account.Open(size, Opening));

    public abstract int Size { get; }

    public abstract decimal Enquire(int first, int second);

    public abstract void Transfer(int from, int to);

    public abstract decimal Report();

    /// <summary>Runs a report and checks it, so that no figure comes from a broken run.</summary>
    public void Audit()
    {
        if (Report() != Size * Opening)
        {
            throw new InvalidOperationException($"{this} reported a total that never was.");
        }
    }

    private static Branch<TAccount> Open<TAccount>(ITeller<TAccount> teller, int size, Func<TAccount> open) => new(teller, [.. Enumerable.Range(0, size).Select(_ => open())]);
}

/// <inheritdoc/>
internal sealed class Branch<TAccount>(ITeller<TAccount> teller, TAccount[] accounts) : Branch
{
    public override int Size => accounts.Length;

    public override decimal Enquire(int first, int second) => teller.Sum(accounts[first], accounts[second]);

    public override void Transfer(int from, int to) => teller.Move(accounts[from], accounts[to]);

    public override decimal Report() => teller.Total(accounts);

    public override string ToString() => teller.GetType().Name;
}
