using LockPoint.History;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Tests;

public sealed class RecorderTests : Stage
{
    [Fact]
    public void ATransferIsRecordedStepByStep()
    {
        Teller.Transfer(Alice, Bob, 1);
        var events = Recorder.ToHistory().Events;
        Assert.Equal(("Teller.Transfer", "StrictTwoPhase", 1), (events[0].Method, events[0].Protocol, events[0].Attempt));
        Assert.Equal(
            "b1 lock-IX1(p) lock-U1(a) lock-U1(b) r1(a.Balance) upgrade-X1(a) upgrade-X1(b) r1(a.Balance) w1(a.Balance) r1(b.Balance) w1(b.Balance) "
                + "c1 unlock1(b) unlock1(a) unlock1(p)",
            string.Join(' ', events).Replace(NameOf(Bank), "p").Replace(NameOf(Alice), "a").Replace(NameOf(Bob), "b"));
    }

    [Fact]
    public void AWaitNamesItsBlockerAndHowItEnded()
    {
        Begin().Lock(A, Exclusive);
        var waiter = Begin();
        waiter.Awaits(A, Shared);
        Clock.Advance(30, timers: 1);
        waiter.Ended.Fails<LockTimeoutException>();
        var events = Recorder.ToHistory().Events.TakeLast(3).ToList();
        Assert.Equal([1], events[0].Blockers!);
        Assert.Equal([(HistoryEventKind.Wait, null), (HistoryEventKind.GiveUp, "timeout"), (HistoryEventKind.Abort, "timeout")], events.Select(e => (e.Kind, e.Cause)));
    }

    [Fact]
    public void AStreamedRecordingReadsBackAndIsWrittenAsItGoes()
    {
        using var stream = new MemoryStream();
        using (var recorder = Options.Recorder = new HistoryRecorder(stream))
        {
            Gates.OnThreads(2, i => Enumerable.Range(0, 500).ToList().ForEach(_ => Teller.Transfer(i == 0 ? Alice : Bob, i == 0 ? Bob : Alice, 1)));
            var streamed = stream.Length;
            recorder.Flush();
            Assert.InRange(stream.Length - streamed, 0, 70_000);
            Assert.Throws<InvalidOperationException>(recorder.ToHistory);
        }

        Assert.True(Teller.Transfer(Alice, Bob, 1));
        stream.Position = 0;
        Assert.Equal(1000, AssertSound(TransactionHistory.Read(stream)).SerialOrder!.Count);
    }

    [Fact]
    public void AFullOrFailingRecorderStopsNoTransactionAndSaysSo()
    {
        var (full, failing) = (new HistoryRecorder(capacity: 10), new HistoryRecorder(new MemoryStream(new byte[100])));
        foreach (var recorder in new[] { full, failing })
        {
            var (manager, cell) = (new LockManager(new() { Recorder = recorder }), new Cell());
            Assert.Equal(1000, Enumerable.Range(0, 1000).Max(_ => manager.Run(_ => ++cell.Value)));
        }

        Assert.Contains("more than 10 events", Assert.Throws<InvalidOperationException>(full.ToHistory).Message);
        Assert.Throws<IOException>(failing.Dispose);
    }

    [Fact]
    public void TheJudgeCatchesALockManagerThatDropsALock()
    {
        Options.Recorder = new HistoryRecorder();
        var (first, second) = (Begin().Lock(A, Exclusive).Do(tx => _ = A.Value), Begin());
        var word = Interlocked.Exchange(ref Nodes.Of(A).Word, LockWord.Free);
        second.Do(_ => A.Value++).Commit();
        Nodes.Of(A).Word = word;
        first.Do(_ => A.Value = 1).Commit();

        var verdict = Options.Recorder.ToHistory().Judge();
        Assert.False(verdict.IsConflictSerializable);
        Assert.Contains(verdict.Anomalies, anomaly => anomaly.Kind == AnomalyKind.LostUpdate);
        Assert.Contains("is granted while T1 holds X", verdict.LockViolations[0].Message);
    }
}
