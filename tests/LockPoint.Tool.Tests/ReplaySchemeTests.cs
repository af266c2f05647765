namespace LockPoint.Tool.Tests;

public class ReplaySchemeTests
{
    private const string WriteSkew = "r1(A) r1(B) r2(A) r2(B) w1(A) w2(B) c1 c2";

    [Theory]
    [InlineData("r2(A) r3(A) w1(A)", "", "a younger transaction read it")]
    [InlineData("r2(A) r3(A) w1(A)", "--thomas", "a younger transaction read it")]
    [InlineData("w2(A) w1(A)", "", "a younger transaction wrote it")]
    public void ALateWriteIsRefused(string schedule, string options, string reason)
    {
        var replay = new Replayed(schedule, $"-p TimestampOrdering {options}");

        Assert.Equal(["T1 conflict"], replay.Aborts);
        Assert.EndsWith($"A write of A came too late: {reason}.", replay.Told("abort")[0]);
        Assert.EndsWith("as the retry of T1", replay.Told("begin")[^1]);
    }

    [Theory]
    [InlineData("w2(A) w1(A) c1 c2 r3(A)", "T2", "T1 T2 T3")]
    [InlineData("w2(A) c2 w1(A) c1 r3(A)", "T2", "T1 T2 T3")]
    [InlineData("w2(A) w1(A) c1 a2 r3(A)", "T1", "T1 T3")]
    public void ThomasSkipsAnObsoleteWrite(string schedule, string survivor, string order)
    {
        var replay = new Replayed(schedule, "-p TimestampOrdering --thomas");

        Assert.Equal(["T1 skips its obsolete write of A, by Thomas's rule"], replay.Told("skip"));
        Assert.EndsWith($"the write of {survivor}", Assert.Single(replay.Told("read")));
        Assert.Equal(order, replay.SerialOrder);
    }

    [Fact]
    public void ConservativeTimestampsWaitInsteadOfAborting()
    {
        var replay = new Replayed("r2(A) r3(A) w1(A)", "-p TimestampOrdering --conservative");

        Assert.Equal("T2 waits for T1", replay.Told("wait")[0]);
        Assert.Equal(["T2 reads A@1: the write of T1", "T3 reads A@1: the write of T1"], replay.Told("read"));
        Assert.Empty(replay.Aborts);
    }

    [Theory]
    [InlineData("A", "", "T1 T2")]
    [InlineData("B", "T2 conflict", "T1 T3")]
    public void OptimismFailsOnlyIfWhatWasReadIsWritten(string written, string aborts, string order)
    {
        var replay = new Replayed($"r1(A) r2(B) r1(B) r2(C) w1({written}) w2(C) c1 c2", "-p Optimistic");

        Assert.Equal((aborts, order), (string.Concat(replay.Aborts), replay.SerialOrder));
    }

    [Fact]
    public void AnOlderReaderGetsTheOlderVersion()
    {
        var replay = new Replayed("w2(A) c2 r1(A) r3(A)", "-p MultiversionTimestamp");

        Assert.Equal(["T1 reads A@0: the initial value", "T3 reads A@2: the write of T2"], replay.Told("read"));
        Assert.Equal("T1 T2 T3", replay.SerialOrder);
    }

    [Fact]
    public void ASnapshotIsTakenAtTheFirstOperation() => Assert.Equal(
        ["T1 reads A@1: the write of T2", "T3 reads A@0: the initial value"],
        new Replayed("b3 w2(A) c2 r1(A) r3(A)", "-p Snapshot").Told("read"));

    [Fact]
    public void SnapshotsAllowWriteSkew()
    {
        var replay = new Replayed(WriteSkew, "-p Snapshot");

        Assert.Equal((1, "writeSkew"), (replay.ExitCode, (string?)Assert.Single(replay.Verdict["anomalies"]!.AsArray())!["kind"]));
    }

    [Theory]
    [InlineData("TimestampOrdering", "T1 conflict")]
    [InlineData("Optimistic", "T2 conflict")]
    [InlineData("MultiversionTimestamp", "T1 conflict")]
    [InlineData("TwoVersionLocking", "T2 deadlock")]
    public void TheOtherSchemesPreventIt(string protocol, string abort) => Assert.Equal([abort], new Replayed(WriteSkew, $"-p {protocol}").Aborts);

    [Fact]
    public void AReaderPassesAWriterWhoThenWaitsToCertify() => Assert.Equal(
        ["T1 is granted U on A", "T1 writes A in its workspace", "T2 is granted S on A", "T2 reads A@0: the initial value", "T1 waits for X on A, behind T2", "T1's write becomes A@1"],
        new Replayed("w1(A) r2(A) c1 c2", "-p TwoVersionLocking").Told("grant", "buffer", "read", "wait", "write"));

    [Fact]
    public void LockCallsAreIgnoredAndOwnWritesSeen() => Assert.Equal(
        ["ignored: Optimistic takes no lock calls", "T1 reads A: its own write"],
        new Replayed("xl1(A) w1(A) r1(A)", "-p Optimistic").Told("ignore", "read"));
}
