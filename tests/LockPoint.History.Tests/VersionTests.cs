using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class VersionTests
{
    [Theory]
    [InlineData("r1(A@0) w2(A@2) w2(B@2) c2 r1(B@0) c1", "1 2")] // An old snapshot.
    [InlineData("r1(A@0) w2(A@2) c2 w1(A@1) c1", "1 2")] // Thomas's rule.
    [InlineData("r1(A@7) c1 w2(A@7) c2", "2 1")] // The commit is recorded late.
    [InlineData("w1(A@9) c1 r2(A@4) c2", "2 1")] // A value from before the recording.
    [InlineData("w2(A) r2(A) c2 r1(A@0) c1 w0(A@5) c0", "2 1 0")] // The constructor's write has no version.
    [InlineData("w1(A@3) a1 w3(A@3) c3 r2(A@3) c2", "3 2")] // An aborted attempt gives its stamp back.
    [InlineData("w3(A@3) c3 w1(A@3) a1 r2(A@3) c2", "3 2")]
    public void VersionsDecideTheOrder(string schedule, string order)
    {
        var verdict = Judge(schedule);

        Assert.Equal(order, Names(verdict.SerialOrder));
        Assert.True(verdict.IsRecoverable && verdict.IsCascadeless && verdict.IsStrict, verdict.ToString());
        Assert.Empty(verdict.Anomalies);
    }

    [Theory]
    [InlineData("r1(A@0) r1(B@0) w1(A@1) c1 r2(A@0) r2(B@0) w2(B@2) c2", "write skew: r1(B@0) w1(A@1) r2(A@0) w2(B@2)")]
    [InlineData("r1(A@0) w1(A@1) c1 r2(A@0) w2(A@2) c2", "lost update: r2(A@0) w1(A@1) w2(A@2)")]
    [InlineData("r1(A@0) r1(A@2) w2(A@2) c2 c1", "non-repeatable read: r1(A@0) w2(A@2) r1(A@2)")]
    [InlineData("r2(A@1) c2 w1(A@1) a1", "dirty read: w1(A@1) r2(A@1)")]
    public void AnomaliesAreNamed(string schedule, string anomaly)
    {
        var verdict = Judge(schedule);

        Assert.Single(verdict.Anomalies);
        Assert.Contains(anomaly, verdict.ToString());
    }

    [Fact]
    public void ReadingAnAbortedVersionIsNotRecoverable()
    {
        var verdict = Judge("w1(A@1) a1 r2(A@1) w2(B@2) c2 r3(B@2)");

        Assert.False(verdict.IsRecoverable);
        Assert.Equal([2, 3], verdict.MustRollBack);
    }

    [Fact]
    public void AVersionThatASavepointUndidWasNeverCommitted() => Assert.False(Judge(
        Save(1, 1), Write(1, "A") with { Version = 1 }, UndoTo(1, 1), Commit(1), Read(2, "A") with { Version = 1 }, Commit(2)).IsRecoverable);

    [Fact]
    public void TheReadOnlyAnomalyOfSnapshotsIsACycleOfThree() => Assert.Contains(
        """
          T2 -> T1: r2(Y@0) w1(Y@1) (events 2, 4)
          T1 -> T3: w1(Y@1) r3(Y@1) (events 4, 7)
          T3 -> T2: r3(X@0) w2(X@2) (events 6, 9)
        """.ReplaceLineEndings("\n"),
        Judge("r2(X@0) r2(Y@0) r1(Y@0) w1(Y@1) c1 r3(X@0) r3(Y@1) c3 w2(X@2) c2").ToString());

    [Theory]
    [InlineData("w1(A@1) w2(A@1)", "column 9: w2(A@1) makes the same version as w1(A@1)")]
    [InlineData("w1(A@1) r2(A)", "r2(A) has no version")]
    [InlineData("w1(A@0)", "cannot make version 0")]
    [InlineData("r1(A@-1)", "negative or too large")]
    [InlineData("r1(A@99999999999999999999)", "negative or too large")]
    public void ImpossibleVersionsAreRefused(string schedule, string cause) =>
        Assert.Contains(cause, Assert.Throws<HistoryFormatException>(() => Judge(schedule)).Message);

    [Fact]
    public void OnlyDigitsAfterTheAtSignAreAVersion() => Assert.Equal("ann@home", TransactionHistory.Parse("r1(ann@home)").Events[0].Resource);

    [Fact]
    public void ManyVersionsOfOneItemAreJudgedInAnyOrder()
    {
        var verdict = Judge([.. Enumerable.Range(1, 100_000).Reverse().SelectMany(id => new[] { Read(id, "A") with { Version = id - 1 }, Write(id, "A") with { Version = id } })]);

        Assert.Equal(Enumerable.Range(1, 100_000).Select(id => (long)id), verdict.SerialOrder);
    }
}
