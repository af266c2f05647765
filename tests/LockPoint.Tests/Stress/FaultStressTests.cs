using LockPoint.History;

namespace LockPoint.Tests;

public sealed class FaultStressTests : Stage
{
    public static TheoryData<Protocol, DeadlockPolicy> Combinations()
    {
        var all = new TheoryData<Protocol, DeadlockPolicy>();
        Array.ForEach(Enum.GetValues<Protocol>()[..((int)Protocol.Tree + 1)], protocol => Array.ForEach(Enum.GetValues<DeadlockPolicy>(), policy => all.Add(protocol, policy)));
        return all;
    }

    [Theory, MemberData(nameof(Combinations))]
    public void EveryCommitCountsOnceAndNothingElseDoes(Protocol protocol, DeadlockPolicy policy)
    {
        // LOCKPOINT_SOAK=100 runs a hundred seeds in place of one.
        var seeds = int.TryParse(Environment.GetEnvironmentVariable("LOCKPOINT_SOAK"), out var soak) ? soak : 1;
        for (var seed = 0; seed < seeds; seed++)
        {
            using var recorder = new HistoryRecorder();
            foreach (var judged in new[] { true, false })
            {
                var manager = new LockManager(new()
                {
                    Deadlocks = policy,
                    Victim = (DeadlockVictim)((seed + (int)protocol) % 4),
                    LockTimeout = policy == DeadlockPolicy.Timeout ? TimeSpan.FromMilliseconds(2) : Gates.Limit / 2,
                    MaxAttempts = int.MaxValue,
                    Recorder = judged ? recorder : null,
                });
                var workload = new Workload(manager, protocol, CancellationToken.None);
                workload.Run(seed, transactions: 600);
                Assert.Equal(workload.Expected, workload.Actual);
                AssertFree(workload.Resources);
                Assert.Empty(manager.Snapshot().Transactions);
            }

            var verdict = AssertSound(recorder.ToHistory());
            Assert.InRange(verdict.SerialOrder!.Count, 300, 700);
            Assert.True(verdict.IsStrict || protocol is Protocol.TwoPhase or Protocol.Tree);
        }
    }
}
