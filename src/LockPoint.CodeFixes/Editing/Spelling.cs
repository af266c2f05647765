using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Editing;

/// <summary>Writes LockPoint's names and calls as briefly as the usings in force allow.</summary>
internal static class Spelling
{
    public static string Type(this Problem problem, string name) =>
        problem.Model.Compilation.GetTypeByMetadataName($"LockPoint.{name}")!.ToMinimalDisplayString(problem.Model, problem.Node.SpanStart);

    public static string Name(this Problem problem, Mode mode) =>
        problem.Model.LookupSymbols(problem.Node.SpanStart, name: mode.LongName()) is [{ } member] && member.ContainingType.IsLockPoint("LockMode")
            ? mode.LongName()
            : $"{problem.Type("LockMode")}.{mode.LongName()}";

    public static string Lock(this Problem problem, string handle, ResourcePath resource, Mode mode) =>
        $"{(Functions.CanAwaitAt(problem.Node) ? $"await {handle}.LockAsync" : $"{handle}.Lock")}({resource.Text}, {problem.Name(mode)});";

    /// <summary>Locks on ever more ancestors, from none to all, each list from the top down.</summary>
    public static IEnumerable<List<string>> AncestorLocks(this Problem problem, string handle, ResourcePath resource, Mode intention) =>
        Enumerable.Range(0, resource.Ancestors.Count + 1).Select(count => resource.Ancestors.Take(count).Reverse().Select(ancestor => problem.Lock(handle, ancestor, intention)).ToList());

    /// <summary>Turns a blocking call into an awaited one. Empty where it is none, or nothing can be awaited.</summary>
    public static TextChange[] Await(LockCall call) => call is { Name: "Lock" or "Upgrade", Statement: not null } && Functions.CanAwaitAt(call.Syntax)
        ? [Layout.Insert(call.Syntax.SpanStart, "await "), Layout.Insert(call.Syntax.Expression.Span.End, "Async")]
        : [];

    public static string AwaitedStatement(LockCall call) => SourceText.From(call.Statement!.ToString())
        .WithChanges(Await(call).Select(change => Layout.Insert(change.Span.Start - call.Statement.SpanStart, change.NewText!))).ToString();
}
