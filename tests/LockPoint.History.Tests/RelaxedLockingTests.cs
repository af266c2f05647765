using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

/// <summary>Weak isolation levels, escalation, and the protocols that use locks in ways of their own.</summary>
public class RelaxedLockingTests
{
    [Theory]
    [InlineData(null, 1)]
    [InlineData("Chaos", 1)]
    [InlineData("RepeatableRead", 0)]
    [InlineData("ReadCommitted", 0)]
    [InlineData("ReadUncommitted", 0)]
    public void AWeakLevelExcusesAnUnlockedReadButNotItsAnomaly(string? isolation, int violations)
    {
        var verdict = Judge(Begin(1, isolation), Read(1, "A"), Grant(2, "A"), Write(2, "A"), Commit(2), Release(2, "A"), Grant(1, "A"), Write(1, "A"), Commit(1));

        Assert.Equal(violations, verdict.LockViolations.Count);
        Assert.Equal(AnomalyKind.LostUpdate, Assert.Single(verdict.Anomalies).Kind);
        Assert.Equal((isolation, ObeyedProtocols.None), (verdict.Transactions[0].Isolation, verdict.Transactions[0].Obeyed));
    }

    [Fact]
    public void AWeakLevelExcusesNothingAboutWrites() => Assert.Equal(
        [3, 4],
        Judge(Begin(1, "ReadCommitted"), Read(1, "A"), Grant(1, "B"), Release(1, "B"), Write(1, "C")).LockViolations.Select(violation => violation.Event));

    [Fact]
    public void AnAccessEndsAWaitThatHasNoGrant() => Assert.Empty(Judge(
        Begin(1, "ReadCommitted"),
        Grant(1, "B"),
        Grant(2, "A"),
        Wait(1, "A", LockMode.Shared),
        Commit(2),
        Release(2, "A"),
        Read(1, "A"),
        Grant(3, "A"),
        Wait(3, "B", LockMode.Exclusive)).Deadlocks);

    [Theory]
    [InlineData("TimestampOrdering")]
    [InlineData("Optimistic")]
    [InlineData("MultiversionTimestamp")]
    [InlineData("Snapshot")]
    [InlineData("TwoVersionLocking")]
    public void OtherProtocolsAreNotHeldToLockingRulesButTheirDeadlocksAreFound(string protocol)
    {
        var verdict = Judge(
            Begin(1) with { Protocol = protocol },
            Begin(2) with { Protocol = protocol },
            Grant(1, "A") with { Parent = "P" },
            Grant(2, "B"),
            Grant(1, "gate"),
            Grant(2, "gate"),
            Write(1, "C"),
            Wait(1, "B", LockMode.Shared),
            Wait(2, "A", LockMode.Shared));

        Assert.Empty(verdict.LockViolations);
        Assert.Single(verdict.Deadlocks);
        Assert.All(verdict.Transactions, transaction => Assert.Null(transaction.Obeyed));
    }

    [Fact]
    public void EscalationIsAnUpgradeOfTheParent()
    {
        var verdict = Judge("hierarchy: P(A, B)\nlock-IX1(P) lock-X1(A) w1(A) upgrade1(P) w1(B) c1");

        Assert.Empty(verdict.LockViolations);
        Assert.True(verdict.Transactions[0].Obeyed?.HasFlag(ObeyedProtocols.RigorousTwoPhase | ObeyedProtocols.MultipleGranularity));
    }

    [Fact]
    public void AKeyCannotBreakOrReverseALine() =>
        Assert.Equal(@"r1(Map#3[a\u000A\u2028\u202Eb].Value@4)", $"{Read(1, "Map#3[a\n\u2028\u202Eb]") with { Property = "Value", Version = 4 }}");

    private static HistoryEvent Begin(long id, string? isolation = null) => new(HistoryEventKind.Begin, id) { Protocol = "StrictTwoPhase", Isolation = isolation };

    private static HistoryEvent Release(long id, string resource) => new(HistoryEventKind.Release, id) { Resource = resource };

    private static HistoryEvent Wait(long id, string resource, LockMode mode) => new(HistoryEventKind.Wait, id) { Resource = resource, Mode = mode };
}
