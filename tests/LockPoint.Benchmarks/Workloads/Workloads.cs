using LockPoint.Benchmarks.Tpcc;
using LockPoint.Benchmarks.Vacation;

namespace LockPoint.Benchmarks;

/// <summary>Workloads that others defined, so that LockPoint is not judged on its own examples alone.</summary>
internal static class Workloads
{
    /// <summary>The most for which the driver keeps its list of picks short. A pick only seeds a request.</summary>
    private const int Picks = 10_000;

    public static IReadOnlyList<Scenario> All { get; } =
    [
        TpccMix(threads: 1),
        TpccMix(threads: 2),
        TpccMix(threads: 16),
        VacationMix(threads: 1),
        VacationMix(threads: 2),
        VacationMix(threads: 16),
        Working(microseconds: 0, operations: 32_000),
        Working(microseconds: 1, operations: 32_000),
        Working(microseconds: 2, operations: 24_000),
        Working(microseconds: 5, operations: 16_000),
        Working(microseconds: 20, operations: 4_800),
        Awaiting("tpcc-yield", Pause.Yield, operations: 24_000),
        Awaiting("tpcc-delay", Pause.Delay, operations: 96),
    ];

    private static Scenario TpccMix(int threads) => new(
        $"tpcc-{threads}",
        threads,
        Picks,
        16_000,
        ("LockPoint", size => new TransactionalTpcc(size, microseconds: 0)),
        ("global lock", size => new GlobalLockTpcc(size, microseconds: 0)),
        ("fine locks", size => new FineLockTpcc(size)),
        ("LanguageExt", size => new StmTpcc(size)));

    private static Scenario VacationMix(int threads) => new(
        $"vacation-{threads}",
        threads,
        Picks,
        32_000,
        ("LockPoint", size => new TransactionalVacation(size)),
        ("global lock", size => new GlobalLockVacation(size)),
        ("fine locks", size => new FineLockVacation(size)),
        ("LanguageExt", size => new StmVacation(size)));

    private static Scenario Working(int microseconds, int operations) => new(
        $"tpcc-work-{microseconds}us",
        2,
        Picks,
        operations,
        ("LockPoint", size => new TransactionalTpcc(size, microseconds)),
        ("global lock", size => new GlobalLockTpcc(size, microseconds)));

    private static Scenario Awaiting(string name, Pause pause, int operations) => new(
        name,
        16,
        Picks,
        operations,
        ("LockPoint", size => new TransactionalPayments(size, pause)),
        ("SemaphoreSlim", size => new SemaphorePayments(size, pause)));
}
