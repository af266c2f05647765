namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class LockReleasedTests() : FixerTests<LockReleasedFixer>("Drop the early release")
{
    [Fact]
    public Task DropsATestOnlyIfItHasNoEffect() => Body(
        """
          tx.Lock(a, Shared);
          tx.Lock(b, Shared);
        - if (flag) {|LP1003:tx.Unlock(a)|};
        - if (Random.Shared.Next() > 0) {|LP1003:tx.Unlock(b)|};
        + if (Random.Shared.Next() > 0) { }
        """,
        options: "Protocol.RigorousTwoPhase");
}
