#define LOCAL_SYMBOL
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Xunit;
using static System.Math;
using Numbers = System.Collections.Generic.List<int>;

namespace Outer.Inner
{
    using Pair = (int Low, int High);

    public partial class Imports
    {
        [Transaction]
        public Pair Directives(Transaction tx, Cell a)
        {
            if (a.N < 0) return default;
#if LOCAL_SYMBOL
            a.N = Max(a.N, 5);
#else
            a.N = does not parse;
#endif
#pragma warning disable CS0219
            #region unbalanced
            var unused = 0;
            return (new Numbers { a.N }.Count, a.N);
        }
        #endregion
    }

    public partial class Twin { [Transaction] public int Which(Transaction tx, Cell a) => a.N + 1; }
}

namespace Elsewhere
{
    public partial class Twin { [Transaction] public int Which(Transaction tx, Cell a) => a.N + 2; }

    [Resource] public partial class Cell { [Guarded] public partial int N { get; set; } }
}

public partial class Parameters
{
    [Transaction]
    public bool Kinds(Transaction tx, in Cell a, ref int total, [NotNullWhen(true)] out string? text, scoped ReadOnlySpan<int> extra, ref readonly int step, params int[] rest)
    {
        text = null;
        if (a.N < 0) return false;
        a.N += step + extra.Length + rest.Length;
        total += a.N;
        text = "done";
        return true;
    }

    [Transaction]
    public string Defaults(Transaction tx, Cell a, string text = "a\"b", DayOfWeek day = DayOfWeek.Friday, decimal price = 1.5m, int? none = null, [CallerMemberName] string caller = "") =>
        $"{a.N}{text}{day}{price * 2:0}{none}{caller}";

    [Transaction]
    public int @checked(Transaction @try, Cell @class, int __scope, int __plan, int ___result, int LockMode)
    {
        if (@class.N > 100) return 0;
        @class.N = __scope + __plan + ___result + LockMode;
        return @class.N;
    }

    [Transaction]
    public static TResult Generic<TResource, TResult>(Transaction tx, TResource a, Func<int, TResult> convert) where TResource : Cell, new() where TResult : notnull
    {
        if (a.N < 100) a.N++;
        return convert(a.N);
    }

    [Transaction]
    public unsafe int Pointer(Transaction tx, Cell a, int* value)
    {
        if (a.N < 100) a.N = *value;
        return a.N;
    }

    [Transaction]
    public int Dynamic(Transaction tx, Cell a, dynamic value) => a.N = (int)value;

    [Transaction, Obsolete("gone")]
    public void Old(Transaction tx, Cell a) => a.N++;

    [Transaction]
    public void Throws(Transaction tx, Cell a) => throw new InvalidOperationException($"{a.N}");

    [Transaction]
    public int UsesAFileType(Transaction tx, Cell a)
    {
        if (a.N < 100) a.N = Secret.Value + 1.Doubled();
        return a.N;
    }

    [Transaction]
    public (string Caller, int Line, string? Frame, int FrameLine) WhereAmI(Transaction tx, Cell a)
    {
        if (a.N < 100) a.N++;
        var (caller, line, frame) = Here(new StackFrame(0, needFileInfo: true));
        return (caller, line, $"{frame.GetMethod()!.Name} in {frame.GetFileName()}", frame.GetFileLineNumber());
    }

    private static (string, int, StackFrame) Here(StackFrame frame, [CallerMemberName] string caller = "", [CallerLineNumber] int line = 0) => (caller, line, frame);

    [Transaction] public partial int Split(Transaction tx, Cell a);

    public partial int Split(Transaction tx, Cell a)
    {
        if (a.N < 100) a.N++;
        return a.N;
    }
}

file static class Secret
{
    public const int Value = 7;
    public static int Doubled(this int n) => 2 * n;
}

public partial class Tasks
{
    [Transaction] public async Task Plain(Transaction tx, Cell a) => await Task.Run(() => { }).ContinueWith(_ => { });
    [Transaction] public async ValueTask Value(Transaction tx, Cell a) { await Task.Yield(); a.N++; }
    [Transaction] public async ValueTask<int> Result(Transaction tx, Cell a, CancellationToken cancellation = default) => a.N + await Task.FromResult(1);
    [Transaction] public Task<int> NotAsync(Transaction tx, Cell a) => Task.FromResult(++a.N);

    [Transaction]
    public async Task<int> Coalesces(Transaction tx, Cell a, Func<Task<int>>? source)
    {
        if (a.N > 100) return 0;
        a.N = await (source?.Invoke() ?? Task.FromResult(4));
        return a.N;
    }
}

public interface ITeller { int Add(Cell a); }

public partial interface IDefault { [Transaction] int Add(Transaction tx, Cell a) => a.N += 1000; }

public class UsesTheDefault : IDefault;

public abstract partial class Base : ITeller
{
    [Transaction] public virtual int Add(Transaction tx, Cell a) => a.N += 1;
    [Transaction] public abstract T Echo<T>(Transaction tx, Cell a, T value) where T : class;
}

public partial class Marked : Base
{
    [Transaction] public override int Add(Transaction tx, Cell a) => a.N = base.Add(a) + 10;
    [Transaction] public sealed override T Echo<T>(Transaction tx, Cell a, T value) { if (a.N < 100) a.N++; return value; }
}

public class Unmarked : Base
{
    public override int Add(Transaction tx, Cell a) => a.N += 100;
    public override T Echo<T>(Transaction tx, Cell a, T value) => value;
}

public partial class Nest<TOuter> where TOuter : struct
{
    public readonly partial struct Middle(int step)
    {
        [Transaction]
        public TOuter Add(Transaction tx, Cell a)
        {
            if (a.N < 100) a.N += step;
            return default;
        }
    }

    [Resource]
    public partial class Slot<TInner>
    {
        [Guarded] public partial (TOuter Left, TInner? Right) Pair { get; set; }
    }
}

public partial record Clerk(int Step)
{
    [Transaction] public int Add(Transaction tx, Cell a) => a.N += Step;
}

public partial record struct Counter
{
    public int Calls;

    [Transaction]
    public void Add(Transaction tx, Cell a)
    {
        if (a.N < 100) a.N += ++Calls;
    }
}

public static partial class Extensions
{
    [Transaction]
    public static int Bump(this Cell a, Transaction tx, int by = 1)
    {
        if (a.N < 100) a.N += by;
        return a.N;
    }

    [Transaction] public static int Read(this Transaction tx, Cell a) => a.N;

    extension(Cell cell)
    {
        [Transaction]
        public int Drain(Transaction tx)
        {
            var all = cell.N;
            if (all > 0) cell.N = 0;
            return all;
        }
    }
}

public class Entity { public int Id { get; set; } }

[Resource]
public partial class Member : Entity
{
    public static readonly Member First = new() { Name = "first", Age = 1 };

    [Guarded] public required partial string Name { get; init; }
    [Guarded] public virtual partial int Age { get; set; }
    [Guarded] public partial string? @event { get; private set; }
    [Guarded] public partial int Score { get; set; } = 10;
    [Guarded] public new partial int Id { get; set; }
    [Guarded] internal partial Guid __lockState { get; set; }

    [Transaction]
    public void Fail(Transaction tx)
    {
        (Age, @event, Score, Id, __lockState) = (50, "changed", 0, 9, Guid.NewGuid());
        throw new InvalidOperationException();
    }
}

[Resource]
public sealed partial class Guest(Shop shop) : Member
{
    [Parent] private readonly Shop shop = shop;
    [Guarded] public override partial int Age { get; set; }
}

[Resource]
public partial record Ticket(string Code)
{
    [Guarded] public partial int Uses { get; set; }
}

[Resource]
public sealed partial record SeasonTicket(string Code, int Year) : Ticket(Code)
{
    [Guarded] public partial int Guests { get; set; }
}

public partial class FromAField
{
    private readonly LockManager locks = new();
    public LockManager Locks => locks;
    [Transaction] public void Touch(Transaction tx, Cell a) => a.N++;
    [Transaction] public void Touch(Transaction tx, Cell a, LockManager other) => a.N++;
}

public partial class FromTheConstructor(LockManager locks)
{
    [Transaction] public void Touch(Transaction tx, Cell a) => a.N++;
}

public static class Checks
{
    public static void UsingsAliasesAndDirectives() => Assert.Equal((1, 5), new Outer.Inner.Imports().Directives(new Cell()));

    public static void TypesOfOneName() => Assert.Equal((1, 2), (new Outer.Inner.Twin().Which(new Cell()), new Elsewhere.Twin().Which(new Elsewhere.Cell())));

    public static void ParameterKinds()
    {
        var (total, step) = (10, 4);
        Assert.True(new Parameters().Kinds(new Cell(), ref total, out var text, [1], in step, 1, 2));
        Assert.Equal((17, 4), (total, text.Length));
    }

    public static void DefaultValues() => Assert.Equal("0a\"bFriday3DefaultValues", new Parameters().Defaults(new Cell()));

    public static void AwkwardNames() => Assert.Equal(10, new Parameters().@checked(new Cell(), 1, 2, 3, 4));

    public static void GenericMethods() => Assert.Equal("1", Parameters.Generic(new Cell(), n => $"{n}"));

    public static unsafe void PointersAndDynamic()
    {
        var value = 6;
        Assert.Equal((6, 3), (new Parameters().Pointer(new Cell(), &value), new Parameters().Dynamic(new Cell(), 3)));
    }

    public static void AttributesCarryOver() => Assert.Equal("gone", typeof(Parameters).GetMethod("Old", [typeof(Cell)])!.GetCustomAttributes(false).OfType<ObsoleteAttribute>().Single().Message);

    public static void ThrowExpressions() => Assert.Equal("3", Assert.Throws<InvalidOperationException>(() => new Parameters().Throws(new Cell { N = 3 })).Message);

    public static void FileTypes() => Assert.Equal(9, new Parameters().UsesAFileType(new Cell()));

    public static void PartialMethods() => Assert.Equal(1, new Parameters().Split(new Cell()));

    public static void CallerInformationAndStackTraces()
    {
        var woven = new Parameters().WhereAmI(new Cell());
        Assert.Equal(("WhereAmI", "WhereAmI in Source0.cs", woven.Line), (woven.Caller, woven.Frame, woven.FrameLine));
        Assert.Equal(LockManager.Default.Run(tx => new Parameters().WhereAmI(tx, new Cell())), woven);
    }

    public static async Task TaskTypes()
    {
        var (tasks, a) = (new Tasks(), new Cell());
        await tasks.Plain(a);
        await tasks.Value(a);
        Assert.Equal((2, 2, 4), (await tasks.Result(a), await tasks.NotAsync(a), await tasks.Coalesces(a, null)));
    }

    public static void Overrides()
    {
        Assert.Equal(11, ((ITeller)new Marked()).Add(new Cell()));
        Assert.Equal(100, ((ITeller)new Unmarked()).Add(new Cell()));
        Assert.Equal(1000, ((IDefault)new UsesTheDefault()).Add(new Cell()));
        Assert.Equal(("a", "b"), (((Base)new Marked()).Echo(new Cell(), "a"), new Unmarked().Echo(new Cell(), "b")));
    }

    public static void Containers()
    {
        var (a, counter) = (new Cell(), new Counter());
        new Nest<int>.Middle(2).Add(a);
        new Clerk(10).Add(a);
        counter.Add(a);
        Assert.Equal((13, 1), (a.N, counter.Calls));
        Assert.Equal((1, "x"), new Nest<int>.Slot<string> { Pair = (1, "x") }.Pair);
    }

    public static void ExtensionMethods()
    {
        var a = new Cell();
        Assert.Equal((3, 3, 3, 0), (a.Bump(3), Extensions.Read(a), a.Drain(), Extensions.Read(a)));
    }

    public static void PropertyModifiersAndRollback()
    {
        foreach (var member in new[] { Member.First, new Guest(new Shop()) { Name = "guest", Age = 1 } })
        {
            Assert.Throws<InvalidOperationException>(() => member.Fail());
            Assert.Equal((1, null, 10, 0, Guid.Empty), LockManager.Default.Run(tx => (member.Age, member.@event, member.Score, member.Id, member.__lockState)));
        }
    }

    public static void RecordsCompareAndCopyUnderLocks()
    {
        var ticket = new SeasonTicket("A", 2030) { Uses = 1, Guests = 2 };
        var copy = ticket with { Guests = 3 };
        Assert.Equal("SeasonTicket { Code = A, Uses = 1, Year = 2030, Guests = 3 }", copy.ToString());
        Assert.NotEqual(ticket, copy);
        Assert.Equal((ticket, ticket.GetHashCode()), (ticket with { }, (ticket with { }).GetHashCode()));
        LockManager.Default.Run(tx =>
        {
            _ = ticket with { };
            Assert.Equal((Shared, null), (tx.HeldMode(ticket), tx.HeldMode(copy)));
            _ = copy.GetHashCode();
            Assert.Equal(Shared, tx.HeldMode(copy));
        });
    }

    public static void Managers()
    {
        var (owner, manager, a, b, c) = (new FromAField(), new LockManager(), new Cell(), new Cell(), new Cell());
        owner.Touch(a);
        owner.Touch(b, manager);
        new FromTheConstructor(manager).Touch(c);
        Assert.Equal((1, 2), (owner.Locks.Run(tx => a.N), manager.Run(tx => b.N + c.N)));
        Assert.All(new[] { a, b, c }, cell => Assert.Throws<InvalidOperationException>(() => LockManager.Default.Run(tx => cell.N)));
    }
}
