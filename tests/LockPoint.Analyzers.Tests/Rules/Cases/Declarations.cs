using System.Collections.Immutable;

public class Whole
{
    [Transaction] public void InATypeThatIsNotPartial(Transaction tx) { } // LP0001

    public partial class Inner
    {
        [Transaction] public void InsideOne(Transaction tx) { } // LP0001
    }
}

file partial class Local
{
    [Transaction] public void InAFileType(Transaction tx) { } // LP0001
}

public interface IWork { void Work(Transaction tx); }

public partial class Shapes : IWork
{
    private int number;

    [Transaction] public void NoHandle(Cell a) { } // LP0001
    [Transaction] public void LateHandle(Cell a, Transaction tx) { } // LP0001
    [Transaction] public void HandleByReference(ref Transaction tx) { } // LP0001
    [Transaction] public IEnumerable<int> Iterator(Transaction tx) { yield return 1; } // LP0001
    [Transaction] public async IAsyncEnumerable<int> AsyncIterator(Transaction tx) { await Task.Yield(); yield return 1; } // LP0001
    [Transaction] public async void Forgotten(Transaction tx) => await Task.Yield(); // LP0001
    [Transaction] public ref int ByReference(Transaction tx) => ref number; // LP0001
    [Transaction] public Task OutOfAsync(Transaction tx, out int n) { n = 0; return Task.CompletedTask; } // LP0001
    [Transaction((Protocol)99)] public void NoSuchProtocol(Transaction tx) { } // LP0001
    [Transaction] void IWork.Work(Transaction tx) { } // LP0001

    [Transaction] public void Collides<T>(Transaction tx, List<T> items) { } // LP0001
    public void Collides<TOther>(List<TOther> items) { }

    [Transaction] public void Overloaded(Transaction tx, int n) { }
    [Transaction] public void Overloaded(Transaction tx, string text) { }
    public void Overloaded(long n) { }

    [Transaction(EntryPoint = "no name")] public void BadName(Transaction tx) { } // LP0001
    [Transaction(EntryPoint = "number")] public void NameOfAField(Transaction tx) { } // LP0001
    [Transaction(EntryPoint = "Twice")] public void First(Transaction tx) { }
    [Transaction(EntryPoint = "Twice")] public void Second(Transaction tx) { } // LP0001

    public partial long OtherResult();
    [Transaction] private int OtherResult(Transaction tx) => 0; // LP0001

    public static partial void NoObject();
    [Transaction] private void NoObject(Transaction tx) { } // LP0001

    public partial void OtherWay(out int n);
    [Transaction] private void OtherWay(Transaction tx, ref int n) { } // LP0001

    public partial void Fixed();
    [Transaction] protected virtual void Fixed(Transaction tx) { }

    public partial class Overrider : Shapes
    {
        [Transaction] protected override void Fixed(Transaction tx) { } // LP0001
    }

    public void HasALocalFunction()
    {
        [Transaction] void Inside(Transaction tx) { } // LP0001
    }
}

[Resource] public class NotPartial; // LP0002
[Resource] public static partial class Static; // LP0002
[Resource(Scheme.Tree)] public partial class ChangesScheme : Cell; // LP0002
[Resource] public partial class KeepsScheme : Twig;

public partial class NotAResource
{
    [Guarded] public partial int N { get; set; } // LP0002
    [Parent] public Shop Shop { get; } = new(); // LP0002
}

[Resource]
public partial class Members
{
    [Guarded] public int Plain { get; set; } // LP0002
    [Guarded] public int Field; // LP0002
    [Guarded] public static partial int Shared { get; set; } // LP0002
    [Guarded] public partial int ByHand { get; set; } // LP0002
    public partial int ByHand { get => 0; set { } }
    [Guarded, Child] public partial Cell? Link { get; set; } // LP0002
}

[Resource]
public partial class TwoParents(Shop a, Shop b)
{
    [Parent] public Shop A { get; } = a;
    [Parent] public readonly Shop B = b; // LP0002
}

[Resource] public partial class SecondParent(Shelf shelf) : Box(shelf) { [Parent] public Shop? Shop { get; } } // LP0002
[Resource] public partial class Settable { [Parent] public Shop? Shop { get; private set; } } // LP0002
[Resource] public partial class Computed { [Parent] public Shop Shop => new(); } // LP0002
[Resource] public partial class OfAString { [Parent] public string? Name { get; } } // LP0002
[Resource] public partial class OfATree { [Parent] public Twig? Twig { get; } } // LP0002

[Resource(Scheme.Tree)]
public partial class Links
{
    [Child] public Twig? Unguarded { get; set; } // LP0002
    [Guarded, Child] public partial string? Text { get; set; } // LP0002
    [Guarded, Child] public partial Cell? Cell { get; set; } // LP0002
}

public class Address { public string Street { get; set; } = ""; }
public record Name(string First, string Last);
public struct Point { public int X; }

[Resource]
public partial class Values
{
    [Guarded] public partial List<int> List { get; set; } // LP0003
    [Guarded] public partial int[] Array { get; set; } // LP0003
    [Guarded] public partial IDictionary<int, int> Map { get; set; } // LP0003
    [Guarded] public partial Address Address { get; set; } // LP0003
    [Guarded] public partial (int, int[]) Tuple { get; set; } // LP0003
    [Guarded] public partial ImmutableList<int> Immutable { get; set; }
    [Guarded] public partial IReadOnlyList<Cell> View { get; set; }
    [Guarded] public partial Name Name { get; set; }
    [Guarded] public partial Point Point { get; set; }
    [Guarded] public partial Uri? Uri { get; set; }
    [Guarded] public partial Cell Cell { get; set; }
}
