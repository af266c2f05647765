namespace LockPoint.Tests;

/// <summary>A resource that is constructed inside a transaction may be kept by code that will not run again.</summary>
public sealed partial class InitialisationTests : Stage
{
    [Transaction]
    internal void Overwrite(Transaction tx, LockManager manager)
    {
        Unset.Cell.Value = 7;
        throw new PlannedFailureException();
    }

    [Fact]
    public void AStaticInitializersValuesSurviveARollbackAndTheBodysWritesDoNot()
    {
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            Pot.Cell.Value -= 100;
            Pot.Table["gold"] = 0;
            Pot.Empty.Value++;
            Pot.Table["tin"] = 1;
            throw new PlannedFailureException();
        }));
        Assert.Equal((500, 0), (Pot.Cell.Value, Pot.Empty.Value));
        Assert.Equal([new("gold", 5)], Pot.Table.ToList());
    }

    [Fact]
    public void APlannedBodysFirstWriteIsNoInitialisation()
    {
        Assert.Throws<PlannedFailureException>(() => Overwrite(Manager));
        Assert.Equal(0, Unset.Cell.Value);
    }

    [Fact]
    public void AJoinedCallUndoesItsWriteToItsCallersNewResource() => Manager.Run(_ =>
    {
        var made = new Cell();
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            made.Value = 1;
            throw new PlannedFailureException();
        }));
        Assert.Equal(0, made.Value);
    });

    [Fact]
    public void ATestAndSetOnALazilyMadeDictionaryIsUndone()
    {
        var seen = new Lazy<GuardedDictionary<int, bool>>(() => []);
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ => seen.Value.TryAdd(1, true) ? throw new PlannedFailureException() : 0));
        Assert.Empty(seen.Value);
    }

    [Fact]
    public void SeedingADictionaryBeforeTheParentIsSetKeepsTheParent()
    {
        var shop = Manager.Run(_ => new Shop(Bank));
        Begin().Lock(Bank, Exclusive);
        Begin().Blocks(_ => shop.Stock["a"]++);
    }

    [Resource]
    private sealed partial class Shop
    {
        public Shop(Bank bank) => (Stock, Bank) = (new(this) { ["a"] = 1 }, bank);

        [Parent] public Bank Bank { get; }

        public GuardedDictionary<string, int> Stock { get; }
    }

    private static class Pot
    {
        public static readonly Cell Cell, Empty;
        public static readonly GuardedDictionary<string, int> Table;

#pragma warning disable CA1810 // An explicit constructor runs at the first use, inside the transaction.
        static Pot() => (Cell, Empty, Table) = (new() { Value = 500 }, new(), new() { ["gold"] = 5 });
    }

    private static class Unset
    {
        public static readonly Cell Cell;

        static Unset() => Cell = new();
#pragma warning restore CA1810
    }
}
