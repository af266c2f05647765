namespace LockPoint.Benchmarks;

/// <summary>A workload and those who run it. The first contender is the subject, and the others are its peers.</summary>
internal sealed record Scenario(string Name, int Threads, int Size, int Operations, params (string Name, Func<int, Contender> Create)[] Contenders)
{
    /// <summary>Whether low-numbered accounts are chosen far more often: half of all picks go to an eighth of them.</summary>
    public bool IsSkewed { get; init; }

    /// <summary>Whether each call is one operation, so that timing it alone means something.</summary>
    public bool HasLatency { get; init; } = true;

    public static IReadOnlyList<Scenario> All { get; } =
    [
        .. Shapes.Shape.All,
        Transfers("transfer-1", 1, 1024, Load.Transfers),
        Transfers("transfer-2", 2, 1024, Load.Transfers),
        Transfers("transfer-16", 16, 1024, Load.Transfers) with { Operations = 1_600_000 },
        Transfers("hot-16", 16, 8, Load.Transfers) with { Operations = 800_000 },
        Matching(1),
        Matching(4),
        Matching(16),
        Matching(64),
        Async("async-1", 1, awaits: false),
        Async("async-16", 16, awaits: false),
        Async("await-1", 1, awaits: true),
        new("work-2", 2, 1024, 16_000, ("LockPoint", size => new Transactional(size, Load.SlowTransfers)), ("global lock", size => new GlobalLock(size, Load.SlowTransfers))),
        Transfers("skewed-2", 2, 1024, Load.MostlyReads) with { IsSkewed = true },
        new("tree-2", 2, 1023, 40_000, ("LockPoint", size => new TreeIndex(size)), ("global lock", size => new LockedIndex(size))),
        new("dictionary-1", 1, 1_000_000, 400_000, ("LockPoint", size => new GuardedTable(size)), ("AsyncKeyedLock", size => new KeyedTable(size))),
        new("dictionary-2", 2, 1_000_000, 400_000, ("LockPoint", size => new GuardedTable(size)), ("AsyncKeyedLock", size => new KeyedTable(size))),
        new("named-1", 1, 1024, 400_000, ("LockPoint", size => new NamedLocks(size)), ("AsyncKeyedLock", size => new KeyedLocks(size))),
        new("named-2", 2, 1024, 400_000, ("LockPoint", size => new NamedLocks(size)), ("AsyncKeyedLock", size => new KeyedLocks(size))),
        new("many-locks", 1, 2, 4_000_000, ("1,000,000", _ => new ManyLocks(1_000_000)), ("1,000", _ => new ManyLocks(1000))) { HasLatency = false },
        .. Collections.CollectionScenarios.All,
        .. Workloads.All,
    ];

    private static Scenario Transfers(string name, int threads, int size, Load load) => new(
        name,
        threads,
        size,
        400_000,
        ("LockPoint", size => new Transactional(size, load)),
        ("ordered locks", size => new OrderedLocks(size, load)),
        ("RWLockSlim", size => new SlimHierarchy(size, load)));

    private static Scenario Matching(int threads) => new(
        $"matching-{threads}",
        threads,
        50,
        192_000,
        ("LockPoint", _ => new MatchingEngine()),
        ("global lock", _ => new LockedMatchingEngine()));

    private static Scenario Async(string name, int tasks, bool awaits) => new(
        name,
        tasks,
        1024,
        160_000,
        ("LockPoint", size => new TransactionalAsync(size, awaits)),
        ("DotNext", size => new DotNextHierarchy(size)),
        ("AsyncKeyedLock", size => new KeyedLocks(size)));
}
