namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class WriteLockReleasedTests() : FixerTests<WriteLockReleasedFixer>("Drop the early release")
{
    [Fact]
    public Task KeepsComments() => Body(
        """
          tx.Lock(a, Exclusive);
          tx.Lock(b, Exclusive);
          // Above.
        - {|LP1002:tx.Unlock(a)|}; // Beside.
        - {|LP1002:tx.Downgrade(b)|};
        + // Beside.
        """,
        options: "");

    [Fact]
    public Task IsNotOfferedOnAHelper() => Members(
        """
          void Finish(Transaction tx, Counter a) { a.Value++; tx.Unlock(a); }
          [Transaction] void Run(Transaction tx, Counter a) => {|LP1002:Finish(tx, a)|};
        """);
}
