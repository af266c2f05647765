namespace LockPoint.Schemes.Tests;

public sealed class OptimisticTests
{
    [Theory]
    [InlineData("r1(A) r1(B) r2(B) r2(C) w1(A) w2(C) c1 c2", "0 0 0 0 ok ok ok ok / 1 0 2")]
    [InlineData("r1(A) r1(B) r2(B) r2(C) w1(B) w2(C) c1 c2", "0 0 0 0 ok ok ok refused / 0 1 0")]
    [InlineData("r1(A) r1(B) r2(B) r2(C) w1(B) w2(C) c2 c1", "0 0 0 0 ok ok ok ok / 0 1 2")]
    [InlineData("r2(A) w1(A) c1 c2", "0 ok ok refused / 1 0 0")]
    [InlineData("w1(A) c1 b2 r2(A) w2(B) c2", "ok ok - 1 ok ok / 1 2 0")]
    [InlineData("w1(A) w2(A) c2 c1", "ok ok ok ok / 1 0 0")]
    public void ValidationFailsOnlyIfAnOverlappingWriteWasRead(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(Optimistic, schedule));

    [Theory]
    [InlineData("w1(A) r2(A) r1(A) a1 c2", "ok 0 1 - ok / 0 0 0")]
    public void TheWorkspaceIsPrivate(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(Optimistic, schedule));

    [Theory]
    [InlineData("r2(A) w1(A) w1(B) c1 r2(B)", "0 ok ok ok refused / 1 1 0")]
    public void AReadThatCouldNotBeValidatedEndsTheAttempt(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(Optimistic, schedule));

    [Fact]
    public void AReadIsStillValidatedAfterVeryManyOthers()
    {
        using var scene = new Scene(Optimistic);
        var reader = scene.Begin().Do(_ => scene.C.Value = scene.A.Value + Enumerable.Range(0, 10_000).Sum(_ => scene.B.Value) + 1);
        scene.Commit(_ => scene.A.Value = 5);

        Assert.Equal((2, 0), (reader.Commit(), scene.C.Value));
    }
}
