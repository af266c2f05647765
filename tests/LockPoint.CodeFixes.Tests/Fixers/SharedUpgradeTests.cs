namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class SharedUpgradeTests() : FixerTests<SharedUpgradeFixer>("Take Update instead of Shared")
{
    [Fact]
    public Task AlsoStrengthensTheAncestors() => Body(
        """
        - tx.Lock(shelf.Shop, IntentionShared);
        - tx.Lock(shelf, Shared);
        + tx.Lock(shelf.Shop, IntentionExclusive);
        + tx.Lock(shelf, Update);
          if (flag) return;
          tx.Upgrade(shelf.Shop, IntentionExclusive);
        - {|LP5002:tx.Upgrade(shelf)|};
        + tx.Upgrade(shelf);
        """);
}
