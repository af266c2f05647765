using LockPoint.History;

namespace LockPoint.Tests;

/// <summary>Holds each collection to .NET's own, under each scheme.</summary>
public sealed class TwinTests
{
    public static TheoryData<string> Kinds => [.. Twin.Kinds];

    public static TheoryData<string, Protocol> Cases
    {
        get
        {
            var cases = new TheoryData<string, Protocol>();
            Array.ForEach(Twin.Kinds, kind => Array.ForEach(Owners.Protocols, protocol => cases.Add(kind, protocol)));
            return cases;
        }
    }

    [Theory, MemberData(nameof(Kinds))]
    public void ItHasEveryMember(string kind) => Assert.Empty(new Twin(kind).Missing);

    [Theory, MemberData(nameof(Cases))]
    public void ItAgreesThroughCommitsRollbacksAndSavepoints(string kind, Protocol protocol)
    {
        var twin = new Twin(kind);
        for (var seed = 0; seed < 12; seed++)
        {
            var run = new Run(twin, twin.NewGuarded(Owners.For(protocol)), new LockManager(), protocol, new Random(seed));
            for (var step = 0; step < 40; step++)
            {
                run.Step(depth: 0);
            }
        }
    }

    /// <summary>The actions before the commits give the serial order, in which the twin must answer alike.</summary>
    [Theory, MemberData(nameof(Cases))]
    public void ARecordedStressPassesTheJudge(string kind, Protocol protocol)
    {
        using var recorder = new HistoryRecorder();
        var manager = new LockManager(new() { Recorder = recorder, MaxAttempts = int.MaxValue, LockTimeout = Gates.Limit });
        var (twin, owner) = (new Twin(kind), Owners.For(protocol));
        var collection = twin.NewGuarded(owner);
        var committed = new List<(int Seed, string Result)>();
        var isOrdered = protocol == Protocol.StrictTwoPhase;
        Gates.OnThreads(4, thread =>
        {
            for (var round = 0; round < 100; round++)
            {
                int[] seeds = [(thread * 1000) + (round * 2), (thread * 1000) + (round * 2) + 1];
                var fails = round % 7 == 0;
                _ = Record.Exception(() => manager.Run(
                    tx =>
                    {
                        var results = Array.ConvertAll(seeds, seed => (seed, twin.Apply(collection, seed)));
                        tx.BeforeCommit(() => { lock (committed) { committed.AddRange(results); } });
                        return fails ? throw new PlannedFailureException() : 0;
                    },
                    protocol));
            }
        });

        var verdict = recorder.ToHistory().Judge();
        Assert.True(verdict is { IsRecoverable: true, LockViolations: [] }, verdict.ToString());
        Assert.True(verdict.IsConflictSerializable || protocol == Protocol.Snapshot, verdict.ToString());
        Assert.Equal(4 * 85 * 2, committed.Count);
        if (isOrdered)
        {
            var plain = twin.NewPlain();
            Assert.All(committed, operation => Assert.Equal(twin.Apply(plain, operation.Seed), operation.Result));
            Assert.Equal(Twin.Comparable(plain), Twin.Comparable(collection));
        }
    }

    /// <summary>The twin cannot roll back, so it is rebuilt from the operations that stand.</summary>
    private sealed class Run(Twin twin, object collection, LockManager manager, Protocol protocol, Random dice)
    {
        private readonly List<int> standing = [];
        private object plain = twin.NewPlain();

        public void Step(int depth)
        {
            if (depth < 3 && dice.Next(3 + (depth * 3)) < 2)
            {
                Transact(depth + 1);
            }
            else
            {
                standing.Add(dice.Next());
                Assert.Equal(twin.Apply(plain, standing[^1]), twin.Apply(collection, standing[^1]));
            }

            Assert.Equal(Twin.Comparable(plain), Twin.Comparable(collection));
        }

        private void Transact(int depth)
        {
            var (kept, before, fails, steps) = (standing.Count, Twin.Contents(collection), dice.Next(3) == 0, dice.Next(6));
            try
            {
                manager.Run(
                    tx =>
                    {
                        Assert.Equal(1, tx.Attempt);
                        for (var i = 0; i < steps; i++)
                        {
                            Step(depth);
                        }

                        return fails ? throw new PlannedFailureException() : 0;
                    },
                    protocol);
            }
            catch (PlannedFailureException)
            {
                standing.RemoveRange(kept, standing.Count - kept);
                plain = twin.NewPlain();
                standing.ForEach(seed => twin.Apply(plain, seed));
                Assert.Equal(before, Twin.Contents(collection));
            }
        }
    }
}
