namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class ParentNotLockedTests() : FixerTests<ParentNotLockedFixer>("Add the missing ancestor locks")
{
    [Fact]
    public Task AddsTheWholePathFromTheRootOnce() => Body(
        """
        + tx.Lock(item.Shelf.Shop, IntentionExclusive);
        + tx.Lock(item.Shelf, IntentionExclusive);
          // Only this one changes.
        - {|LP3001:tx.Lock(mode: Exclusive, resource: item)|};
        + tx.Lock(mode: Exclusive, resource: item);
        """);

    [Fact]
    public Task AddsOnlyWhatIsMissingAndAwaitsIt() => Body(
        """
          await tx.LockAsync(item.Shelf.Shop, IntentionShared);
        + await tx.LockAsync(item.Shelf, IntentionShared);
        - await {|LP3001:tx.LockAsync(item, Shared)|};
        + await tx.LockAsync(item, Shared);
        """,
        returns: "async Task");

    [Fact]
    public Task BracesAnUnbracedStatement() => Body(
        """
        - if (flag) {|LP3001:tx.Lock(shelf, Shared)|}; // rarely
        + if (flag)
        + {
        +     tx.Lock(shelf.Shop, IntentionShared);
        +     tx.Lock(shelf, Shared); // rarely
        + }
        """);

    [Fact]
    public Task GivesAnExpressionBodyABlockAndKeepsLineEnds() => File(
        """
          partial class Work
          {
            [Transaction]
        -   void Look(Transaction t, Shelf shelf) => {|LP3001:t.Lock(shelf, LockMode.Shared)|};
        +   void Look(Transaction t, Shelf shelf)
        +   {
        +     t.Lock(shelf.Shop, LockMode.IntentionShared);
        +     t.Lock(shelf, LockMode.Shared);
        +   }
          }
        """,
        newLine: "\r\n");

    [Fact]
    public Task GivesALambdaABlock() => Members(
        """
        - void Look(Shelf shelf) => LockManager.Default.Run(tx => {|LP3001:tx.Lock(shelf, Shared)|});
        + void Look(Shelf shelf) => LockManager.Default.Run(tx => { tx.Lock(shelf.Shop, IntentionShared); tx.Lock(shelf, Shared); });
        """);

    [Fact]
    public Task IsNotOfferedOnAHelperOrOnATryLockThatWouldThenWait() => Members(
        """
          void Take(Transaction tx, Shelf shelf) => tx.Lock(shelf, Shared);
          [Transaction] void Look(Transaction tx, Shelf shelf) => {|LP3001:Take(tx, shelf)|};
          [Transaction] bool Peek(Transaction tx, Shelf shelf) => {|LP3001:tx.TryLock(shelf, Shared)|};
        """);
}
