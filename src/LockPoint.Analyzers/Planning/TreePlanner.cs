using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Plans a tree body that has no lock calls: each node is locked just before its use, and let go when nothing at or
/// below it is needed.
/// </summary>
internal sealed class TreePlanner(Analysis analysis, Procedure procedure, SyntaxNode body)
    : BodyPlanner(analysis, procedure, body, Scheme.Tree)
{
    protected override Mode Normalize(Mode mode) => Mode.X;

    protected override bool IsMet(Happening.Need need, Holdings held) =>
        need.IsContract ? Required.Contains(need.Step) : need.Path is { } path && held.ModeOf(path) != Mode.None;

    protected override void Fill(Stop gap, Holdings held, List<PlannedCall> calls)
    {
        var outlook = Outlooks[gap];
        var needs = Outlook.Immediate(gap).OfType<Happening.Need>();
        foreach (var need in needs.Where(need => need.Effect.Type?.Scheme != Scheme.TwoPhase))
        {
            // The first lock decides which others are allowed, so it must be the one that the body would take.
            if (need.Path is not { IsPlural: false } path
                || !(held.HasLocked || need.IsCertain || outlook.First.SetEquals([path]) || IsUsedInEveryArm(gap, path))
                || Name(path, gap.Gap) is not { } name)
            {
                if (held.HasLocked)
                {
                    continue;
                }

                break;
            }

            if (held.ModeOf(path) == Mode.None)
            {
                calls.Add(new PlannedCall(CallKind.Acquire, [new PlannedLock(name, Mode.X)], $"{name.Display} is used next."));
                held.Top = held.Maybe.Count == 0 && held.Unnamed == 0 ? path : held.Top;
                held.Take(path, Mode.X, isCertain: true);
            }

            if (need is { IsContract: true, IsCertain: true })
            {
                TryRequire(need, gap, calls);
            }
        }

        var holdsAllNeeded = outlook.May.Keys.All(path => held.ModeOf(path) != Mode.None);
        bool MayHoldTooMuch() => (held.Top is null || !outlook.May.ContainsKey(held.Top))
            && (held.Unnamed != 0 || held.Maybe.Keys.Any(path => !outlook.May.ContainsKey(path)));
        bool LoopTestNeedsLock() => gap.Gap!.IsAfter && gap.Next[0].Happenings.OfType<Happening.Need>().Any();
        if (outlook.HasWork
            && MayHoldTooMuch()
            && (holdsAllNeeded || calls.Count > 0 || LoopTestNeedsLock())
            && KeepList(gap, _ => Mode.X) is { } keep)
        {
            var reason = keep.Count == 0
                ? "Past the last access: every node goes."
                : $"Hand over hand: nodes above {List(keep)} are done with.";
            calls.Add(new PlannedCall(CallKind.Release, [.. keep], reason));
            held.Top = holdsAllNeeded && outlook.May.Count == 1 ? outlook.May.Keys.First() : null;
            held.Unnamed = holdsAllNeeded ? 0 : Mode.X.Bit();
            foreach (var path in held.Maybe.Keys.Where(path => !outlook.May.ContainsKey(path)).ToList())
            {
                held.Maybe.Remove(path);
            }
        }
    }

    /// <summary>
    /// Whether the next statement uses only this node, and does so whichever way it goes, as <c>less ? node.Left :
    /// node.Right</c> does.
    /// </summary>
    private bool IsUsedInEveryArm(Stop gap, AccessPath path)
    {
        var needs = Outlook.Immediate(gap).OfType<Happening.Need>().ToList();
        var segment = gap.Next[0];
        if (!needs.TrueForAll(need => need.Path == path && need.Step.Op is Op.Read or Op.Write)
            || Procedure.Steps.FirstOrDefault(step => Graph.SegmentOf(step.Site.Syntax) == segment) is not { } first)
        {
            return false;
        }

        var seen = new HashSet<Step>(needs.Select(need => need.Step));
        for (var open = new Stack<Step>([first]); open.Count > 0;)
        {
            if (open.Pop() is var step && seen.Add(step))
            {
                if (step.Next is null || (Graph.SegmentOf(step.Site.Syntax) is { } other && other != segment))
                {
                    return false;
                }

                open.Push(step.Next);
                open.Push(step.Else ?? step.Next);
            }
        }

        return true;
    }
}
