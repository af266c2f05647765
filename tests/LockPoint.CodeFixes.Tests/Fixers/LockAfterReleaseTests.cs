namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class LockAfterReleaseTests() : FixerTests<LockAfterReleaseFixer>("Take the lock above the first release")
{
    [Fact]
    public Task HoistsEveryLockWithItsComments() => Body(
        """
          tx.Lock(a, Shared);
        + // The other side.
        + tx.Lock(b, Shared); // read only
        + tx.Lock(shop, Shared);
          // Done with a.
          if (flag) tx.Unlock(a);
        - // The other side.
        - {|LP1001:tx.Lock(b, Shared)|}; // read only
        - {|LP1001:tx.Lock(shop, Shared)|};
        """);

    [Fact]
    public Task AwaitsAHoistedLock() => Body(
        """
          await tx.LockAsync(a, Shared);
        + await tx.LockAsync(b, Shared);
          tx.Unlock(a);
        - {|LP4007:{|LP1001:tx.Lock(b, Shared)|}|};
        """,
        returns: "async Task");

    [Fact]
    public Task WritesTheLockOfAnInferredAccess() => Body(
        """
          tx.Lock(a, Shared);
        + tx.Lock(item.Shelf.Shop, IntentionExclusive);
        + tx.Lock(item.Shelf, IntentionExclusive);
        + tx.Lock(item, Exclusive);
          tx.Unlock(a);
        - {|LP1001:item.Stock|} = 1;
        + item.Stock = 1;
        """);

    [Fact]
    public Task DoesNotPassADeclaration() => Body(
        """
          tx.Lock(a, Shared);
          tx.Unlock(a);
          var first = all[0];
          {|LP1001:tx.Lock(first, Shared)|};
        """);

    [Fact]
    public Task DoesNotPassAnAssignment() => Body(
        """
          tx.Lock(a, Shared);
          tx.Unlock(a);
          b = all[0];
          {|LP1001:tx.Lock(b, Shared)|};
        """);

    [Fact]
    public Task DoesNotPassAGuard() => Body(
        """
          tx.Lock(a, Shared);
          tx.Unlock(a);
          if (b is null) return;
          {|LP1001:tx.Lock(b, Shared)|};
        """);

    [Fact]
    public Task DropsTheReleaseInALoop() => Body(
        """
          foreach (var counter in all)
          {
        -     {|LP1001:tx.Lock(counter, Shared)|};
        -     tx.Unlock(counter);
        +     tx.Lock(counter, Shared);
          }
        """,
        fix: "Drop the early release");

    [Fact]
    public Task DropsEveryReleaseInTheWay() => Body(
        """
          tx.Lock(a, Exclusive);
        - tx.Downgrade(a);
        - tx.Unlock(a);
        - {|LP1001:tx.Lock(b, Shared)|};
        + tx.Lock(b, Shared);
        """,
        fix: "Drop the early release");
}
