using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class RecoveryTests
{
    [Theory]
    [InlineData("r8(A) w8(A) r9(A) c9 r8(B)", false, false, false, "")]
    [InlineData("r1(A) r1(B) w1(A) r2(A) w2(A) r3(A) a1", true, false, false, "2 3")]
    [InlineData("w1(A) r2(A) c1 c2", true, false, false, "")]
    [InlineData("w1(A) r2(A) a1 c2", false, false, false, "2")]
    [InlineData("w1(A) w2(A) c1 c2", true, true, false, "")]
    [InlineData("w1(A) a1 r2(A) c2", true, true, true, "")]
    [InlineData("w1(A) w2(A) a2 r3(A) c3 c1", false, false, false, "")]
    public void ClassifiesSchedules(string schedule, bool recoverable, bool cascadeless, bool strict, string rollBack)
    {
        var verdict = Judge(schedule);

        Assert.Equal((recoverable, cascadeless, strict, rollBack), (verdict.IsRecoverable, verdict.IsCascadeless, verdict.IsStrict, Names(verdict.MustRollBack)));
    }

    [Fact]
    public void EachAbortHasItsOwnCascade()
    {
        var verdict = Judge("w1(A) w4(B) r2(A) w2(C) r3(C) r5(B) a1 a4");

        Assert.Equal([2, 3], verdict.MustRollBackWith(1));
        Assert.Equal([5], verdict.MustRollBackWith(4));
        Assert.Contains("with T1: T2, T3\n  with T4: T5", verdict.ToString());
        Assert.Throws<ArgumentException>(() => verdict.MustRollBackWith(9));
    }

    [Fact]
    public void ReadingAWriteThatASavepointUndoesIsUnrecoverable()
    {
        var before = Judge(Save(1, 1), Write(1, "A"), Read(2, "A"), UndoTo(1, 1), Commit(1), Commit(2));
        var after = Judge(Save(1, 1), Write(1, "A"), UndoTo(1, 1), Read(2, "A"), Commit(2), Commit(1));

        Assert.False(before.IsRecoverable);
        Assert.Equal([2], before.MustRollBack);
        Assert.True(after.IsStrict);
    }

    [Theory]
    [InlineData("w1(A) r2(A) a1", "DirtyRead 0 1")]
    [InlineData("r1(A) r2(A) w2(A) c2 w1(A) c1", "LostUpdate 0 2 4")]
    [InlineData("r1(A) w2(A) c2 r1(A) w1(A)", "NonRepeatableRead 0 1 3")]
    [InlineData("r1(A) r1(B) r2(A) r2(B) w1(A) w2(B) c1 c2", "WriteSkew 1 2 4 5")]
    [InlineData("r1(A) r2(B) w1(B) w2(A) w1(C) w2(C)", "")]
    [InlineData("r1(A) w2(A) a2 w1(A)", "")]
    [InlineData("r1(A) w1(A) r1(A) c1 r2(A) w2(A)", "")]
    public void NamesAnomalies(string schedule, string expected) =>
        Assert.Equal(expected, string.Join("; ", Judge(schedule).Anomalies.Select(a => $"{a.Kind} {string.Join(' ', a.Events)}")));
}
