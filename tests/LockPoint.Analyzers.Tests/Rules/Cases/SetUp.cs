using System.Collections.Concurrent;

[Resource]
public partial class Sum
{
    public Sum(params int[] parts) { foreach (var part in parts) Total += part; }

    [Guarded] public partial int Total { get; set; }
}

public static class Plain { public static readonly Cell Cell = new() { N = 1 }; }

public static class Summed { public static readonly Sum Sum = new(1, 2); }

public static class Said { public static readonly Sum Sum = Transaction.SetUp(() => new Sum(1, 2)); }

public static class Assigned { public static Cell Cell = null!; }

public partial class Keepers(ConcurrentDictionary<int, Cell> cache, Lazy<Sum> injected)
{
    private readonly Lazy<Cell> cell = new(() => new Cell { N = 1 });
    private readonly Lazy<Sum> sum = new(() => new Sum(1, 2));
    private readonly Lazy<Sum> said = new(() => Transaction.SetUp(() => new Sum(1, 2)));

    [Transaction]
    public void TheGeneratorCanTell(Transaction tx)
    {
        cell.Value.N = 7;
        sum.Value.Total++;
        injected.Value.Total = 0;
        Summed.Sum.Total = 0;
        Clear(Find(1));
        ClearPlain();
    }

    [Transaction]
    public void AHelperAsksAndWrites(Transaction tx) => Reset(1); // LP4011

    [Transaction]
    public void AHelperAsksAndAdds(Transaction tx) => Add(1);

    [Transaction]
    public void AHelperAsksAFactoryThatReads(Transaction tx) => AddToSum(); // LP4011

    [Transaction]
    public void TheBodyFillsWhatItKeeps(Transaction tx, GuardedDictionary<int, Cell> table)
    {
        var kept = new Cell();
        kept.N = 1; // LP4011
        cache[1] = kept;
        kept.N = 2;

        var linked = new Cell();
        linked.N = 1;
        table[1] = linked;
    }

    [Transaction]
    public void AHelperIsAFactory(Transaction tx) => GetOrLoad(1).N = 2;

    public void Lambdas(LockManager manager, Cell other)
    {
        manager.Run(_ => cell.Value.N = 7); // LP4011
        manager.Run(_ => Plain.Cell.N = 7); // LP4011
        manager.Run(_ => { var made = cache[1] = new Cell(); made.N = 7; }); // LP4011
        manager.Run(_ => sum.Value.Total++); // LP4011
        manager.Run(_ => injected.Value.Total + other.N); // LP4011
        manager.Run(_ => cell.Value.N++);
        manager.Run(_ => { var found = cell.Value; if (found.N > 0) found.N = 0; });
        manager.Run(_ => Summed.Sum.Total);
        manager.Run(_ => Assigned.Cell.N = 7);
        manager.Run(_ => said.Value.Total = 7);
        manager.Run(_ => Said.Sum.Total = 7);
        manager.Run(_ => Transaction.SetUp(() => sum.Value).Total = 7);
    }

    private static void Clear(Cell given) => given.N = 0;

    private static void ClearPlain() => Plain.Cell.N = 0;

    private Cell Find(int id) => cache.GetOrAdd(id, _ => new Cell { N = 1 });

    private void Reset(int id) => Find(id).N = 0;

    private void Add(int id) => Find(id).N++;

    private void AddToSum() => sum.Value.Total++;

    private Cell GetOrLoad(int id)
    {
        if (!cache.TryGetValue(id, out var found))
        {
            found = new Cell();
            found.N = 1;
            cache[id] = found;
        }

        return found;
    }
}

public abstract class Entity { public object Copy() => MemberwiseClone(); } // LP4013

[Resource] public partial class Copied : Entity { [Guarded] public partial int N { get; set; } }

[Resource] public partial class Cloned : Cell { public Cloned Clone() => (Cloned)MemberwiseClone(); } // LP4013

public class Harmless { public object Clone() => MemberwiseClone(); }

public partial class Queries(ConcurrentDictionary<int, Cell> cache)
{
    [Transaction]
    public void InOneStatement(Transaction tx, int[] ids) => ids.Select(Get).ToList().ForEach(cell => cell.N = 5); // LP4011

    [Transaction]
    public void InALoop(Transaction tx, int[] ids)
    {
        foreach (var cell in ids.Select(Get)) cell.N = 5;
    }

    [Transaction]
    public Cell Open(Transaction tx)
    {
        var cell = new Cell();
        cell.N = 100;
        return cell;
    }

    [Transaction]
    public void FactoryJoins(Transaction tx)
    {
        var cell = cache.GetOrAdd(1, _ => Open()); // LP4011
        cell.N--;
    }

    [Transaction]
    public void FactorySaysSo(Transaction tx)
    {
        var cell = cache.GetOrAdd(1, _ => Transaction.SetUp(() => Open()));
        cell.N--;
    }

    private Cell Get(int id) => cache.GetOrAdd(id, _ => new Cell { N = 100 });
}
