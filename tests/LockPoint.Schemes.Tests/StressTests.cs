using LockPoint.History;

namespace LockPoint.Schemes.Tests;

public sealed class StressTests
{
    private const int Transactions = 800;

    /// <summary>LOCKPOINT_SOAK=100 runs a hundred seeds in place of one.</summary>
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("LOCKPOINT_SOAK"), out var soak) ? soak : 1;

    [Theory]
    [InlineData(TimestampOrdering, DeadlockPolicy.Detect)]
    [InlineData(TimestampOrdering, DeadlockPolicy.Timeout)]
    [InlineData(Optimistic, DeadlockPolicy.Detect)]
    [InlineData(Optimistic, DeadlockPolicy.WoundWait)]
    [InlineData(MultiversionTimestamp, DeadlockPolicy.Detect)]
    [InlineData(MultiversionTimestamp, DeadlockPolicy.Timeout)]
    [InlineData(Snapshot, DeadlockPolicy.Detect)]
    [InlineData(TwoVersionLocking, DeadlockPolicy.Detect)]
    [InlineData(TwoVersionLocking, DeadlockPolicy.WaitDie)]
    [InlineData(TwoVersionLocking, DeadlockPolicy.WoundWait)]
    [InlineData(TwoVersionLocking, DeadlockPolicy.NoWait)]
    [InlineData(TwoVersionLocking, DeadlockPolicy.Timeout)]
    public void EveryCommitCountsOnceAndNothingElseDoes(Protocol protocol, DeadlockPolicy policy) => Stress(new() { Deadlocks = policy }, protocol);

    [Fact]
    public void WithThomasRule() => Stress(new() { ThomasWriteRule = true }, TimestampOrdering);

    [Fact]
    public void ConservativeTimestampsNeedNoSecondAttempt() => Stress(new() { ConservativeTimestamps = true, MaxAttempts = 1 }, TimestampOrdering);

    [Fact]
    public void MixedMultiversionProtocolsLoseNoUpdate() => Stress(new(), MultiversionTimestamp, Snapshot);

    private static void Stress(LockManagerOptions options, params Protocol[] protocols)
    {
        var timesOut = options.Deadlocks == DeadlockPolicy.Timeout;
        options.LockTimeout = timesOut ? TimeSpan.FromMilliseconds(2) : Gates.Limit / 4;
        if (options.MaxAttempts > 1)
        {
            // Without locks, the attempt that runs alone is the last that anyone needs.
            options.MaxAttempts = timesOut || protocols[0] == TwoVersionLocking ? int.MaxValue : TimelineEngine.Patience + 1;
        }

        for (var seed = 0; seed < Seeds; seed++)
        {
            using var recorder = new HistoryRecorder();
            foreach (var judged in new[] { true, false })
            {
                options.Recorder = judged ? recorder : null;
                var workload = new Workload(new LockManager(options), protocols) { ReadersNeverRetry = protocols[0] is MultiversionTimestamp or Snapshot && !timesOut };
                workload.Run(seed, Transactions);
                Assert.InRange(workload.Commits, Transactions / 4, Transactions);
            }

            var verdict = recorder.ToHistory().Judge();
            if (verdict is not { IsRecoverable: true, IsCascadeless: true, LockViolations: [] } || (!verdict.IsConflictSerializable && !protocols.Contains(Snapshot)))
            {
                Assert.Fail($"Seed {seed}: {verdict}");
            }
        }
    }
}
