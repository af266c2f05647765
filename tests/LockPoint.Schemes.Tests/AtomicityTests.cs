using LockPoint.CompilerServices;
using LockPoint.History;

namespace LockPoint.Schemes.Tests;

/// <summary>What holds under every protocol.</summary>
public sealed class AtomicityTests
{
    public static TheoryData<Protocol> Protocols => Scene.Protocols;

    [Theory, MemberData(nameof(Protocols))]
    public void AnExceptionUndoesEverythingAndReachesTheCaller(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        var (failure, calls) = (new PlannedFailureException(), new List<string>());

        Assert.Same(failure, Assert.Throws<PlannedFailureException>(() => scene.Run(tx =>
        {
            (scene.A.Value, scene.A.Wide, scene.B.Link) = (1, (1m, 1, "1"), "link");
            tx.OnCommit(() => calls.Add("commit"));
            tx.OnRollback(() => calls.Add($"rollback {scene.A.Value}"));
            throw failure;
        })));

        Assert.Equal((0, default, null), (scene.A.Value, scene.A.Wide, scene.B.Link));
        Assert.Equal(["rollback 0"], calls);
    }

    [Theory, MemberData(nameof(Protocols))]
    public void AJoinedCallThatThrowsLosesOnlyItsOwnWritesAndCallbacks(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        var calls = new List<string>();
        var many = Enumerable.Range(0, 20).Select(_ => Slots.For(protocol)).ToList();

        scene.Run(tx =>
        {
            scene.A.Value = 1;
            scene.A.Value++;
            Assert.Throws<PlannedFailureException>(() => scene.Run(inner =>
            {
                scene.Run(_ => scene.A.Value = 3);
                scene.B.Value = ++scene.A.Value;
                many.ForEach(slot => slot.Value = scene.B.Value);
                Assert.Equal(80, many.Sum(slot => slot.Value));
                inner.OnCommit(() => calls.Add("inner commit"));
                inner.OnRollback(() => calls.Add("inner rollback"));
                throw new PlannedFailureException();
            }));
            Assert.Equal((2, 0, 0), (scene.A.Value, scene.B.Value, many.Sum(slot => slot.Value)));
            scene.Run(_ => many[19].Value = scene.A.Value + 1);
            tx.OnCommit(() => calls.Add($"commit {scene.A.Value}"));
        });

        Assert.Equal((2, 0, 3), (scene.A.Value, scene.B.Value, many.Sum(slot => slot.Value)));
        Assert.Equal(["commit 2", "inner rollback"], calls.Order());
        many.ForEach(Slots.AssertAtRest);
    }

    [Theory, MemberData(nameof(Protocols))]
    public void AStaleAttemptNeverSeesHalfOfACommit(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        var sums = new List<int>();
        Actor? writer = null;

        scene.Run(tx =>
        {
            var first = scene.A.Value;
            if (tx.Attempt == 1)
            {
                writer = scene.Begin().Do(_ => (scene.A.Value, scene.B.Value) = (-5, 5));
                writer.Dispose();
                Gates.Until(() => writer.Ended.IsCompleted || writer.IsWaiting);
            }

            sums.Add(first + scene.B.Value);
        });

        Assert.Equal([0], sums);
        Assert.Equal(1, writer!.Commit());
    }

    [Theory, MemberData(nameof(Protocols))]
    public void ALoneReadSeesTheLatestCommitAndWaitsForNoWriter(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        scene.Run(_ => scene.A.Value = 1);
        scene.A.Value = 2;
        var writer = scene.Begin().Do(_ => scene.A.Value = 3);

        Assert.Equal(2, scene.A.Value);
        Assert.Equal((1, 3), (writer.Commit(), scene.A.Value));
    }

    [Theory, MemberData(nameof(Protocols))]
    public void LoneReadsAndTransactionsAgreeOnTheOrderOfCommits(Protocol protocol)
    {
        var (manager, first, second) = (new LockManager(), Slots.For(protocol), Slots.For(protocol));
        var writer = Gates.OnThread(() =>
        {
            for (var i = 0; i < 30_000; i++)
            {
                manager.Run(_ => first.Value = ++second.Value, protocol);
            }
        });

        for (var (last, turn) = (0L, 0); !writer.IsCompleted; turn++)
        {
            var slot = turn % 2 == 0 ? first : second;
            long seen = turn % 3 == 0 ? manager.Run(_ => slot.Value, protocol) : slot.Value;
            Assert.True(seen >= last, $"Saw {seen} after {last}.");
            last = seen;
        }

        writer.Join();
    }

    [Theory, MemberData(nameof(Protocols))]
    public void ATransactionSeesWhatReturnedBeforeItBeganThoughAnOlderStillRuns(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        scene.Begin().Do(_ => scene.B.Value = 1);
        scene.Run(_ => scene.A.Value = 2);

        Assert.Equal((2, 2), (scene.RunReadOnly(_ => scene.A.Value), scene.Manager.Run(_ => scene.A.Value, protocol)));
    }

    [Theory, MemberData(nameof(Protocols))]
    public void AReadIsRecordedWithTheVersionThatItSaw(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        scene.Run(_ => scene.A.Value = scene.A.Value++ + scene.A.Value);
        scene.Run(_ => Assert.Equal(1, scene.A.Value));

        var accesses = scene.History.Events.Where(happened => happened.Property == "Value").ToList();
        Assert.Equal([HistoryEventKind.Read, HistoryEventKind.Write, HistoryEventKind.Read], accesses.Select(access => access.Kind));
        Assert.Equal((0, accesses[1].Version), (accesses[0].Version, accesses[2].Version));
        Assert.True(accesses[1].Version > 0);
    }

    [Theory, MemberData(nameof(Protocols))]
    public void ANewResourceIsAwaitedUntilItsTransactionEnds(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        ISlot? made = null;
        var maker = scene.Begin().Do(_ => made = Slots.For(protocol, 1));
        var seen = 0;
        var read = scene.Begin().Blocks(_ => seen = made!.Value);

        maker.Do(_ => made!.Value = 2).Commit();
        read.Join();
        Assert.Equal(2, seen);
    }

    [Theory]
    [InlineData(TimestampOrdering), InlineData(Optimistic), InlineData(MultiversionTimestamp), InlineData(Snapshot)]
    public void AResourceFromALaterTransactionIsNotSeenWithoutItsOtherWrites(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        ISlot? made = null;

        var seen = scene.RunReadOnly(tx =>
        {
            var before = scene.A.Value;
            if (made is null)
            {
                scene.Commit(_ => made = Slots.For(protocol, -(scene.A.Value -= 5)));
            }

            Assert.Equal(0, before + made!.Value);
            return (made.Value, tx.Attempt);
        });

        Assert.Equal((5, 2), seen);
    }

    [Fact]
    public void AWaitingReaderFollowsALinkToTheWritersNewResource()
    {
        using var scene = new Scene(MultiversionTimestamp);
        var maker = scene.Begin().Do(_ => scene.A.Link = new VersionedSlot { Value = 7 });
        var (reader, seen) = (scene.Begin(), 0);
        var read = reader.Blocks(_ => seen = ((ISlot)scene.A.Link!).Value);

        maker.Commit();
        read.Join();
        Assert.Equal((7, 1), (seen, reader.Commit()));
    }

    [Theory, MemberData(nameof(Protocols))]
    public void MisuseIsRefusedByName(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        var (locked, foreign) = (new Cell(), Slots.For(protocol == Optimistic ? Snapshot : Optimistic));
        string RuleOf(Action<Transaction> body) => Assert.Throws<ProtocolViolationException>(() => scene.Run(body)).Rule;
        Action<Transaction>[] wrongSchemes = [_ => locked.Value++, _ => locked.Value = 1, _ => foreign.Value++, _ => foreign.Value = 1];
        Action<Transaction>[] lockCalls =
        [
            tx => tx.Lock(scene.A, LockMode.Shared), tx => tx.TryLock(scene.A, LockMode.Shared), tx => tx.LockAll([scene.A], LockMode.Shared),
            tx => tx.Upgrade(scene.A), tx => tx.Downgrade(scene.A), tx => tx.Unlock(scene.A), tx => new LockPlan(tx).Require(scene.A, LockMode.Shared, "Print"),
        ];

        Assert.All(wrongSchemes, body => Assert.Equal("LP0004", RuleOf(body)));
        Assert.All(lockCalls, body => Assert.Equal("LP0005", RuleOf(body)));
        Assert.Equal("LP0004", Assert.Throws<ProtocolViolationException>(() => scene.Manager.Run(_ => scene.A.Value)).Rule);
        scene.Run(_ => scene.A.Value++);
        Assert.Contains("another LockManager", Assert.Throws<InvalidOperationException>(() => new LockManager().Run(_ => scene.A.Value, protocol)).Message);
    }
}
