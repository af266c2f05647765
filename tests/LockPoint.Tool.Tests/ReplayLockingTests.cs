namespace LockPoint.Tool.Tests;

public class ReplayLockingTests
{
    private const string ThreeAskers = "sl1(A) xl2(B) sl3(A) xl1(B) sl2(A) xl3(A)";

    [Fact]
    public void ShowsAWaitAndWhatIsDeferred() => Assert.StartsWith(
        """
        Protocol StrictTwoPhase, deadlock policy Detect.

        Event  Operation  What happened
            1  w1(A)      T1 begins
            2             T1 is granted X on A
            3             T1 writes A
            4  r2(A)      T2 begins
            5             T2 waits for S on A, behind T1
               c2         deferred: T2 is waiting
            6  [c1]       T1 commits
            7             T1 releases A
            8  r2(A)      T2 is granted S on A
            9             T2 reads A: the write of T1
           10  c2         T2 commits
           11             T2 releases A

        Events: 11. Transactions: 2 committed, 0 aborted, 0 unfinished.
        """,
        Replayed.Run("w1(A) r2(A) c2", "").Output);

    [Fact]
    public void ADeadlockAbortsTheYoungerWhichRunsAgain()
    {
        var replay = new Replayed("xl1(B) sl2(A) sl2(B) xl1(A)");

        Assert.Equal(
            ["T2 aborts (deadlock): Deadlock: T1 waits for Exclusive on A, which T2 holds in Shared; T2 waits for Shared on B, which T1 holds in Exclusive."],
            replay.Told("abort"));
        Assert.Equal("T3 begins, as the retry of T2", replay.Told("begin")[^1]);
        Assert.Equal("T1 T3", replay.SerialOrder);
        Assert.Single(replay.Verdict["deadlocks"]!.AsArray());
    }

    [Fact]
    public void TwoWaitersAreNoDeadlock()
    {
        var replay = new Replayed(ThreeAskers);

        Assert.Equal(["T1 waits for X on B, behind T2", "T2 is granted S on A", "T3 waits for X on A, behind T1, T2"], replay.Told("wait", "grant")[3..6]);
        Assert.Empty(replay.Aborts);
    }

    [Fact]
    public void UnderWaitDieTheOlderWaitsAndTheYoungerAborts()
    {
        var replay = new Replayed(ThreeAskers, "--deadlocks wait-die");

        Assert.Equal(["T1 waits for X on B, behind T2", "T3 is refused X on A, behind T1, T2"], replay.Told("wait", "refuse"));
        Assert.Equal(["T3 would-wait"], replay.Aborts);
    }

    [Theory]
    [InlineData("w2(A) w1(A)", "WaitDie", "")]
    [InlineData("w1(A) w2(A)", "WaitDie", "T2 would-wait")]
    [InlineData("w2(A) w1(A)", "WoundWait", "T2 wounded")]
    [InlineData("w1(A) w2(A)", "WoundWait", "")]
    [InlineData("w2(A) w1(A)", "NoWait", "T1 would-wait")]
    [InlineData("w1(A) w2(A)", "NoWait", "T2 would-wait")]
    [InlineData("w1(A) w2(A)", "Timeout", "")]
    [InlineData("r1(A) r2(A) w1(A) w2(A)", "Timeout", "T2 deadlock")]
    public void AgesFollowNumbersNotFirstOperations(string schedule, string policy, string aborts) =>
        Assert.Equal(aborts, string.Join(", ", new Replayed(schedule, $"--deadlocks {policy}").Aborts));

    [Fact]
    public void AnEarlyReleaseHoldsUpCommitsAndCascades()
    {
        var replay = new Replayed("w1(A) u1(A) r2(A) c2 a1", "-p TwoPhase");

        Assert.Equal(["T2 waits for T1 to commit first", "T1 waits for others that used its writes to roll back"], replay.Told("wait"));
        Assert.Equal(["T2 cascade", "T1 typed"], replay.Aborts);
        Assert.Equal(["T2 reads A: the write of T1", "T3 reads A: the initial value"], replay.Told("read"));
    }

    [Theory]
    [InlineData("sl1(A) xl1(A) u1(A) sl1(B)", "TwoPhase", "LP1001")]
    [InlineData("xl1(A) u1(A)", "StrictTwoPhase", "LP1002")]
    [InlineData("sl1(A) u1(A)", "RigorousTwoPhase", "LP1003")]
    [InlineData("upgrade1(A)", "StrictTwoPhase", "LP1005")]
    [InlineData("tree: A(B(D), C)\nl1(B) l1(C)", "Tree", "LP2001: C is locked")]
    [InlineData("hierarchy: db(t)\nxl1(t)", "StrictTwoPhase", "LP3001: t is locked while its parent db is not")]
    public void ABrokenRuleEndsTheTransaction(string schedule, string protocol, string rule)
    {
        var replay = new Replayed(schedule, $"-p {protocol}");

        Assert.StartsWith($"T1 aborts (violation): {rule}", Assert.Single(replay.Told("abort")));
        Assert.Single(replay.Told("begin"));
    }

    [Fact]
    public void ConservativeLockingWaitsHoldingNothing()
    {
        var replay = new Replayed("r1(B) r2(A) w3(A) c3 w2(B) c1", "-p ConservativeTwoPhase");

        Assert.Equal(["T2 waits for X on B, behind T1"], replay.Told("wait"));
        Assert.Equal(["T3 commits", "T1 commits", "T2 commits"], replay.Told("commit"));
    }

    [Fact]
    public void LegalTreeTransactionsInterleave()
    {
        var replay = new Replayed("tree: A(B(D(G, H(J)), E))\nl1(B) l2(D) l2(H) u2(D) l1(E) l1(D) u1(B) u1(E) l3(B) l3(E) u2(H) l1(G) u1(D) u1(G) u3(E) u3(B) r4(A) r4(J)", "-p Tree");

        Assert.Empty(replay.Aborts);
        Assert.Equal("A B D H J", string.Join(' ', replay.Steps.Where(step => $"{step["transaction"]} {step["kind"]}" == "T4 grant").Select(step => step["item"])));
        Assert.Empty(replay.Verdict["lockViolations"]!.AsArray());
    }

    [Fact]
    public void RowsProceedAndTheTableWaitsForBoth() =>
        Assert.Equal(["T3 waits for X on t, behind T1, T2"], new Replayed("hierarchy: t(a, b)\nr1(a) w2(b) xl3(t)").Told("wait"));

    [Theory]
    [InlineData("serializable", 0, "the initial value", "T2 waits for X on A, behind T1")]
    [InlineData("read-committed", 1, "the write of T2", "T1 waits for S on A, behind T2")]
    [InlineData("read-uncommitted", 1, "the write of T2", "")]
    public void AWeakLevelLetsAReadChange(string level, int exitCode, string second, string waits)
    {
        var replay = new Replayed("r1(A) w2(A) r1(A) c2 c1", $"--isolation {level}");

        Assert.Equal((exitCode, $"T1 reads A: {second}", waits), (replay.ExitCode, replay.Told("read")[1], string.Concat(replay.Told("wait"))));
        Assert.Empty(replay.Verdict["lockViolations"]!.AsArray());
    }
}
