namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class BlockingWaitTests() : FixerTests<BlockingWaitFixer>("Await the lock")
{
    [Fact]
    public Task AwaitsLocksAndUpgrades() => Body(
        """
          await Task.Yield();
        - {|LP4007:tx.Lock(a, mode: Update)|}; // first
        - if (flag) {|LP4007:tx.Upgrade(a)|};
        + await tx.LockAsync(a, mode: Update); // first
        + if (flag) await tx.UpgradeAsync(a);
        """,
        returns: "async Task");

    [Fact]
    public Task AwaitsInALambda() => Members(
        """
        - Task Look(Counter a) => LockManager.Default.RunAsync(async tx => {|LP4007:tx.Lock(a, Shared)|});
        + Task Look(Counter a) => LockManager.Default.RunAsync(async tx => await tx.LockAsync(a, Shared));
        """);

    [Fact]
    public Task IsNotOfferedWhereNothingCanBeAwaited() => Body(
        """
          {|LP4007:tx.Lock(a, Shared)|};
          return Task.CompletedTask;
        """,
        returns: "Task");
}
