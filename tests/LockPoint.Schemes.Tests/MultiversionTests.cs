namespace LockPoint.Schemes.Tests;

public sealed class MultiversionTests
{
    [Theory]
    [InlineData("w2(A) c2 r1(A) r3(A)", "ok ok 0 2 / 2 0 0")]
    [InlineData("w2(A) r1(A)", "ok 0 / 2 0 0")]
    [InlineData("w3(A) c3 w1(A) c1 r2(A) r4(A)", "ok ok ok ok 1 3 / 3 0 0")]
    [InlineData("w1(A) r2(A) c1", "ok waits:1 ok / 1 0 0")]
    [InlineData("w1(A) r2(A) a1", "ok waits:0 - / 0 0 0")]
    public void AReadGetsTheNewestVersionThatIsNotYounger(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(MultiversionTimestamp, schedule));

    [Theory]
    [InlineData("r2(A) r3(A) w1(A)", "0 0 refused / 0 0 0")]
    [InlineData("w2(A) c2 r3(A) w1(A) c1", "ok ok 2 ok ok / 2 0 0")]
    [InlineData("r1(B) w2(B) c2 w1(A) c1", "0 ok ok ok ok / 1 2 0")]
    [InlineData("r1(A) r1(B) r2(A) r2(B) w2(B) w1(A)", "0 0 0 0 ok refused / 0 2 0")]
    public void AWriteIsRefusedOnlyIfAYoungerReadTheVersionItWouldFollow(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(MultiversionTimestamp, schedule));

    [Theory]
    [InlineData("r1(A) s2 r2(A) w1(A) c1 r2(A) c2", "0 - 0 ok ok 0 ok / 1 0 0")]
    [InlineData("r1(A) w1(A) w2(B) c2 s3 r3(B) r3(A) c1 r3(A) c3", "0 ok ok ok - 2 0 ok 0 ok / 1 2 0")]
    public void ASnapshotReaderNeitherWaitsNorDisturbsAWriter(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(MultiversionTimestamp, schedule));

    [Theory]
    [InlineData("r1(B) w2(B) c2 s3 r3(B) r3(A) w1(A) c1", "0 ok ok - 2 0 ok refused / 0 2 0")]
    [InlineData("r1(B) w3(C) c3 w2(B) s4 w1(A) c1 c2", "0 ok ok ok - ok ok ok / 1 2 3")]
    [InlineData("r1(B) r2(A) w3(C) c3 s4 w2(B) c2 w1(C) c1", "0 0 ok ok - ok ok ok refused / 0 2 3")]
    [InlineData("w1(A) w3(B) c3 s4 r4(A) r4(B) c1 r2(A) r2(B)", "ok ok ok - 0 3 ok 0 0 / 1 3 0")]
    public void AWriterCannotCommitIntoThePastOfASnapshot(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(MultiversionTimestamp, schedule));

    [Theory]
    [InlineData("s2 r1(A) r2(A) w2(A) w1(A) c2", "- 0 0 ok refused ok / 2 0 0")]
    [InlineData("s2 r1(A) r2(A) w2(A) c2 w1(A)", "- 0 0 ok ok refused / 2 0 0")]
    [InlineData("s2 r1(A) r2(A) w1(A) w2(A) c1", "- 0 0 ok refused ok / 1 0 0")]
    [InlineData("s2 r1(A) r2(A) w1(A) c1 w2(A)", "- 0 0 ok ok refused / 1 0 0")]
    [InlineData("s2 r2(A) w2(A) c2 w1(A)", "- 0 ok ok refused / 2 0 0")]
    public void MixedWithSnapshotsNoUpdateIsLost(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(MultiversionTimestamp, schedule));

    [Fact]
    public void MixedWithSnapshotsWriteSkewIsPossible() =>
        Assert.Equal("- 0 0 ok ok ok ok / 1 2 0", Script.Play(MultiversionTimestamp, "s2 r1(B) r2(A) w1(A) w2(B) c1 c2", isSerializable: false));

    [Fact]
    public void AReadOnlyMethodSeesItsStartAndHoldsUpNoWriter()
    {
        using var scene = new Scene(MultiversionTimestamp);
        var older = scene.Begin();
        scene.Commit(_ => scene.B.Value = 10);
        using var pause = new Barrier(2);
        var report = Task.Run(() => new Tellers(scene.Manager).Report((VersionedSlot)scene.A, (VersionedSlot)scene.B, pause));

        pause.SignalAndWait();
        try
        {
            Assert.Equal(1, older.Do(_ => scene.A.Value++).Commit());
            Assert.Equal(1, scene.Commit(_ => (scene.A.Value, scene.B.Value) = (scene.A.Value + 3, scene.B.Value - 3)));
        }
        finally
        {
            pause.SignalAndWait();
        }

        Assert.Equal(((10, 1), 4, 7), (report.Join(), scene.A.Value, scene.B.Value));
    }

    [Fact]
    public void AReadOnlyMethodThatWritesAfterAllRunsAgainAsAWriter()
    {
        using var scene = new Scene(MultiversionTimestamp);

        Assert.Equal((1, 2), scene.RunReadOnly(tx => (++scene.A.Value, tx.Attempt)));
        Assert.Equal(1, scene.A.Value);
    }

    [Fact]
    public void ALoneReadDisturbsNoWriter()
    {
        using var scene = new Scene(MultiversionTimestamp);
        var older = scene.Begin().Do(_ => scene.C.Value = scene.B.Value + 1);
        scene.Commit(_ => scene.B.Value = 2);

        Assert.Equal((0, 2, 0), (scene.A.Value, scene.B.Value, scene.C.Value));
        Assert.Equal(1, older.Do(_ => scene.A.Value = 1).Commit());
    }
}
