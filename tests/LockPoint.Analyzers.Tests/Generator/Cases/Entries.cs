using Xunit;
using Things = System.Collections.Generic.List<Cell>;

public abstract class Chore { public abstract int Execute(); }

public interface ICounting { Task<int> CountAsync(CancellationToken cancellation); }

public partial class Declared(Cell cell, LockManager? manager = null) : Chore, ICounting
{
    [Obsolete("only the entry point")]
    public partial int Add(int amount = 5);

    [Transaction]
    private int Add(Transaction tx, int n) => n < 0 ? throw new ArgumentException($"{cell.N += n}") : cell.N += n;

    public override partial int Execute();

    [Transaction(EntryPoint = nameof(Execute))]
    private int Count(Transaction tx) => ++cell.N;

    public partial Task<int> CountAsync(CancellationToken cancellation);

    [Transaction(EntryPoint = nameof(CountAsync))]
    private async Task<int> CountCoreAsync(Transaction tx, CancellationToken token) { await Task.Yield(); return ++cell.N; }

    public partial bool Swap<TOwn>(ref int tx, out TOwn? made, params Things others) where TOwn : class, new();

    [Transaction]
    private static bool Swap<T>(Transaction tx, ref int value, out T? made, Things others) where T : class, new()
    {
        (value, others[0].N, made) = (others[0].N, value, new T());
        return true;
    }

    [Transaction(EntryPoint = "Clear")]
    public void ClearCore(Transaction tx) => cell.N = 0;

    public virtual partial int Step();

    [Transaction]
    protected virtual int Step(Transaction tx) => cell.N += 1;

    public void OldStyle() => Touch();

    partial void Touch();

    [Transaction]
    private void Touch(Transaction tx) => cell.N = 9;

    [Transaction]
    public T Around<T>(Transaction tx, Func<T> work) { cell.N++; return work(); }
}

public partial class Marked(Cell cell) : Declared(cell)
{
    private readonly Cell own = cell;

    [Transaction] protected override int Step(Transaction tx) => own.N += 10;
}

public class Unmarked(Cell cell) : Declared(cell)
{
    private readonly Cell own = cell;

    protected override int Step(Transaction tx) => own.N += 100;
}

public static partial class Extensions
{
    public static partial int Bump(this Cell cell);

    [Transaction] private static int Bump(this Cell cell, Transaction tx) => ++cell.N;
}

public static class Checks
{
#pragma warning disable CS0618
    public static void TheDeclarationKeepsItsOwnNamesDefaultsAndAttributes()
    {
        var cell = new Cell();
        Assert.Equal(5, new Declared(cell).Add());
        Assert.Throws<ArgumentException>(() => new Declared(cell).Add(amount: -1));
        var entry = typeof(Declared).GetMethod("Add")!;
        Assert.Equal((5, "amount", true), (cell.N, entry.GetParameters().Single().Name, entry.IsDefined(typeof(ObsoleteAttribute), false)));
    }

    public static async Task AnEntryPointOverridesImplementsAndIsAMethodGroup()
    {
        var declared = new Declared(new Cell(), new LockManager());
        Assert.Equal(1, ((Chore)declared).Execute());
        Assert.Equal(2, await ((ICounting)declared).CountAsync(default));
        var group = declared.Clear;
        group();
        Assert.Equal(1, declared.Execute());
    }

    public static void ReferencesTypeArgumentsAndExtensionsPassThrough()
    {
        var (cell, value) = (new Cell { N = 1 }, 2);
        Assert.True(new Declared(cell).Swap<object>(ref value, out var made, cell));
        Assert.Equal((1, 3, true), (value, cell.Bump(), made is not null));
        new Declared(cell).OldStyle();
        Assert.Equal(9, cell.N);
    }

    public static void OverridesOfTheBodyRun() =>
        Assert.Equal([1, 10, 100], new Declared[] { new(new()), new Marked(new()), new Unmarked(new()) }.Select(each => each.Step()));

    public static async Task AResultThatIsStillRunningIsRefusedAndCannotWrite()
    {
        var (cell, gate) = (new Cell(), new TaskCompletionSource());
        var declared = new Declared(cell);
        Task? running = null;
        async Task Later() { await gate.Task; declared.Execute(); }
        Assert.Contains("its result is a task", Assert.Throws<InvalidOperationException>(() => { _ = declared.Around(() => running = Later()); }).Message);
        Assert.Throws<InvalidOperationException>(() => { _ = declared.Around(() => new ValueTask<int>(1)); });
        Assert.Throws<InvalidOperationException>(() => declared.Around<object>(() => gate.Task));
        gate.SetResult();
        await Assert.ThrowsAsync<InvalidOperationException>(() => running!);
        Assert.Equal(0, cell.N);
        Assert.Equal((7, Task.CompletedTask), (declared.Around(() => 7), declared.Around(() => Task.CompletedTask)));
    }
}
