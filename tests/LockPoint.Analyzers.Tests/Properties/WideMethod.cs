namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>A random transaction method of the wide grammar.</summary>
internal sealed record WideMethod(string Name, Protocol Protocol, bool InfersLocks, bool TakesLocks, string Body)
{
    private const string Parameters = "Cell a, Cell b, Cell[] cells, List<Cell> list, Holder holder, Bell bell, "
        + "Coin coin, Coin[] coins, Token token, Token[] tokens, Note note, Memo memo, bool p";

    /// <summary>Whether it may change its arguments' plain state, which a retry would not put back.</summary>
    public bool MayChangeArguments => Phrase.Parse(Body).Subjects.Any(subject => subject is "list" or "holder");

    private string Attribute => $"[Transaction(Protocol.{Protocol}{(InfersLocks ? "" : ", InferLocks = false")})]";

    private string Result => Body.Contains("await ", StringComparison.Ordinal) ? "async Task<int>" : "int";

    /// <summary>A class with one method on each line, from the second line on.</summary>
    public static string Program(IEnumerable<WideMethod> methods) =>
        $"public static partial class Programs {{\n{string.Join("\n", methods.Select(method => method.Source()))}\n}}";

    public override string ToString() => $"{Attribute} {Result} {Name}(...) {{ {Body} }}";

    private string Source() => $"{Attribute} public static {Result} {Name}(Transaction tx, LockManager manager, {Parameters})"
        + $" {{ var sum = Trace.Saw(\"start\", 0); {Body} return sum; }}";
}
