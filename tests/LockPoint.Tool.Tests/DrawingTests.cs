using System.Text;
using System.Text.RegularExpressions;
using LockPoint.History;

namespace LockPoint.Tool.Tests;

public class DrawingTests
{
    private const string Cyclic = "r1(A) w2(A) w1(A) r3(A) w4(A) a4";

    [Fact]
    public void MermaidHasEveryEdgeAndMarksTheCycle() => Assert.Equal(
        """
        flowchart LR
          T1(["T1"])
          T2(["T2"])
          T3(["T3"])
          T1 ==>|"r1(A) → w2(A)"| T2
          T2 ==>|"w2(A) → w1(A)"| T1
          T2 -->|"w2(A) → r3(A)"| T3
          T1 -->|"w1(A) → r3(A)"| T3
          linkStyle 0,1 stroke:#c62828
        """,
        Outcome.Check(Cyclic, "mermaid").Output);

    [Fact]
    public void DotHasEveryEdgeAndMarksTheCycle()
    {
        string[] edges = [.. Outcome.Check(Cyclic, "dot").Output.Split('\n').Where(line => line.Contains("->"))];

        Assert.Equal(4, edges.Length);
        Assert.Equal(["  T1 -> T2", "  T2 -> T1"], edges.Where(edge => edge.Contains("color")).Select(edge => edge[..10]));
    }

    [Fact]
    public void ThePageShowsLocksWaitsUpgradesAbortsAndContention()
    {
        string page = Outcome.Check("sl1(A) sl2(A) sl1(B) xl1(A) xl2(A) a2 w1(A) c1", "html").Output;

        Assert.Equal(["S A", "S B", "waits X A", "▲X A", "S A", "waits X A"], Regex.Matches(page, "y=\"12.5\">(.*?)<").Select(bar => bar.Groups[1].Value));
        Assert.Contains(">abort<", page);
        Assert.Equal("<tr><td>A<td>not timed<td>2<td>2<td>1", Assert.Single(Regex.Matches(page, "<tr><td>.*")).Value);
        Assert.DoesNotMatch("<script|src=|href=|@import", page);
    }

    [Theory]
    [InlineData("html", ">r B@0<")]
    [InlineData("mermaid", "T2 ==>|\"r2(A#64;0) → w1(A#64;1)\"| T1")]
    [InlineData("dot", "T2 -> T1 [label=\"r2(A@0) → w1(A@1)\"")]
    [InlineData("json", "\"version\": 2")]
    public void VersionsAreShown(string format, string expected) =>
        Assert.Contains(expected, Outcome.Check("r1(B@0) w1(A@1) c1 r2(A@0) w2(B@2) c2", format).Output);

    [Fact]
    public void ResourcesAreRankedByTimeWaited()
    {
        string page = Outcome.Check("""
            {"format":"lockpoint-history","version":1}
            {"event":"wait","tx":1,"ns":1000000,"resource":"brief","mode":"S"}
            {"event":"wait","tx":2,"ns":1000000,"resource":"long","mode":"S"}
            {"event":"grant","tx":1,"ns":1500000,"resource":"brief","mode":"S"}
            {"event":"give-up","tx":2,"ns":9000000}
            """, "html").Output;

        Assert.Contains("<tr><td>long<td>8<td>1<td>1<td>0\n<tr><td>brief<td>0.5<td>1<td>1<td>0", page);
    }

    [Theory]
    [InlineData("html", "<path class=\"cycle\"")]
    [InlineData("mermaid", "==>")]
    [InlineData("dot", "penwidth")]
    public void ALargeHistoryIsDrawnAroundItsCycle(string format, string mark)
    {
        static string Serial(int first) => string.Join(' ', Enumerable.Range(first, 2000).Select(t => $"xl{t}(A) w{t}(A) c{t}"));

        string drawing = Outcome.Check($"{Serial(10)} r1(B) w2(B) w1(B) {Serial(5000)}", format).Output;

        Assert.Equal(2, Regex.Count(drawing, Regex.Escape(mark)));
        Assert.Contains("of 4002 transactions", drawing);
        Assert.InRange(drawing.Length, 1, 50_000);
    }

    [Theory]
    [InlineData("html", "<b>", "&lt;b&gt;&quot;")]
    [InlineData("mermaid", "<b>", "#60;b#62;#34;#92;#38;")]
    [InlineData("dot", ">\"", "<b>\\\"\\\\&amp;")]
    [InlineData("text", "\u001B", "\\u001B")]
    public void NamesStayText(string format, string raw, string escaped)
    {
        const string Name = "<b>\"\\&\u001B";
        var stream = new MemoryStream();
        using (var writer = new HistoryWriter(stream))
        {
            writer.Write(new(HistoryEventKind.Begin, 1) { Method = Name });
            writer.Write(new(HistoryEventKind.Grant, 1) { Resource = Name, Mode = LockMode.Shared });
            writer.Write(new(HistoryEventKind.Read, 1) { Resource = Name });
            writer.Write(new(HistoryEventKind.Write, 2) { Resource = Name });
            writer.Write(new(HistoryEventKind.Abort, 3) { Cause = Name });
        }

        string output = Outcome.Check(Encoding.UTF8.GetString(stream.ToArray()), format).Output;

        Assert.DoesNotContain(raw, output, StringComparison.Ordinal);
        Assert.Contains(escaped, output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("html", "Nothing happened")]
    [InlineData("mermaid", "flowchart")]
    [InlineData("dot", "digraph")]
    public void AnEmptyRecordingIsDrawn(string format, string expected) =>
        Assert.Contains(expected, Outcome.Check("""{"format":"lockpoint-history","version":1}""", format).Output);
}
