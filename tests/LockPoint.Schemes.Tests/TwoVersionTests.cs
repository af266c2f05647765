namespace LockPoint.Schemes.Tests;

public sealed class TwoVersionTests
{
    [Theory]
    [InlineData("w1(A) r2(A) r1(A) c2 c1", "ok 0 1 ok ok / 1 0 0")]
    [InlineData("r2(A) w1(A) c2 c1", "0 ok ok ok / 1 0 0")]
    [InlineData("w1(A) w2(A) c1 c2", "ok waits:ok ok ok / 2 0 0")]
    public void ReadersSeeTheCommittedValueBesideOneWriter(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TwoVersionLocking, schedule));

    [Theory]
    [InlineData("w1(A) r2(A) c1 r2(A) c2", "ok 0 waits:ok 0 ok / 1 0 0")]
    [InlineData("w1(A) r2(A) c1 r3(A) c2", "ok 0 waits:ok waits:1 ok / 1 0 0")]
    [InlineData("w1(A) r2(A) a1 c2", "ok 0 - ok / 0 0 0")]
    public void TheCertifyLockConflictsWithEverything(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TwoVersionLocking, schedule));

    [Theory]
    [InlineData("r1(A) r2(B) w1(B) w2(A) c1 c2", "0 0 ok ok waits:ok refused / 0 1 0")]
    [InlineData("r1(A) r2(A) w1(A) w2(A) c1", "0 0 ok waits:refused ok / 1 0 0")]
    public void ADeadlockOverCertifyLocksAbortsTheYounger(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TwoVersionLocking, schedule));

    [Theory]
    [InlineData(DeadlockPolicy.WaitDie, "w1(A) w2(A) c1", "ok refused ok / 1 0 0")]
    [InlineData(DeadlockPolicy.WaitDie, "w2(A) w1(A) c2", "ok waits:ok ok / 1 0 0")]
    [InlineData(DeadlockPolicy.WoundWait, "w2(A) w1(A) r2(B)", "ok waits:ok refused / 1 0 0")]
    [InlineData(DeadlockPolicy.NoWait, "w2(A) w1(A) c2", "ok refused ok / 2 0 0")]
    public void ThePolicyAppliesToWriteLocks(DeadlockPolicy policy, string schedule, string outcome) =>
        Assert.Equal(outcome, Script.Play(TwoVersionLocking, schedule, new() { Deadlocks = policy }));

    [Fact]
    public void AParentAndItsChildAreLockedApart()
    {
        using var scene = new Scene(TwoVersionLocking);
        var child = new TwoVersionSlot((TwoVersionSlot)scene.A);
        var parentsWriter = scene.Begin().Do(_ => scene.A.Value = 1);

        Assert.Equal(1, scene.Commit(_ => child.Value = 2));
        Assert.Equal((1, 1, 2), (parentsWriter.Commit(), scene.A.Value, child.Value));
    }
}
