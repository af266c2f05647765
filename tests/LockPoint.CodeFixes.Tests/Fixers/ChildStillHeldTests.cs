namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class ChildStillHeldTests() : FixerTests<ChildStillHeldFixer>("Release the leaf first")
{
    [Fact]
    public Task ReordersTheReleases() => Body(
        """
          tx.Lock(item.Shelf.Shop, IntentionShared);
          tx.Lock(item.Shelf, IntentionShared);
          tx.Lock(item, Shared);
        - {|LP3003:tx.Unlock(item.Shelf.Shop)|}; // root
        - {|LP3003:tx.Unlock(item.Shelf)|};
          tx.Unlock(item);
        + tx.Unlock(item.Shelf);
        + tx.Unlock(item.Shelf.Shop); // root
        """);

    [Fact]
    public Task AddsTheMissingRelease() => Body(
        """
          tx.Lock(shelf.Shop, IntentionShared);
          tx.Lock(shelf, Shared);
        - {|LP3003:tx.Unlock(shelf.Shop)|};
        + tx.Unlock(shelf);
        + tx.Unlock(shelf.Shop);
        """);

    [Fact]
    public Task DoesNotReleaseAChildThatIsStillUsed() => Body(
        """
          tx.Lock(item.Shelf.Shop, IntentionShared);
          tx.Lock(item.Shelf, Shared);
          {|LP3003:tx.Unlock(item.Shelf.Shop)|};
          _ = item.Stock;
        """);
}
