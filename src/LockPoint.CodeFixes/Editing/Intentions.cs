using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Editing;

/// <summary>Gives a lock the intention locks that it needs on its ancestors.</summary>
internal static class Intentions
{
    /// <summary>Takes them just before the call, on as few ancestors as will do.</summary>
    public static IEnumerable<TextChange[]> Add(Problem problem) => problem.Call is { Acquires: true, Resource.IsRepeatable: true } call && problem.Mode != Mode.None
        ? problem.AncestorLocks(call.Handle, call.Resource, problem.Mode).Skip(1).Select(locks => Statements.InsertBefore(call.Statement!, locks))
        : [];

    /// <summary>Makes the earlier calls that lock the ancestors strong enough for a writer below.</summary>
    public static TextChange[] Strengthen(Problem problem, LockCall child) =>
    [
        .. problem.LockCalls
            .Where(call => call is { IsRelease: false, ModeSyntax: not null, Mode: not Mode.None } && call.Syntax.SpanStart < child.Syntax.SpanStart && child.Resource.IsBelow(call.Resource) && !call.Mode.Includes(Mode.IX))
            .Select(call => new TextChange(call.ModeSyntax!.Span, problem.Name(call.Mode.Join(Mode.IX)))),
    ];
}
