using System.Text.Json.Nodes;

namespace LockPoint.Tool.Tests;

public class CommandLineTests
{
    [Fact]
    public void ExplainsALostUpdate() => Assert.Equal(
        new Outcome(1, """
            Events: 5. Transactions: 2 committed, 0 aborted, 0 unfinished.

            Conflict serializable: no, a shortest cycle has 2 edges
              T1 -> T2: r1(A) w2(A) (events 1, 2)
              T2 -> T1: w2(A) w1(A) (events 2, 4)
            View serializable: no
            Recoverable: yes
            Cascadeless: yes
            Strict: yes
            Anomalies: 1
              lost update: r1(A) w2(A) w1(A) (events 1, 2, 4)
            """, ""),
        Outcome.Check("r1(A) w2(A) c2 w1(A) c1"));

    [Theory]
    [InlineData("w2(A) r1(A) c1", 0, """[true,true,false,false,false,["T2","T1"]]""")]
    [InlineData("r1(A) w2(A) w1(A) w3(A)", 1, """[false,true,true,true,false,["T1","T2","T3"]]""")]
    [InlineData("r3(Q) w4(Q) c4 w3(Q)", 1, "[false,false,true,true,true,null]")]
    public void JsonHasTheVerdict(string schedule, int exitCode, string expected)
    {
        var outcome = Outcome.Check(schedule, "json");

        var json = JsonNode.Parse(outcome.Output)!.AsObject();
        string[] fields = ["conflictSerializable", "viewSerializable", "recoverable", "cascadeless", "strict", "serialOrder"];
        Assert.Equal(fields, json.Take(fields.Length).Select(field => field.Key));
        Assert.Equal((exitCode, expected), (outcome.ExitCode, new JsonArray([.. fields.Select(field => json[field]?.DeepClone())]).ToJsonString()));
    }

    [Fact]
    public void JsonHasLocksAndAnUndecidedView()
    {
        var json = JsonNode.Parse(Outcome.Of("r1(A) w2(A) w1(A) w3(A) l4(B) l5(C) l4(C) l5(B)", "check", "-", "-f", "JSON", "--view-budget", "0").Output)!;

        Assert.Null(json["viewSerializable"]);
        Assert.Equal("""["T5","T4"]""", json["deadlocks"]![0]!["transactions"]!.ToJsonString());
        Assert.Equal("lostUpdate", (string?)json["anomalies"]![0]!["kind"]);
        Assert.Equal(5, (int?)json["transactions"]![3]!["lockPoint"]);
        Assert.Equal(4, json["lockViolations"]!.AsArray().Count);
    }

    [Theory]
    [InlineData("check -", "standard input: Line 1, column 7: 'oops' is not an operation")]
    [InlineData("check no-such-file", "There is no such file")]
    [InlineData("check .", "folder")]
    [InlineData("check - --format pdf", "'pdf' is no format")]
    [InlineData("check - --view-budget -1", "cannot be negative")]
    [InlineData("check - --view-budget many", "many")]
    [InlineData("check", "Required argument")]
    [InlineData("judge -", "judge")]
    public void BadInputExitsWithTwoAndPrintsNoVerdict(string args, string cause)
    {
        var outcome = Outcome.Of("r1(A) oops", args.Split(' '));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, outcome.Error);
    }

    [Fact]
    public void AReportThatCannotBeWrittenIsNoVerdict()
    {
        using FullDisk output = new();
        using StringWriter error = new();

        int code = new CommandLine(() => new MemoryStream("r1(A)"u8.ToArray()), output, error, showProgress: false).Run(["check", "-"]);

        Assert.Equal((2, "lockpoint: standard output: No space left."), (code, error.ToString().TrimEnd()));
    }

    [Fact]
    public void HelpNamesTheFormats()
    {
        var outcome = Outcome.Of("", "check", "--help");

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("text|json|mermaid|dot|html", outcome.Output);
        Assert.Contains("lockpoint check", outcome.Output);
    }

    [Fact]
    public void ACutRecordingIsJudgedWithAWarning()
    {
        var outcome = Outcome.Check("""
            {"format":"lockpoint-history","version":1}
            {"event":"write","tx":1,"resource":"A"}
            {"event":"com
            """, "json");

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("cut off in line 3", outcome.Error);
        Assert.Single(JsonNode.Parse(outcome.Output)!["warnings"]!.AsArray());
    }

    [Fact]
    public void ProgressShowsTheBytesReadAndIsWiped()
    {
        using var terminal = new StringWriter();
        using var input = new CountingStream(new MemoryStream(new byte[5_000_000]));
        using (var progress = new ProgressLine(terminal, Timeout.InfiniteTimeSpan))
        {
            progress.Show(input.Describe);
            progress.Draw();
            input.ReadExactly(new byte[2_000_000]);
            progress.Draw();
        }

        Assert.Matches(@"^\rReading: 2 of 5 MB \(\d+ s\)\r {24,}\r$", terminal.ToString());
    }

    private sealed class FullDisk : StringWriter
    {
        public override void Flush() => throw new IOException("No space left.");
    }
}
