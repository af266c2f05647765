using LockPoint.Checker.Events;
using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>LP6003 and LP6004: what a function must not wait for while it holds a lock.</summary>
internal static class WaitRules
{
    public static void Check(Project project, LockFlow flow, Report report)
    {
        var blamed = new HashSet<Step>();
        foreach (var step in flow.Reached.Where(
            step => step is Step.Await or Step.Waiting { Completion: Completion.Awaited }).InSourceOrder(step => step.Syntax))
        {
            // The compiler itself refuses an await in a lock statement.
            var held = flow.Before[step.Index]!.Where(state => !state.IsDoubtful).SelectMany(state => state.Holds)
                .Where(hold => hold.Status == Status.Held && hold.Kind.BelongsToThread() && !flow.Unclear.Contains(hold.Lock))
                .Where(hold => hold.Site.Syntax.Parent is not LockStatementSyntax);
            foreach (var hold in held.Where(hold => blamed.Add(hold.Site)))
            {
                report.Add(Descriptors.AwaitUnderLock, step.Syntax, [hold.Site.Syntax], hold.Lock);
            }
        }

        foreach (var (want, held) in project.Wants.UnderLocks(flow))
        {
            var same = held.Concat(want.Before).Where(hold => hold.Lock == want.Lock.Lock && hold.Status != Status.Owed)
                .ToList();
            var own = held.Find(hold => hold.Lock == want.Lock.Lock);
            if (own is not null && want.IsCertain && own.Lock.IsExact && !flow.Unclear.Contains(own.Lock)
                && ProblemOf(project, flow, want, same) is { } problem)
            {
                var at = want.Lock.Site.Syntax;
                report.Add(Descriptors.SelfDeadlock, at, [own.Site.Syntax, want.Wait.Syntax], own.Lock,
                    $"is wanted again {want.Way(at)}: {problem}");
            }
        }
    }

    private static string? ProblemOf(Project project, LockFlow flow, Want want, List<Hold> held)
    {
        var (subject, kind, wanted) = (want.Lock.Lock, want.Lock.Kind, want.Lock.Mode);
        if (want.Wait.Use.Verb == Verb.Upgrade)
        {
            return null;
        }

        if (wanted != Mode.Read && held.TrueForAll(hold => hold.Mode == Mode.Read))
        {
            return "a read lock cannot be raised to write";
        }

        // Another party may release a semaphore that the holder does not.
        var isSignal = kind == LockKind.Semaphore && !flow.FirstReleases.ContainsKey(subject)
            && held[0] is { Scope: null, Site: Step.Locking };
        var clashes = kind == LockKind.ReaderWriterSlim
            ? held.Exists(hold => hold.Mode == wanted || hold.Mode == Mode.Write)
            : held.Exists(hold => hold.Excludes(wanted));
        return clashes && !isSignal && project.Origins.IsLock(subject, kind) && project.Origins.RefusesReentry(subject, kind)
            ? "it is not re-entrant"
            : null;
    }
}
