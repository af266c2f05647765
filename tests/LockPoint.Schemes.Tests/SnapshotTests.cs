namespace LockPoint.Schemes.Tests;

public sealed class SnapshotTests
{
    [Theory]
    [InlineData("G0", "w1(A) w2(A) w1(B) c1", "ok refused ok ok / 1 1 0")]
    [InlineData("G1a", "w1(A) r2(A) a1 r2(A) c2", "ok 0 - 0 ok / 0 0 0")]
    [InlineData("G1b", "w1(A) r2(A) w1(A) c1 r2(A) c2", "ok 0 ok ok 0 ok / 1 0 0")]
    [InlineData("OTV", "w1(A) w1(B) c1 b2 b3 w2(A) r3(A) w2(B) c2 r3(B) r3(A)", "ok ok ok - - ok 1 ok ok 1 1 / 2 2 0")]
    [InlineData("PMP", "r1(A) r1(B) r1(C) w2(C) c2 r1(A) r1(B) r1(C)", "0 0 0 ok ok 0 0 0 / 0 0 2")]
    [InlineData("P4", "r1(A) r2(A) w1(A) w2(A) c1", "0 0 ok refused ok / 1 0 0")]
    [InlineData("P4 after a commit", "r1(A) r2(A) w1(A) c1 w2(A)", "0 0 ok ok refused / 1 0 0")]
    [InlineData("G-single", "r1(A) w2(A) w2(B) c2 r1(B) c1", "0 ok ok ok 0 ok / 2 2 0")]
    public void WhatIsPreventedNeverHappens(string anomaly, string schedule, string outcome) =>
        Assert.Equal((anomaly, outcome), (anomaly, Script.Play(Snapshot, schedule)));

    [Theory]
    [InlineData("G2-item", "r1(A) r1(B) r2(A) r2(B) w1(A) w2(B) c1 c2", "0 0 0 0 ok ok ok ok / 1 2 0")]
    [InlineData("G2", "r1(A) r1(B) r1(C) r2(A) r2(B) r2(C) w1(B) w2(C) c1 c2", "0 0 0 0 0 0 ok ok ok ok / 0 1 2")]
    public void WriteSkewHappens(string anomaly, string schedule, string outcome) =>
        Assert.Equal((anomaly, outcome), (anomaly, Script.Play(Snapshot, schedule, isSerializable: false)));

    /// <summary>Neither sees the other's write, which leaves write skew and no flow of information.</summary>
    [Fact]
    public void G1cIsPrevented() => Assert.Equal("ok ok 0 0 ok ok / 1 2 0", Script.Play(Snapshot, "w1(A) w2(B) r1(B) r2(A) c1 c2", isSerializable: false));

    [Theory]
    [InlineData("w1(A) a1 w2(A) c2", "ok - ok ok / 2 0 0")]
    public void AnAbortedWriterLeavesTheItemToOthers(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(Snapshot, schedule));
}
