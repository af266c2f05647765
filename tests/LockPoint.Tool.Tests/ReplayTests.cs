namespace LockPoint.Tool.Tests;

/// <summary>What holds under every protocol.</summary>
public class ReplayTests
{
    public static TheoryData<string> Setups =>
    [
        .. Enum.GetNames<Protocol>().Select(protocol => $"-p {protocol}"),
        "-p TimestampOrdering --thomas",
        "-p TimestampOrdering --conservative",
    ];

    [Theory]
    [MemberData(nameof(Setups))]
    public void RandomSchedulesEndSerializablyAndAlikeEveryTime(string setup)
    {
        var random = new Random(1);
        for (int run = 0; run < 40; run++)
        {
            string schedule = Generate(random, withUnlocks: run % 2 == 0), options = $"{setup} --deadlocks {(DeadlockPolicy)(run % 5)}";
            var replay = new Replayed(schedule, options);
            string report = Replayed.Run(schedule, options).Output;

            Assert.True(replay.ExitCode == 0 || setup == "-p Snapshot", $"{schedule}\n{report}");
            Assert.True((bool)replay.Verdict["recoverable"]! && replay.Verdict["lockViolations"]!.AsArray().Count == 0, $"{schedule}\n{report}");
            Assert.Contains(" 0 unfinished", report);
            Assert.DoesNotMatch(@"#\d|\.Value|\(timeout\)", report);
            Assert.Equal(report, Replayed.Run(schedule, options).Output);
        }
    }

    [Fact]
    public void AFaultOnATransactionsThreadReachesTheCaller() =>
        Assert.Contains("broken", Assert.Throws<EngineFaultException>(new Coroutine(() => throw new InvalidOperationException("broken")).Resume).Message);

    [Fact]
    public void ATableIsTheSameSchedule() => Assert.Equal(
        Replayed.Run("w1(A) r2(A) c1", ""),
        Replayed.Run("\uFEFFMy schedule\r\nT1,T2\r\nwrite(A),\r\n,read(A)\r\ncommit,\r\n", ""));

    [Fact]
    public void AVictimThatWouldAbortAnywayIsNotRetried()
    {
        var replay = new Replayed("w1(A) w2(A) r2(B) a2", "--deadlocks NoWait");

        Assert.Equal(["T1 begins", "T2 begins"], replay.Told("begin"));
        Assert.Equal(["ignored: T2 has ended", "ignored: T2 has ended"], replay.Told("ignore"));
    }

    [Fact]
    public void ARetryFindsAFreeNumberAfterTheLargest() => Assert.Equal("T0 T1", new Replayed($"w0(A) w{long.MaxValue}(A)", "--deadlocks NoWait").SerialOrder);

    [Fact]
    public void AHundredTransactionsQueue() =>
        Assert.Equal(99, new Replayed(string.Join(' ', Enumerable.Range(1, 100).Select(id => $"w{id}(A)"))).Told("wait").Length);

    [Theory]
    [InlineData("html", "waits X A")]
    [InlineData("mermaid", "T3([\"T3 retry of T2\"])")]
    [InlineData("dot", "T1 -> T3")]
    public void WhatRanCanBeDrawn(string format, string expected) => Assert.Contains(expected, Replayed.Run("r1(A) r2(A) w1(A) w2(A)", $"-f {format}").Output);

    [Theory]
    [InlineData("r1(A)", "-p 2pl", "'2pl' is no protocol. Use StrictTwoPhase")]
    [InlineData("r1(A)", "-p 3", "'3' is no protocol")]
    [InlineData("r1(A)", "--deadlocks hope", "'hope' is no deadlock policy")]
    [InlineData("r1(A)", "--thomas", "--thomas needs --protocol TimestampOrdering")]
    [InlineData("r1(A)", "--conservative", "ConservativeTwoPhase")]
    [InlineData("r1(A)", "-p Optimistic --isolation ReadCommitted", "needs two-phase locking")]
    [InlineData("r1(A)", "-p Tree", "Line 1, column 1: The tree protocol needs to know where A is")]
    [InlineData("r1(A@0)", "", "Leave out @0")]
    [InlineData("c1 r1(A)", "", "column 4: r1(A) comes after T1 committed")]
    [InlineData("", "", "no operations")]
    [InlineData("""{"format":"lockpoint-history","version":1}""", "", "This is a recording")]
    public void BadInputIsRefusedWithItsCause(string schedule, string options, string cause) => AssertRefused(schedule, options, cause);

    [Theory]
    [InlineData("r{0}(A)", 101, "at most 100 transactions")]
    [InlineData("r1(x{0})", 1001, "at most 1,000 items")]
    [InlineData("r1(A)", 10_001, "at most 10,000 operations")]
    public void TooMuchIsRefused(string pattern, int count, string cause) =>
        AssertRefused(string.Join(' ', Enumerable.Range(1, count).Select(i => pattern.Replace("{0}", $"{i}"))), "", cause);

    private static void AssertRefused(string schedule, string options, string cause)
    {
        var outcome = Replayed.Run(schedule, options);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, outcome.Error);
    }

    private static string Generate(Random random, bool withUnlocks)
    {
        List<int> running = [1, 2, 3, 4];
        List<string> operations = [];
        while (operations.Count < 14 && running.Count > 0)
        {
            int id = running[random.Next(running.Count)];
            char item = (char)('A' + random.Next(3));
            if (random.Next(7) == 0)
            {
                operations.Add($"{(random.Next(2) == 0 ? 'a' : 'c')}{id}");
                running.Remove(id);
            }
            else
            {
                operations.Add($"{(random.Next(2) == 0 ? 'r' : 'w')}{id}({item}){(withUnlocks && random.Next(3) == 0 ? $" u{id}({item})" : "")}");
            }
        }

        // No hierarchy: which holder of an intention lock is named depends on pooled ids, which only a fresh process repeats.
        return $"tree: A(B(C))\n{string.Join(' ', operations)}";
    }
}
