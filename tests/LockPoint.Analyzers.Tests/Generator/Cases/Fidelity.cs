using System.Collections;
using System.Collections.Frozen;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Xunit;

#pragma warning disable TRIAL1
[Experimental("TRIAL1")] public struct Draft;

[Resource] public partial class Drafted { [Guarded] public partial Draft Draft { get; set; } }

file static class Shapes
{
    public static void Deconstruct(this Uri address, out int port, out int length) => (port, length) = (address.Port, address.Host.Length);
}

public class Counting(Cell cell) : IReadOnlyList<Cell>
{
    public int Calls;
    public int Count => ++Calls > 0 ? 1 : 0;
    public Cell this[int index] => ++Calls > 0 ? cell : null!;
    public IEnumerator<Cell> GetEnumerator() { Calls++; yield return cell; }
    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

public static class Unset { public static readonly Cell Cell = new() { N = int.Parse("") }; }

public class Sku
{
    public int Calls;
    public override int GetHashCode() => ++Calls * 0;
    public override bool Equals(object? other) => ReferenceEquals(this, other);
}

public class Route { public virtual Cell Next { get; } = new(); }

public class LoggedRoute : Route { public int Calls; public override Cell Next { get { Calls++; return base.Next; } } }

public class Pointer(Cell first) { public Cell Current = first; }

public record Ticket(Guid Id);

public class Managed(LockManager manager) { public LockManager Given() => manager; }

public partial class Faithful(LockManager manager) : Managed(manager)
{
    [Transaction] public partial int Add(Transaction tx, Cell cell, int by = 5);

    public partial int Add(Transaction tx, Cell cell, int by) => cell.N += by;

    [Transaction, MethodImpl(MethodImplOptions.Synchronized)]
    public bool HoldsMonitor(Transaction tx, Cell cell)
    {
        if (cell.N >= 0) cell.N++;
        return Monitor.IsEntered(this);
    }

    [Transaction] public void Port(Transaction tx, Cell cell, Uri address) { var (port, _) = address; if (cell.N == 0) cell.N = port; }

    [Transaction] public int Total(Transaction tx, FrozenDictionary<int, Cell> all) => all.Values.Sum(cell => cell.N);

    [Transaction] public void First(Transaction tx, IReadOnlyList<Cell> all) => all[0].N++;

    [Transaction] public void Each(Transaction tx, IEnumerable<Cell> all) { foreach (var cell in all) cell.N++; }

    [Transaction] public int Find(Transaction tx, Dictionary<string, Cell> all, string key) => key == "" ? -1 : all[key].N;

    [Transaction] public int Maybe(Transaction tx, Cell cell, bool other) { if (other) Unset.Cell.N++; return ++cell.N; }

    [Transaction(Protocol.ConservativeTwoPhase)] public void Last(Transaction tx, List<Cell> all) => all.OrderBy(cell => cell.IsHot).ToList()[0].N++;

    [Transaction] public int Hashes(Transaction tx, Dictionary<Sku, Cell> all, Sku key) => all[key].N;

    [Transaction] public void Follows(Transaction tx, Route route) => route.Next.N++;

    [Transaction] public int Charges(Transaction tx) => ++Fees.N;

    [Transaction] public async Task Later(Transaction tx, IReadOnlyList<Cell> all) { await Task.Yield(); all[0].N++; }

    [Transaction]
    public bool Requires(Transaction tx, Pointer pointer, Cell next)
    {
        var first = pointer.Current;
        pointer.Current = next;
        return IsLocked(first, () => tx.HeldMode(first) is not null);
    }

    private Cell Fees => field ??= new();

    [RequiresLock(nameof(cell), LockMode.Exclusive)] private static bool IsLocked(Cell cell, Func<bool> ask) => ask();

    [Transaction]
    public async Task Issue(Transaction tx, GuardedDictionary<Guid, Ticket> tickets)
    {
        await Task.Yield();
        var ticket = new Ticket(Guid.NewGuid());
        tickets[ticket.Id] = ticket;
    }
}

public static class Checks
{
    private static Faithful New() => new(new LockManager());

    public static void DefaultsOfAPartialMethodAreKept() => Assert.Equal(5, New().Add(new Cell()));

    public static void TheCopyKeepsMethodImpl() => Assert.True(New().HoldsMonitor(new Cell()));

    public static void AManagerThatGoesToTheBaseIsUsed()
    {
        var (faithful, cell) = (New(), new Cell());
        faithful.Add(cell);
        Assert.Equal(5, faithful.Given().Run(_ => cell.N));
        Assert.ThrowsAny<Exception>(() => New().Add(cell));
    }

    public static void AFileTypesPatternMethodIsCalled()
    {
        var cell = new Cell();
        New().Port(cell, new Uri("http://localhost:81"));
        Assert.Equal(81, cell.N);
    }

    public static void FrozenValuesAreLocked() => Assert.Equal(3, New().Total(new Dictionary<int, Cell> { [1] = new() { N = 3 } }.ToFrozenDictionary()));

    public static void APlanDoesNotReadTheUsersCollection()
    {
        var (faithful, all) = (New(), new Counting(new Cell()));
        faithful.First(all);
        faithful.Each(all);
        Assert.Equal((2, 2), (all.Calls, all[0].N));
    }

    public static void APlanDoesNotRunTheUsersComparer()
    {
        var comparer = EqualityComparer<string>.Create((a, b) => a == b, key => key == "" ? throw new ApplicationException() : 0);
        var (faithful, all) = (New(), new Dictionary<string, Cell>(comparer) { ["a"] = new() { N = 7 } });
        Assert.Equal((-1, 7), (faithful.Find(all, ""), faithful.Find(all, "a")));
    }

    public static void APlanDoesNotRunTheUsersHashOrGetter()
    {
        var (faithful, key, route) = (New(), new Sku(), new LoggedRoute());
        faithful.Hashes(new() { [key] = new() }, key);
        faithful.Follows(route);
        Assert.Equal((2, 1), (key.Calls, route.Calls));
    }

    public static async Task NorDoesAnAsyncPlanReadTheUsersCollection()
    {
        var all = new Counting(new Cell());
        await New().Later(all);
        Assert.Equal(1, all.Calls);
    }

    public static void APropertysOwnFieldIsNotNamed() => Assert.Equal(1, New().Charges());

    public static void AContractLocksWhatALocalHoldsAndNotWhereItCameFrom() => Assert.True(New().Requires(new(new()), new()));

    public static void APlanDoesNotRunAStaticInitializer() => Assert.Equal(1, New().Maybe(new Cell(), other: false));

    public static void AnIndexIntoASortedCopyMayBeAnyElement()
    {
        List<Cell> all = [new() { IsHot = true }, new()];
        New().Last(all);
        Assert.Equal([0, 1], all.Select(cell => cell.N));
    }
}
