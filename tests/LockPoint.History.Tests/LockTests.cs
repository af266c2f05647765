using static LockPoint.History.ObeyedProtocols;
using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class LockTests
{
    private const string Nodes = "tree: A(B(D(G, H(J)), E))\n";
    private const string Tables = "hierarchy: db(t(a, b))\n";

    [Theory]
    [InlineData("IS", "IS IX S U SIX")]
    [InlineData("IX", "IS IX")]
    [InlineData("S", "IS S U")]
    [InlineData("U", "IS S")]
    [InlineData("SIX", "IS")]
    [InlineData("X", "")]
    public void OnlyCompatibleModesAreHeldTogether(string held, string others) =>
        Assert.Equal(others, string.Join(' ', "IS IX S U SIX X".Split(' ').Where(mode => Judge($"lock-{held}1(A) lock-{mode}2(A) c2").LockViolations.Count == 0)));

    [Theory]
    [InlineData("sl1(A) xl1(B) r1(A) w1(B) c1", TwoPhase | StrictTwoPhase | RigorousTwoPhase | ConservativeTwoPhase, 1)]
    [InlineData("sl1(A) r1(A) upgrade1(A) w1(A) c1 u1(A)", TwoPhase | StrictTwoPhase | RigorousTwoPhase, 2)]
    [InlineData("sl1(A) xl1(B) u1(A) w1(B) c1", TwoPhase | StrictTwoPhase, 1)]
    [InlineData("xl1(A) w1(A) downgrade1(A) r1(A) c1", TwoPhase, 0)]
    [InlineData("ix1(A) u1(A) c1", TwoPhase, 0)]
    [InlineData("sl1(A) u1(A) sl1(B) c1", None, 2)]
    [InlineData("sl1(A) sl1(B) u1(A) xl1(B) c1", None, 3)]
    [InlineData("sl1(A) w1(A) c1", None, 0)]
    public void FindsProtocolsAndTheLockPoint(string schedule, ObeyedProtocols obeyed, int lockPoint)
    {
        var transaction = Assert.Single(Judge(schedule).Transactions);

        Assert.Equal((obeyed, lockPoint), (transaction.Obeyed, transaction.LockPoint));
    }

    [Fact]
    public void AScheduleWithoutLocksIsNotJudgedOnThem()
    {
        var verdict = Judge("r1(A) c1");

        Assert.Null(verdict.Transactions[0].Obeyed);
        Assert.Empty(verdict.LockViolations);
    }

    [Theory]
    [InlineData("+B +E +D -B -E +G -D -G", true)]
    [InlineData("+D +H -D -H", true)]
    [InlineData("+B +E -E -B", true)]
    [InlineData("+A +B -A +D -B +H -D +J", true)]
    [InlineData("+A +J", false)]
    [InlineData("+B -B +D", false)]
    [InlineData("+B +D -D +D", false)]
    public void ChecksTheTreeProtocol(string steps, bool legal)
    {
        var verdict = Judge(Nodes + string.Join(' ', steps.Split(' ').Select(step => $"{(step[0] == '+' ? "lock" : "unlock")}1({step[1]})")));

        Assert.Equal(legal, verdict.Transactions[0].Obeyed!.Value.HasFlag(Tree));
    }

    [Theory]
    [InlineData("xl1(A) xl2(A) w2(A)", "lock-X2(A) is granted while T1 holds X")]
    [InlineData("sl1(A) sl2(A) upgrade1(A) c1", "upgrade-X1(A) is granted while T2 holds S")]
    [InlineData("sl1(A) w1(A)", "w1(A) is covered by no lock")]
    [InlineData("xl1(A) u1(A) r1(A)", "r1(A) is covered by no lock")]
    [InlineData("u1(A)", "unlock1(A) is of a lock that is not held")]
    [InlineData("upgrade1(A)", "upgrade-X1(A) is of a lock that is not held")]
    [InlineData("is1(A) downgrade1(A)", "downgrade-S1(A) is to a mode that IS does not include")]
    [InlineData("c1 xl1(A)", "lock-X1(A) comes after the transaction's end")]
    [InlineData(Nodes + "xl1(B) w1(D)", "w1(D) is covered by no lock")]
    [InlineData(Tables + "six1(db) r1(a) w1(b)", "w1(b) is covered by no lock")]
    [InlineData(Tables + "is1(db) is1(t) xl1(a)", "lock-X1(a) needs at least IX on its parent t")]
    [InlineData(Tables + "is1(db) sl1(t) u1(db)", "unlock1(db) leaves a locked child without the lock it needs on its parent")]
    public void ReportsEachViolationOnce(string schedule, string message) =>
        Assert.Equal(message, Assert.Single(Judge(schedule).LockViolations).Message);

    [Theory]
    [InlineData("xl1(A) xl2(A) c1 w2(A)")]
    [InlineData("xl1(A) xl2(A) xl3(A) u1(A) w3(A) c3 w2(A)")]
    [InlineData("xl1(A) xl2(A) u1(A) xl3(A) w2(A) c2 w3(A)")]
    [InlineData("xl1(A) xl2(A) u1(A) xl3(A) w3(A) c3 w2(A)")]
    [InlineData("xl1(A) xl2(A) a2 c1")]
    [InlineData(Tables + "xl1(db) w1(a) r1(b) c1")]
    [InlineData(Tables + "ix1(db) ix1(t) xl1(a) u1(a) u1(t) u1(db)")]
    public void AcceptsLegalLocking(string schedule) => Assert.Empty(Judge(schedule).LockViolations);

    [Fact]
    public void RowsShareATableThatAnExclusiveRequestWaitsFor()
    {
        var verdict = Judge(Tables + "is1(db) is1(t) sl1(a) r1(a) ix2(db) ix2(t) xl2(b) w2(b) ix3(db) xl3(t)");

        Assert.Empty(verdict.LockViolations);
        Assert.True(verdict.Transactions[1].Obeyed!.Value.HasFlag(MultipleGranularity));
        Assert.Contains("Still waiting: 1\n  T3 waits for X on t, held by T1, T2", verdict.ToString());
    }

    [Theory]
    [InlineData("xl1(B) sl2(A) sl2(B) xl1(A)", "wait-X1(A) wait-S2(B)")]
    [InlineData("sl1(A) sl2(A) xl1(A) xl2(A) a2 w1(A)", "wait-X2(A) wait-X1(A)")]
    [InlineData("l1(A) l2(B) l3(C) l1(B) l2(C) l3(A)", "wait-X3(A) wait-X1(B) wait-X2(C)")]
    public void FindsDeadlocks(string schedule, string waits)
    {
        var history = TransactionHistory.Parse(schedule);

        Assert.Equal(waits, Spell(Assert.Single(history.Judge().Deadlocks).Waits.Select(wait => history.Events[wait])));
    }

    [Fact]
    public void WaitsWithoutACircleAreNoDeadlock()
    {
        var history = TransactionHistory.Parse("sl1(A) xl2(B) sl3(A) xl1(B) sl2(A) xl3(A)");

        Assert.Equal("lock-S1(A) lock-X2(B) lock-S3(A) wait-X1(B) lock-S2(A) wait-X3(A)", Spell(history.Events));
        Assert.Empty(history.Judge().Deadlocks);
    }

    [Fact]
    public void ATypedScheduleMayHaveAThousandWaiters()
    {
        static string Queue(int length) => string.Join(' ', Enumerable.Range(0, length + 1).Select(t => $"xl{t}(A)"));

        Assert.Contains("Still waiting: 1000", Judge(Queue(1000)).ToString());
        Assert.Contains("More than 1000", Assert.Throws<HistoryFormatException>(() => Judge(Queue(1001))).Message);
    }

    [Fact]
    public void AWaitThatWasGivenUpClosesNoCircle()
    {
        static HistoryEvent Wait(long id, string resource) => new(HistoryEventKind.Wait, id) { Resource = resource, Mode = LockMode.Shared };

        Assert.Empty(Judge(Grant(1, "A"), Grant(2, "B"), Wait(1, "B"), new(HistoryEventKind.GiveUp, 1), Wait(2, "A")).Deadlocks);
        Assert.Single(Judge(Grant(1, "A"), Grant(2, "B"), Wait(1, "B"), Wait(2, "A")).Deadlocks);
    }

    [Theory]
    [InlineData("StrictTwoPhase", 1)]
    [InlineData("TwoPhase", 0)]
    public void ATransactionIsHeldToItsOwnProtocol(string protocol, int violations) =>
        Assert.Equal(violations, Judge(Begin(protocol), Grant(1, "A"), new(HistoryEventKind.Release, 1) { Resource = "A" }, Commit(1)).LockViolations.Count);

    [Theory]
    [InlineData("StrictTwoPhase", 1)]
    [InlineData("Optimistic", 0)]
    public void OnlyLockingProtocolsNeedLocks(string protocol, int violations) =>
        Assert.Equal(violations, Judge(Begin(protocol), Write(1, "A"), Grant(2, "B")).LockViolations.Count);

    [Fact]
    public void StrictAllowsSixToBecomeIx() => Assert.Empty(Judge(
        Begin("StrictTwoPhase"),
        Grant(1, "A", LockMode.SharedIntentionExclusive),
        new(HistoryEventKind.Downgrade, 1) { Resource = "A", Mode = LockMode.IntentionExclusive }).LockViolations);

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public void ANewResourceNeedsNoParentLockAndMayComeLate(bool isNew, int violations)
    {
        var verdict = Judge(
            Begin("TwoPhase"), Grant(1, "A"), new(HistoryEventKind.Release, 1) { Resource = "A" }, Grant(1, "row") with { Parent = "table", IsNew = isNew }, Write(1, "row"));

        Assert.Equal(violations, verdict.LockViolations.Count);
        Assert.Equal(isNew, verdict.Transactions[0].Obeyed!.Value.HasFlag(TwoPhase));
    }

    private static HistoryEvent Begin(string protocol) => new(HistoryEventKind.Begin, 1) { Protocol = protocol };
}
