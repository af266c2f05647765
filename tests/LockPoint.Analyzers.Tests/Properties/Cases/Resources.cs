// The resources of the wide grammar. Whatever writes has "Bump" in its name.

/// The log of calls into user code.
public static class Trace
{
    public static readonly List<(string Call, int Value)> Calls = [];

    public static int Saw(string call, int value) { Calls.Add((call, value)); return value; }
}

[Resource]
public partial class Cell
{
    public int Rank { get; init; }
    public bool IsHot { get; init; }
    [Guarded] public partial int N { get; set; }
    [Guarded] public partial Cell? Next { get; set; }

    public int Bump() => Trace.Saw("Bump", ++N);
    public IEnumerable<int> Bumps() { yield return Bump(); yield return Bump(); }
}

/// Its copy constructor and its equality are generated.
[Resource]
public partial record Note
{
    public int Rank { get; init; }
    [Guarded] public partial int N { get; set; }
}

[Resource]
public partial record Memo
{
    public Memo() { }
    protected Memo(Memo other) => Rank = Trace.Saw("Memo copy", other.N);

    public int Rank { get; init; }
    [Guarded] public partial int N { get; set; }
}
