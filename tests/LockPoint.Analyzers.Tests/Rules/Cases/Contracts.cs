#pragma warning disable LP5001, LP5002

public partial class Contracts
{
    [RequiresLock(nameof(cell), Exclusive)]
    private static void Clear(Cell cell) { var same = cell; same.N = 0; }

    [RequiresLock(nameof(cell), Shared)]
    private static void AsksTooLittle(Cell cell) => cell.N = 0; // LP4002

    [RequiresLock(nameof(cell), Exclusive)]
    private static void WritesAnother(Cell cell, Cell other) => other.N = cell.N; // LP4002

    [RequiresLock(nameof(cell), Shared)]
    private static void CallsAStrongerOne(Cell cell) => Clear(cell); // LP4002

    [RequiresLock(nameof(shelf), Exclusive)]
    private static void MayBeItsChild(Shelf shelf, Box box) => box.N = 0; // LP9001

    public static void NoTransaction(Cell cell) => Clear(cell); // LP4002

    [RequiresLock(nameof(printer), Exclusive)]
    private static void Print(Printer printer) => Console.WriteLine("page");

    [RequiresLock(nameof(printer), Shared)]
    private static bool IsReady(Printer printer) => Console.KeyAvailable;

    public static bool ReadsTheOutsideWorldUnlocked(Printer printer) => IsReady(printer); // LP4001

    [Transaction]
    public void PlannedForAnExternalThing(Transaction tx, Printer printer, bool wanted)
    {
        if (wanted && IsReady(printer)) Print(printer);
    }

    [Transaction]
    public void PlannedBesideHandWrittenLocks(Transaction tx, Printer printer, Cell a)
    {
        tx.Lock(a, Shared);
        Print(printer);
    }

    [Transaction]
    public void CannotBePlanned(Transaction tx, Func<Printer> find)
    {
        Print(find()); // LP4001
    }

    public static void LambdasHaveNoPlan(Printer printer, Cell cell)
    {
        LockManager.Default.Run(tx => Print(printer)); // LP4001
        LockManager.Default.Run(tx => { tx.Lock(printer, Exclusive); Print(printer); });
        LockManager.Default.Run(tx => Clear(cell));
    }

    [Transaction(Protocol.TwoPhase)]
    public void NeededAfterARelease(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        Clear(b); // LP1001
    }

    [Transaction(InferLocks = false)]
    public void ThroughAnInterface(Transaction tx, IPolicy policy, Generous generous, Cell a, Cell b, Cell c)
    {
        tx.Lock(a, Exclusive);
        policy.Apply(a);
        policy.Apply(b); // LP4001
        generous.Apply(c); // LP4001
    }

    [Transaction(InferLocks = false)]
    public void OnAGenericType(Transaction tx, Slot<string> slot, Slot<int> other)
    {
        tx.Lock(slot, Exclusive);
        slot.Put("x");
        other.Put(1); // LP4001
    }

    [RequiresLock("missing", Shared)] // LP0002
    private static void NamesNothing(Cell cell) { }

    [RequiresLock(nameof(n), Shared)] // LP0002
    private static void NamesANumber(int n) { }

    private Printer current = new();

    private void SwitchAndPrint(Transaction tx, Printer next) { current = next; Print(current); }

    [Transaction(Protocol.TwoPhase)]
    public void TheHelperChangesTheName(Transaction tx, Printer next)
    {
        SwitchAndPrint(tx, next); // LP4001 LP4009
    }

    [Transaction(Protocol.TwoPhase)]
    public void ThroughAListOfDelegates(Transaction tx, Printer printer)
    {
        var jobs = new List<Action> { () => Print(printer) };
        jobs[0]();
    }
}

public interface IPolicy
{
    [RequiresLock(nameof(cell), Exclusive)] void Apply(Cell cell);
    void Look(Cell cell);
}

public class Generous : IPolicy
{
    public virtual void Apply(Cell renamed) => renamed.N++;

    [RequiresLock(nameof(cell), Shared)] // LP4001
    public void Look(Cell cell) { }
}

public class Lavish : Generous
{
    public override void Apply(Cell cell) => cell.N += 2;
}

[Resource]
public partial class Slot<T>
{
    [Guarded] public partial T? Content { get; set; }
    [RequiresLock(Exclusive)] public void Put(T content) => Content = content;
    public T? Wrapped { [RequiresLock(Exclusive)] set => Content = value; }
}
