namespace LockPoint.Benchmarks.Schemes;

/// <summary>A bank's accounts and its three transactions, under one protocol.</summary>
internal abstract class Branch
{
    public const decimal Opening = 1_000_000_000m;

    /// <summary>The first is the one that the others are compared with.</summary>
    public static IReadOnlyList<(string Name, Func<int, Branch> Open)> All { get; } =
    [
        ("`StrictTwoPhase`", size => new StrictBranch(new(), size)),
        ("the same, one lock for a report", size => new BankLockBranch(new(), size)),
        ("`TimestampOrdering`", size => new StampedBranch(new(), size)),
        ("the same, conservative", size => new StampedBranch(new(new() { ConservativeTimestamps = true }), size)),
        ("`Optimistic`", size => new OptimisticBranch(new(), size)),
        ("`MultiversionTimestamp`", size => new VersionedBranch(new(), size)),
        ("`Snapshot`", size => new SnapshotBranch(new(), size)),
        ("`TwoVersionLocking`", size => new TwoVersionBranch(new(), size)),
    ];

    public abstract int Size { get; }

    public abstract decimal Enquire(int first, int second);

    public abstract void Transfer(int from, int to);

    public abstract decimal Report();

    /// <summary>Runs a report and checks it, so that no figure comes from a broken run.</summary>
    public void Audit()
    {
        if (Report() != Size * Opening)
        {
            throw new InvalidOperationException($"{GetType().Name} reported a total that never was.");
        }
    }
}

/// <inheritdoc/>
internal abstract class Branch<TAccount>(TAccount[] accounts) : Branch
{
    public sealed override int Size => Accounts.Length;

    protected TAccount[] Accounts { get; } = accounts;

    protected static TAccount[] Open(int size, Func<TAccount> open) => [.. Enumerable.Range(0, size).Select(_ => open())];
}
