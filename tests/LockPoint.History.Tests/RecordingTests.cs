using System.Text;
using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class RecordingTests
{
    private const string Header = """{"format":"lockpoint-history","version":1}""" + "\n";

    private static readonly HistoryEvent[] EveryKind =
    [
        new(HistoryEventKind.Begin, 7) { Method = "Teller.Transfer", Protocol = "TwoPhase", Isolation = "ReadCommitted", Attempt = 2, Time = TimeSpan.FromTicks(3) },
        new(HistoryEventKind.Wait, 7) { Resource = "A", Mode = LockMode.Update, Blockers = [5, 6] },
        new(HistoryEventKind.GiveUp, 7) { Resource = "A", Cause = "timeout" },
        Grant(7, "\"é\"\n\u2028😀\uFFFD", LockMode.SharedIntentionExclusive) with { Parent = "P", IsTree = true, IsNew = true },
        new(HistoryEventKind.Upgrade, 7) { Resource = "A", Mode = LockMode.IntentionExclusive },
        new(HistoryEventKind.Downgrade, 7) { Resource = "A", Mode = LockMode.IntentionShared },
        new(HistoryEventKind.Link, 7) { Resource = "P", Parent = "Q" },
        Read(7, "A") with { Property = "Balance", Version = 0 },
        Save(7, 1),
        Write(7, "A"),
        UndoTo(7, 1),
        Commit(7),
        new(HistoryEventKind.Release, 7) { Resource = "A" },
        new(HistoryEventKind.Abort, long.MaxValue) { Cause = "deadlock" },
    ];

    [Fact]
    public void EveryKindAndFieldSurvivesTheFile()
    {
        var history = TransactionHistory.Read(new MemoryStream(Recorded(EveryKind)));

        Assert.Equal(Enum.GetValues<HistoryEventKind>(), EveryKind.Select(e => e.Kind).Order());
        Assert.Equal(EveryKind.Select(e => e with { Blockers = null }), history.Events.Select(e => e with { Blockers = null }));
        Assert.Equal([5, 6], history.Events[1].Blockers);
        Assert.Empty(history.Warnings);
    }

    [Fact]
    public void TheFileIsAsDocumented() => Assert.Equal(
        Header + """{"event":"grant","tx":1,"ns":1500,"resource":"A","mode":"X","parent":"P"}""" + "\n",
        Encoding.UTF8.GetString(Recorded([Grant(1, "A") with { Parent = "P", Time = TimeSpan.FromTicks(15) }])));

    [Fact]
    public void ARecordingCutAtAnyByteIsJudgedUpToThere()
    {
        byte[] file = Recorded(EveryKind);
        for (int length = Header.Length + 1; length < file.Length; length++)
        {
            var history = TransactionHistory.Read(new MemoryStream(file[..length]));

            bool whole = file[length] == '\n';
            Assert.Equal(file[..length].Count(b => b == '\n') - (whole ? 0 : 1), history.Events.Count);
            Assert.Equal(!whole && file[length - 1] != '\n', history.Warnings.Any(warning => warning.Contains("cut off")));
        }
    }

    [Fact]
    public void ANameThatIsNotValidUnicodeDoesNotStopTheRecording() =>
        Assert.Equal("k\uFFFD", TransactionHistory.Read(new MemoryStream(Recorded([Read(1, "k\uD800")]))).Events[0].Resource);

    [Fact]
    public void UnknownFieldsAreIgnored() => Assert.Equal("r1(A)", Spell(TransactionHistory.Parse(
        """
        {"version":1,"host":{},"format":"lockpoint-history"}
        {"saw":{"tx":9,"event":["x"]},"event":"read","tx":1,"resource":"A","parent":null}
        """).Events));

    [Theory]
    [InlineData("""{"format":"lockpoint-history","version":2}""", "Line 1: The recording has format version 2")]
    [InlineData("""{"event":"commit","tx":1}""", "Line 1: A recording starts with")]
    [InlineData("# my run\n" + Header, "Line 2: This is JSON")]
    [InlineData(Header + Header, "Line 2: A second recording")]
    [InlineData(Header + "{\"event\":\"commit\"\n{\"event\":\"commit\",\"tx\":1}", "not valid JSON")]
    [InlineData(Header + """{"event":"commit","tx":1}{"event":"commit","tx":2}""", "Line 2, column 26: This is not valid JSON")]
    [InlineData(Header + "[1]", "must be a JSON object")]
    [InlineData(Header + """{"event":"peek","tx":1}""", "no known event")]
    [InlineData(Header + """{"event":"commit"}""", "needs \"event\" and \"tx\"")]
    [InlineData(Header + """{"event":"commit","tx":"1"}""", "\"tx\" is of the wrong type")]
    [InlineData(Header + """{"event":"commit","tx":1.5}""", "\"tx\" is of the wrong type")]
    [InlineData(Header + """{"event":"grant","tx":1,"resource":"A","mode":"Z"}""", "no lock mode")]
    [InlineData(Header + "\n" + """{"event":"read","tx":1}""", "Line 3: A Read event needs a resource")]
    public void DamageIsRefusedWithItsCause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<HistoryFormatException>(() => TransactionHistory.Parse(text)).Message);

    [Fact]
    public void TheWriterStreamsAndRefusesIncompleteEvents()
    {
        var stream = new MemoryStream();
        var writer = new HistoryWriter(stream);
        Assert.Throws<ArgumentException>(() => writer.Write(new HistoryEvent(HistoryEventKind.Write, 1)));
        for (int id = 0; id < 20_000; id++)
        {
            writer.Write(Commit(id));
        }

        long beforeFlush = stream.Length;
        writer.Dispose();

        Assert.InRange(stream.Length - beforeFlush, 0, 65_536);
        Assert.Equal(20_000, TransactionHistory.Read(new MemoryStream(stream.ToArray())).Events.Count);
        Assert.Throws<ObjectDisposedException>(() => writer.Write(Commit(1)));
    }

    [Fact]
    public void AnOversizedLineIsRefusedAtTheLimit()
    {
        byte[] line = new byte[40_000_000];
        Array.Fill(line, (byte)'x');
        var stream = new MemoryStream(line);

        Assert.Contains("32,000,000", Assert.Throws<HistoryFormatException>(() => TransactionHistory.Read(stream)).Message);
        Assert.InRange(stream.Position, 0, 32_200_000);
    }

    [Fact]
    public void AnOversizedFileIsRefusedUnread()
    {
        using var stream = new Huge();

        Assert.Contains("1 GiB", Assert.Throws<HistoryFormatException>(() => TransactionHistory.Read(stream)).Message);
        Assert.Equal(0, stream.Position);
    }

    private static byte[] Recorded(HistoryEvent[] events)
    {
        var stream = new MemoryStream();
        using var writer = new HistoryWriter(stream);
        Array.ForEach(events, e => writer.Write(e));
        writer.Flush();
        return stream.ToArray();
    }

    private sealed class Huge() : MemoryStream("r1(A)"u8.ToArray())
    {
        public override long Length => (1L << 30) + 1;
    }
}
