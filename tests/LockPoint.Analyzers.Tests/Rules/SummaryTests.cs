using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests.Rules;

/// <summary>A library's helpers and transactions are judged in the projects that call them.</summary>
public class SummaryTests
{
    private const string Library = """
        public static partial class Library
        {
            public static void Take(Transaction tx, Cell cell) => tx.Lock(cell, Shared);
            public static void DropIf(Transaction tx, Cell cell, bool drop) { if (drop) Hidden(tx, cell); }
            public static void TakeAll(Transaction tx, List<Cell> cells) => cells.ForEach(cell => Take(tx, cell));
            public static Shelf ShelfOf(Box box) => box.Shelf;
            public static int Indirect(Holder holder) => holder.Total;
            public static int Unrelated(int n) => n + 1;
            public static void Later(Func<int> work) => Task.Run(work);
            public static int Add(IEnumerable<int> numbers) => numbers.Sum();
            [Transaction(Protocol.TwoPhase)] public static void Releases(Transaction tx, Cell cell) { tx.Lock(cell, Shared); tx.Unlock(cell); }
            [RequiresLock(nameof(cell), Exclusive)] public static void Clear(Cell cell) => cell.N = 0;
            private static void Hidden(Transaction tx, Cell cell) => tx.Unlock(cell);
        }

        public class Holder { private readonly Cell cell = new(); public int Total => cell.N; }
        public class Snapshot(Cell cell) { public int N { get; } = cell.N; }
        public class Registry { private readonly GuardedDictionary<string, int> names = new(); public int Find(string name) => names[name]; }
        public class Switch { public bool On; public void Flip() => On = !On; }

        [Resource] public partial record Tenant([property: LockKey] string Name);
        [Resource] public partial record Report([property: Parent] Tenant Tenant, [property: LockKey] int Year);
        [Resource] public partial class Depot { public Depot() => Stock = new(this); public GuardedDictionary<int, int> Stock { get; } }
        [Resource] public partial class Secretive(Shop shop) { [Parent] private readonly Shop shop = shop; }
        """;

    private const string Caller = """
        using static LockPoint.LockMode;

        public partial class Caller
        {
            [Transaction(Protocol.TwoPhase, InferLocks = false)]
            public void Fine(Transaction tx, Cell a, List<Cell> cells, Box box)
            {
                Library.Take(tx, a);
                Library.TakeAll(tx, cells);
                Library.DropIf(tx, a, drop: false);
                tx.Lock(Library.ShelfOf(box).Shop, Shared);
                _ = a.N + cells.Sum(cell => cell.N) + box.N;
                Library.DropIf(tx, a, drop: true);
                Library.Unrelated(1);
            }

            [Transaction(Protocol.TwoPhase)]
            public void Wrong(Transaction tx, Cell a, Cell b, Holder holder, Registry registry)
            {
                Library.DropIf(tx, b, drop: true); // LP1005
                Library.Releases(a);
                Library.Indirect(holder); // LP1001
                registry.Find("x"); // LP1001
            }

            [Transaction(InferLocks = false)]
            public void BreaksAContract(Transaction tx, Cell a) => Library.Clear(a); // LP4001

            [Transaction(InferLocks = false)]
            public void CodeWithNoLocksOfItsOwn(Transaction tx, Cell a, Cell b, Cell[] cells, Switch flag)
            {
                Library.Later(() => a.N); // LP4004
                Library.Add(cells.Select(cell => cell.N)); // LP4001
                _ = new Snapshot(b); // LP4001
                if (flag.On) tx.Lock(a, Exclusive);
                flag.Flip();
                if (flag.On) a.N++; // LP9001
            }

            [Transaction]
            public void CannotSeeTheParent(Transaction tx, Secretive secretive) => tx.Lock(secretive, Shared); // LP9001

            [Transaction(Protocol.TwoPhase, InferLocks = false)]
            public void KnowsNamesAndParents(Transaction tx, Depot depot, string name)
            {
                tx.Lock(depot, Exclusive);
                depot.Stock[1] = 1;
                tx.Lock(new Tenant(name), IntentionShared);
                tx.Lock(new Report(new Tenant(name), 1), Shared);
                tx.Unlock(new Report(new Tenant(name), 1));
                tx.Unlock(new Report(new Tenant(name), 2)); // LP1005
            }

            [Transaction]
            public int IsPlanned(Transaction tx, Box box) => Library.ShelfOf(box).Load;
        }
        """;

    public static TheoryData<string> Forms => ["assembly", "reference assembly", "project"];

    [Theory]
    [MemberData(nameof(Forms))]
    public void SummariesTravelWithALibrary(string form)
    {
        var library = Build.Of(Build.Input([Library, Build.Model], "Library"));
        var caller = Build.Of(Build.Input([Caller], references: [Reference(library, form)]));

        // Only a reference to a project shows private members, and with them the parent.
        Expectations.Verify(caller, form == "project" ? Caller.Replace("Shared); // LP9001", "Shared); // LP3001", StringComparison.Ordinal) : Caller);
        Assert.Contains(".Lock(box?.Shelf, ", caller.GeneratedFor("Caller.IsPlanned"), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void APlainClassOfAnotherProjectIsPresumedToChange(string form)
    {
        const string Plain = "public class Stats { int n; public void Count() => n++; public int Total() => n; public void EnsureOpen() { } }";
        const string Source = """
            public partial class Caller(Stats stats)
            {
                [Transaction]
                public int Run(Transaction tx, Cell cell)
                {
                    stats.EnsureOpen();
                    stats.Count(); // LP4009
                    new Stats().Count();
                    tx.OnCommit(stats.Count);
                    return cell.N = stats.Total();
                }
            }
            """;
        var library = Build.Of(Build.Input([Plain, Build.Model], "Library"));
        Expectations.Verify(Build.Of(Build.Input([Source], references: [Reference(library, form)])), Source);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void ALibrarysTemplateMethodMayRunAnOverride(string form)
    {
        const string Template = "public abstract class Chore { public int Run() => Step(); protected abstract int Step(); }";
        const string Source = """
            public class Reads(Cell cell) : Chore { protected override int Step() => cell.N; }
            public class Idles : Chore { protected override int Step() => 0; }
            public partial class Caller
            {
                [Transaction(InferLocks = false)] public int Run(Transaction tx, Reads chore) => chore.Run(); // LP9001
                [Transaction(InferLocks = false)] public int Run(Transaction tx, Idles chore) => chore.Run();
            }
            """;
        var library = Build.Of(Build.Input([Template, Build.Model], "Library"));
        Expectations.Verify(Build.Of(Build.Input([Source], references: [Reference(library, form)])), Source);
    }

    [Theory]
    [InlineData("assembly", OutputKind.DynamicallyLinkedLibrary)]
    [InlineData("reference assembly", OutputKind.DynamicallyLinkedLibrary)]
    [InlineData("project", OutputKind.DynamicallyLinkedLibrary)]
    [InlineData("assembly", OutputKind.ConsoleApplication)]
    public void AResourcesOwnMethodsNeedATransactionInOtherProjects(string form, OutputKind kind)
    {
        const string Domain = """
            [Resource]
            public partial class Seat
            {
                private readonly List<string> history = [];
                [Guarded] public partial int Sold { get; private set; }
                public void Sell() => Count();
                public void Note(string text) => Record(text);
                public int Look() => Sold;
                public partial void SellAlone();
                [Transaction] private void SellAlone(Transaction tx) => Count();
                private void Count() => Sold++;
                private void Record(string text) => history.Add(text);
                private static void Main() { }
            }
            """;
        const string Source = """
            public partial class Caller
            {
                public void Outside(Seat seat)
                {
                    seat.Sell(); // LP4002
                    seat.SellAlone();
                    seat.Note($"{seat.Look()}");
                    new Seat().Sell();
                }

                [Transaction] public void Sell(Transaction tx, Seat seat) => seat.Sell();
                [Transaction] public void Note(Transaction tx, Seat seat) => seat.Note(""); // LP4009
                [Transaction(Protocol.ConservativeTwoPhase)] public void Join(Transaction tx, Seat seat) => seat.SellAlone();
            }
            """;
        var caller = Build.Of(Build.Input([Source], references: [Reference(Build.Of(Build.Input([Domain], "Domain", kind)), form)]));

        Expectations.Verify(caller, Source);
        Assert.Contains(".Lock(seat, LockMode.Exclusive)", caller.GeneratedFor("Caller.Join"), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void ALibrarysMethodIsInertOnlyIfItIs(string form)
    {
        const string Plain = """
            public class Wallet(Cell first)
            {
                private readonly List<Cell> spares = [];
                private readonly Lazy<int> opening = new(() => first.N);
                private Func<int> source = () => 0;
                public Cell Current { get; private set; } = first;
                public IReadOnlyList<Cell> Spares => spares;
                public IEnumerable<Cell> InCredit => spares.Where(cell => cell.N > 0);
                public int Opening => opening.Value;
                public void Switch() => Current = spares[0];
                public void Keep(Cell spare) => spares.Add(spare);
                public int Ask() => source();
                public string Describe() => "a wallet";
            }

            public static class Generic { public static string Show<T>(T value) => $"{value}"; }
            """;
        const string Source = """
            public class Shown(Cell cell) { public override string ToString() => $"{cell.N}"; }

            public partial class Caller
            {
                const Protocol OnEntry = Protocol.ConservativeTwoPhase;
                [Transaction(OnEntry)] public int Inert(Transaction tx, Wallet wallet) => wallet.Describe().Length + wallet.Current.N;
                [Transaction(OnEntry)] public int Replaces(Transaction tx, Wallet wallet) { wallet.Switch(); return wallet.Current.N; } // LP1004
                [Transaction(OnEntry)] public int Adds(Transaction tx, Wallet wallet, Cell a) { wallet.Keep(a); return wallet.Spares.Sum(cell => cell.N); } // LP1004
                [Transaction(OnEntry)] public int Queries(Transaction tx, Wallet wallet) => wallet.InCredit.Count(); // LP1004
                [Transaction(OnEntry)] public int Keeps(Transaction tx, Wallet wallet) => wallet.Opening; // LP9001
                [Transaction(OnEntry)] public int Invokes(Transaction tx, Wallet wallet) => wallet.Ask(); // LP9001
                [Transaction(OnEntry)] public string Formats(Transaction tx, Shown shown) => Generic.Show(shown); // LP9001
            }
            """;
        var library = Build.Of(Build.Input([Plain, Build.Model], "Library"));
        Expectations.Verify(Build.Of(Build.Input([Source], references: [Reference(library, form)])), Source);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void ALibrarysEventRunsTheHandlersOfOtherProjects(string form)
    {
        const string Plain = """
            public class Bell<T>
            {
                public event Action<T>? Rang;
                public event Action<T>? Silenced;
                public void Ring(T tone) => Rang?.Invoke(tone);
                public void Idle() { }
            }

            public class Gong { public event Action? Struck; public void Strike() => Struck?.Invoke(); }
            """;
        const string Source = """
            [Resource(Scheme.Optimistic)] public partial class Tally { [Guarded] public partial int N { get; set; } }

            public partial class Caller
            {
                public void Wire(Bell<int> bell, Gong gong, Tally tally) { bell.Rang += _ => _ = tally.N; gong.Struck += () => _ = tally.N; }
                [Transaction] public void Rings(Transaction tx, Bell<int> bell) => bell.Ring(1); // LP9001
                [Transaction] public void Strikes(Transaction tx, Gong gong) => gong.Strike(); // LP9001
                [Transaction(InferLocks = false)] public void Idles(Transaction tx, Bell<int> bell) => bell.Idle();
            }
            """;
        var library = Build.Of(Build.Input([Plain, Build.Model], "Library"));
        Expectations.Verify(Build.Of(Build.Input([Source], references: [Reference(library, form)])), Source);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void ALibrarysRecordStructPrintsItsProperties(string form)
    {
        const string Plain = "public readonly record struct Line(Cell Cell) { public int Amount => Cell.N; }";
        const string Source = """
            public partial class Caller
            {
                [Transaction(InferLocks = false)] public string Formats(Transaction tx, Line line) => $"{line}"; // LP4001
                [Transaction(InferLocks = false)] public string Calls(Transaction tx, Line line) => line.ToString(); // LP4001
            }
            """;
        var library = Build.Of(Build.Input([Plain, Build.Model], "Library"));
        Expectations.Verify(Build.Of(Build.Input([Source], references: [Reference(library, form)])), Source);
    }

    [Fact]
    public void WhatTheFirstVersionLeftOutCountsAsUnseenIfItReachesResources()
    {
        const string Released = """
            [assembly: LockPoint.CompilerServices.Summary("*", "1")]
            [Resource] public class Purse { [Guarded] public int Coins { get; set; } }
            public static class Library { public static int Weigh(Purse purse) => 0; public static int Twice(int n) => 2 * n; }
            """;
        const string Source = """
            public partial class Caller
            {
                [Transaction] public int Infers(Transaction tx, Purse purse) => Library.Weigh(purse);
                [Transaction(InferLocks = false)] public int Plain(Transaction tx) => Library.Twice(1);
                [Transaction(InferLocks = false)] public int Unseen(Transaction tx, Purse purse) => Library.Weigh(purse); // LP9001
            }
            """;
        using var image = new MemoryStream();
        Assert.True(Build.Input([Released], "Library").Emit(image).Success);

        Expectations.Verify(Build.Of(Build.Input([Source], references: [MetadataReference.CreateFromImage(image.ToArray())])), Source);
    }

    [Fact]
    public void ASummaryOfTheFirstVersionIsStillRead()
    {
        const string Released = """
            [assembly: LockPoint.CompilerServices.Summary("*", "1")]
            [assembly: LockPoint.CompilerServices.Summary("M:Library.Drop(LockPoint.Transaction,LockPoint.IResource)", "1|1 6 0 -1 1 0 0 7 1 7 2 0 1 8 9 0 1 10 11 0 1 0 9 0 1 0 11 0 1 0 2 0 1 0 2 0 3 1 2 3 5 1 1 -1 -1 0 0 0 0 0 2 0 0 0 0 3 2 -1 -1 4 1 2 0 0 0 2 0 0 0 0 3 3 -1 -1 5 1 3 0 0 0 2 0 0 0 0 4 4 -1 -1 6 1 5 0 0 0 2 0 0 0 0 5 -1 -1 -1 0 1 7 0 0 0 2 0 0 0 0|Jump||Copy|Unlock|Return|Drop|this|tx|handle|cell|T:LockPoint.IResource")]
            public static class Library { public static void Drop(Transaction tx, IResource cell) => tx.Unlock(cell); public static void Idle(Transaction tx) { } }
            """;
        const string Source = """
            public partial class Caller
            {
                [Transaction] public void Run(Transaction tx, Cell a) { Library.Idle(tx); Library.Drop(tx, a); } // LP1005
            }
            """;
        using var image = new MemoryStream();
        Assert.True(Build.Input([Released], "Library").Emit(image).Success);

        Expectations.Verify(Build.Of(Build.Input([Source, Build.Model], references: [MetadataReference.CreateFromImage(image.ToArray())])), Source);
    }

    [Theory]
    [InlineData("class Cells : List<Cell>; public class Reader { Cells all = []; public int Read() => all[0].N; }")]
    [InlineData("using Alias = Cell; public class Reader { Alias one = new(); public int Read() => one.N; }")]
    [InlineData("class Inner { public Cell? Held { get; set; } } public class Reader { Inner inner = new(); public int Read() => inner.Held!.N; }")]
    [InlineData("class Inner(Cell cell) { public int Get() => cell.N; } public class Reader { Inner? inner = null; public int Read() => inner!.Get(); }")]
    [InlineData("interface IGet { int Get(); } class Inner(Cell cell) : IGet { public int Get() => cell.N; } public class Reader { IGet? any = null; public int Read() => any!.Get(); }")]
    [InlineData("class Inner(Cell cell) { public int this[int i] => cell.N; } public class Reader { Inner? inner = null; public int Read() => inner![0]; }")]
    [InlineData("static class More { static Cell one = new(); public static int Plus(this int n) => n + one.N; } public class Reader { public int Read() => 1.Plus(); }")]
    [InlineData("public class Reader : Cell { public int Read() => N; }")]
    public void AReadIsFoundHoweverTheLibraryReachesIt(string library)
    {
        const string Source = """
            public partial class Caller
            {
                [Transaction(InferLocks = false)] public int Run(Transaction tx, Reader reader) => reader.Read(); // LP4001
            }
            """;
        var reference = MetadataReference.CreateFromImage(Build.Of(Build.Input([library, Build.Model], "Library")).Emit());

        Expectations.Verify(Build.Of(Build.Input([Source], references: [reference])), Source);
    }

    [Theory]
    [InlineData("")]
    [InlineData("""[assembly: LockPoint.CompilerServices.Summary("M:Library.Take(LockPoint.Transaction)", "999|a later format")]""")]
    [InlineData("""[assembly: LockPoint.CompilerServices.Summary("M:Library.Take(LockPoint.Transaction)", "1|1 5 5 x|damaged")]""")]
    [InlineData("""[assembly: LockPoint.CompilerServices.Summary("M:Library.Take(LockPoint.Transaction)", "1|1 7 0|cut short")]""")]
    public void AMissingOrUnreadableSummaryIsNotTakenForSilence(string attribute)
    {
        const string Source = """
            public partial class Caller
            {
                [Transaction] public void Run(Transaction tx) => Library.Take(tx); // LP9001
            }
            """;
        using var image = new MemoryStream();
        Assert.True(Build.Input([attribute + "public static class Library { public static void Take(Transaction tx) { } }"], "Library").Emit(image).Success);

        Expectations.Verify(Build.Of(Build.Input([Source], references: [MetadataReference.CreateFromImage(image.ToArray())])), Source);
    }

    private static MetadataReference Reference(Build library, string form) =>
        form == "project" ? library.Compilation.ToMetadataReference() : MetadataReference.CreateFromImage(library.Emit(metadataOnly: form != "assembly"));
}
