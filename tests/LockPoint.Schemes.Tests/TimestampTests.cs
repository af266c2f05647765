namespace LockPoint.Schemes.Tests;

public sealed class TimestampTests
{
    [Theory]
    [InlineData("r2(A) r3(A) w1(A)", "0 0 refused / 0 0 0")]
    [InlineData("w2(A) w1(A)", "ok refused / 2 0 0")]
    [InlineData("w2(A) c2 w1(A)", "ok ok refused / 2 0 0")]
    [InlineData("w2(A) r1(A)", "ok refused / 2 0 0")]
    [InlineData("w2(A) c2 r1(A)", "ok ok refused / 2 0 0")]
    [InlineData("r3(A) r1(A) w2(A)", "0 0 refused / 0 0 0")]
    [InlineData("w1(B) r2(A) w1(A) r3(B)", "ok 0 refused 0 / 0 0 0")]
    public void ALateAccessIsRefused(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TimestampOrdering, schedule));

    [Theory]
    [InlineData("r1(A) w2(A) c2 c1", "0 ok ok ok / 2 0 0")]
    [InlineData("w1(A) w2(A) c2 c1", "ok ok ok ok / 2 0 0")]
    [InlineData("w1(A) w2(A) a2 c1", "ok ok - ok / 1 0 0")]
    [InlineData("w2(A) a2 r1(A) w1(A)", "ok - 0 ok / 1 0 0")]
    public void AccessesInTheOrderOfTheStampsPass(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TimestampOrdering, schedule));

    [Theory]
    [InlineData("w1(A) r2(A) c1", "ok waits:1 ok / 1 0 0")]
    [InlineData("w1(A) r2(A) a1", "ok waits:0 - / 0 0 0")]
    [InlineData("w1(A) w2(A) r3(A) a2 c1", "ok ok waits:1 - ok / 1 0 0")]
    [InlineData("w1(A) w2(A) c2 r3(A)", "ok ok ok 2 / 2 0 0")]
    public void AReadWaitsForAnOlderWriteToEnd(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TimestampOrdering, schedule));

    [Theory]
    [InlineData("r2(A) w1(A) w1(A) r2(A)", "0 refused ok refused / 1 0 0")]
    public void ARetryTakesANewStamp(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TimestampOrdering, schedule));

    [Theory]
    [InlineData("r2(A) r3(A) w1(A)", "0 0 refused / 0 0 0")]
    [InlineData("w2(A) w1(A)", "ok skipped / 2 0 0")]
    [InlineData("w2(A) c2 w1(A) r1(A) c1", "ok ok skipped 1 ok / 2 0 0")]
    [InlineData("w2(A) w1(A) a2 c1", "ok skipped - ok / 1 0 0")]
    [InlineData("w2(A) w1(A) c1 a2", "ok skipped ok - / 1 0 0")]
    [InlineData("r2(A) w3(A) c3 w1(A)", "0 ok ok refused / 3 0 0")]
    public void ThomasRuleSkipsAWriteThatIsOnlyObsolete(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TimestampOrdering, schedule, new() { ThomasWriteRule = true }));

    [Theory]
    [InlineData("r2(A) r3(A) w1(A) c1 c2 c3", "waits:1 waits:1 ok ok ok ok / 1 0 0")]
    [InlineData("w2(A) w1(A) c1 c2", "waits:ok ok ok ok / 2 0 0")]
    [InlineData("w3(A) a2 r1(A) c1 c3", "waits:ok - 0 ok ok / 3 0 0")]
    public void TheConservativeVariantWaitsAndNeverRefuses(string schedule, string outcome) => Assert.Equal(outcome, Script.Play(TimestampOrdering, schedule, new() { ConservativeTimestamps = true }));

    [Fact]
    public void EachPropertyHasStampsOfItsOwn()
    {
        using var scene = new Scene(TimestampOrdering);
        var older = scene.Begin();
        scene.Commit(_ => scene.A.Value++);

        Assert.Equal(1, older.Do(_ => scene.A.Link = "older").Commit());
        Assert.Equal((1, "older"), (scene.A.Value, scene.A.Link));
    }

    [Fact]
    public void ConservativeReadersThatCannotWriteRunTogether()
    {
        using var scene = new Scene(TimestampOrdering, new() { ConservativeTimestamps = true });
        const CompilerServices.TransactionTraits OnlyReads = CompilerServices.TransactionTraits.ReadOnly | CompilerServices.TransactionTraits.SelfContained;
        Task? write = null;

        var seen = scene.Manager.Run(0, (_, _) =>
        {
            Gates.OnThread(() => scene.Manager.Run(0, (_, _) => scene.A.Value, TimestampOrdering, OnlyReads, "Second", default)).Join();
            write = scene.Begin().Blocks(_ => scene.A.Value = 1);
            return scene.A.Value;
        }, TimestampOrdering, OnlyReads, "First", default);

        write!.Join();
        Assert.Equal(0, seen);
    }
}
