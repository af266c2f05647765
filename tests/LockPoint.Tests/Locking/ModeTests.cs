namespace LockPoint.Tests;

public sealed class ModeTests : Stage
{
    private static readonly LockMode[] Modes = [IntentionShared, IntentionExclusive, Shared, Update, SharedIntentionExclusive, Exclusive];
    private static readonly string[] Compatible = ["yyyyy-", "yy----", "y-yy--", "y-y---", "y-----", "------"];
    private static readonly string[] Joined = ["012345", "114445", "242345", "343345", "444445", "555555"];

    public static TheoryData<LockMode, LockMode> Pairs()
    {
        var pairs = new TheoryData<LockMode, LockMode>();
        Array.ForEach(Modes, held => Array.ForEach(Modes, asked => pairs.Add(held, asked)));
        return pairs;
    }

    [Theory, MemberData(nameof(Pairs))]
    public void TwoTransactionsShareALockOnlyInCompatibleModes(LockMode held, LockMode asked)
    {
        var compatible = Compatible[(int)held][(int)asked] == 'y';
        var holder = Begin().Lock(A, held);
        Assert.Equal(compatible, Manager.Run(tx => tx.TryLock(A, asked)));

        var other = Begin();
        var request = compatible ? other.Lock(A, asked).Ask(_ => { }) : other.Awaits(A, asked);
        holder.Commit();
        request.Join();
        other.Do(tx => Assert.Equal(asked, tx.HeldMode(A)));
    }

    [Theory, MemberData(nameof(Pairs))]
    public void LockingAgainConvertsToTheWeakestModeThatIncludesBoth(LockMode held, LockMode asked)
    {
        var joined = Joined[(int)held][(int)asked] - '0';
        Begin().Lock(A, held).Lock(A, asked).Do(tx => Assert.Equal(Modes[joined], tx.HeldMode(A)));
        Assert.Equal(Compatible[joined], string.Concat(Modes.Select(mode => Manager.Run(tx => tx.TryLock(A, mode)) ? 'y' : '-')));
    }

    [Fact]
    public void IntentionLocksBeyondTheSlotsStillExclude()
    {
        var roots = Enumerable.Range(0, 20).Select(_ => new Cell()).ToList();
        var holders = new[] { Begin(), Begin() };
        Array.ForEach(holders, holder => roots.ForEach(root => holder.Lock(root, IntentionExclusive)));
        holders[0].Commit();
        Assert.All(roots, root => Assert.False(Manager.Run(tx => tx.TryLock(root, Shared))));
        holders[1].Commit();
        AssertFree(roots);
    }

    [Fact]
    public void RowsOfOneTableDoNotBlockEachOtherButBlockTheTable()
    {
        var reader = Begin().Do(tx => _ = Alice.Balance);
        var writer = Begin().Do(_ => Bob.Balance = 1);
        var third = Begin();
        var table = third.Awaits(Bank, Exclusive);
        writer.Commit();
        Assert.True(third.IsWaiting);
        reader.Commit();
        table.Join();
    }
}
