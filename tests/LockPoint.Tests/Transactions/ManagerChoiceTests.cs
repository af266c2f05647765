using LockPoint.History;

namespace LockPoint.Tests;

/// <summary>An entry point with no manager in scope runs under that of its resources, and only a use gives a resource a manager.</summary>
public sealed class ManagerChoiceTests : Stage
{
    [Fact]
    public void APlannedBodyMovesAtOnceAndIsRecordedThere()
    {
        Manager.Run(_ => B.Value = 1);
        Assert.Equal(1, Unmanaged.Move(A, B));
        Assert.Equal((-1, 2), Manager.Run(_ => (A.Value, B.Value)));
        Assert.Equal(3, Recorder.ToHistory().Events.Count(each => each.Kind == HistoryEventKind.Commit));
    }

    [Fact]
    public void ABodyThatFindsItsManagerLateStartsAgainAndTakesEverythingAlong()
    {
        Manager.Run(_ => B.Value = 1);
        var (attempt, made) = Unmanaged.MoveLate(A, () => B);
        Assert.Equal((2, -1, 2, 5), Manager.Run(_ => (attempt, A.Value, B.Value, made.Value)));
    }

    [Fact]
    public void DictionariesEnginesAndJoinedCallsLeadToTheManagerToo()
    {
        var (table, tally) = (new GuardedDictionary<int, int>(), new Unmanaged.Tally());
        var other = new LockManager();
        other.Run(_ => table[1] = 1);
        other.Run(_ => tally.Count = 1, Protocol.Optimistic);
        Assert.Equal((2, 2), (Unmanaged.Bump(table, 1), Unmanaged.Bump(tally)));
        Assert.True(Unmanaged.Call(() => Teller.Transfer(Alice, Bob, 1)));
        Assert.Equal(1001, Manager.Run(_ => Bob.Balance));
    }

    [Fact]
    public void ResourcesOfTwoManagersAreStillRefused()
    {
        Manager.Run(_ => A.Value = 1);
        new LockManager().Run(_ => B.Value = 1);
        Assert.Contains("another LockManager", Assert.Throws<InvalidOperationException>(() => Unmanaged.Move(A, B)).Message);
        Assert.Equal((1, 1), (A.Value, B.Value));
    }

    [Fact]
    public void ALockThatIsOnlyPlannedBindsNothing()
    {
        var (table, other) = (new GuardedDictionary<int, int> { [1] = 1 }, new LockManager());
        Assert.Equal(0, new Teller(other).BalanceIf(Alice, wanted: false));
        Assert.Equal(0, Unmanaged.ReadIf(other, table, A, wanted: false));
        Assert.Equal(1001, Manager.Run(_ => Alice.Balance + table[1] + A.Value));
    }

    [Fact]
    public void APlannedLockThatIsUsedBindsItsAncestorsToo()
    {
        Assert.Equal(1000, Teller.BalanceIf(Alice, wanted: true));
        Assert.Throws<InvalidOperationException>(() => new LockManager().Run(_ => Bob.Balance));
    }
}

internal static partial class Unmanaged
{
    [Transaction]
    public static int Move(Transaction tx, Cell from, Cell to)
    {
        from.Value--;
        to.Value++;
        return tx.Attempt;
    }

    [Transaction]
    public static (int Attempt, Cell Made) MoveLate(Transaction tx, Cell from, Func<Cell> to)
    {
        var made = new Cell { Value = 5 };
        from.Value--;
        to().Value++;
        return (tx.Attempt, made);
    }

    [Transaction]
    public static int Bump(Transaction tx, GuardedDictionary<int, int> table, int key) => ++table[key];

    [Transaction(Protocol.Optimistic)]
    public static int Bump(Transaction tx, Tally tally) => ++tally.Count;

    [Transaction]
    public static bool Call(Transaction tx, Func<bool> work) => work();

    [Transaction]
    public static int ReadIf(Transaction tx, LockManager manager, GuardedDictionary<int, int> table, Cell cell, bool wanted) =>
        wanted ? table[1] + cell.Value : 0;

    [Resource(Scheme.Optimistic)]
    internal sealed partial class Tally
    {
        [Guarded] public partial int Count { get; set; }
    }
}
