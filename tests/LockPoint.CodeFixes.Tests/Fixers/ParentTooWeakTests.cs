namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class ParentTooWeakTests() : FixerTests<ParentTooWeakFixer>("Strengthen the parent")
{
    [Fact]
    public Task StrengthensEveryAncestorThroughAnAlias() => Body(
        """
          var home = item.Shelf;
        - tx.Lock(home.Shop, IntentionShared);
        - tx.Lock(mode: Shared, resource: home);
        - {|LP3002:tx.Lock(item, Exclusive)|};
        + tx.Lock(home.Shop, IntentionExclusive);
        + tx.Lock(mode: SharedIntentionExclusive, resource: home);
        + tx.Lock(item, Exclusive);
        """);

    [Fact]
    public Task ConvertsALockThatAHelperTook() => Body(
        """
          void Enter() => tx.Lock(shelf.Shop, IntentionShared);
          Enter();
        - {|LP3002:tx.Lock(shelf, Exclusive)|};
        + tx.Lock(shelf.Shop, IntentionExclusive);
        + tx.Lock(shelf, Exclusive);
        """);
}
