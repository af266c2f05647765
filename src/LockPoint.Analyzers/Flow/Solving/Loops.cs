using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using static LockPoint.Analyzers.Flow.Solving.Collections;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// A loop takes a copy of one kind of element at a time, and when it has run to its end the kinds that it leaves behind replace
/// those that it found.
/// </summary>
internal sealed class Loops(Solver solver)
{
    /// <summary>Tells the running loops that an element's lock has changed. True if a loop may miss the change.</summary>
    public static bool NoteChange(State state, int value, Marks change)
    {
        var loops = state[value].Is(Marks.Element) ? state.All.Where(loop => state[loop].Is(Marks.Loop)).ToList() : [];
        loops.ForEach(loop => state[loop].Marks |= change);
        return loops.GroupBy(loop => Chain(state, loop).Last()).Any(nested => nested.Count() > 1)
            || loops.SelectMany(loop => Chain(state, loop)).Any(view => state[view].Is(Marks.Distinct));
    }

    /// <summary>A loop that was left early has elements of every kind: done, current and still to come.</summary>
    public static void EndAbandonedLoops(State state)
    {
        bool IsBound(int value) => state.Bindings.Exists(binding => binding.Value == value);
        foreach (var loop in state.All.Where(value => state[value].Is(Marks.Loop) && !IsBound(value)))
        {
            End(state, loop, isComplete: false);
        }
    }

    public void MoveNext(Interpreter run, State state, Point at, int loop)
    {
        var chain = Chain(state, loop).ToList();
        var collection = chain[chain.Count - 1];
        var skips = chain.Exists(link => state[link].Is(Marks.Subset));
        var previous = state.Follow(EdgeKind.Current, "", loop);
        state.Edges.RemoveAll(edge => edge.From == loop && edge.Kind == EdgeKind.Current);
        if (state[collection].Is(Marks.Exact))
        {
            var last = skips ? state[collection].Position : state[loop].Position;
            for (var position = state[loop].Position; position <= last; position++)
            {
                var branch = state.Clone();
                var element = state.Follow(EdgeKind.Index, $" {position}", collection);
                branch[loop].Position = position + 1;
                branch.Edges.AddRange(element >= 0 ? [new Edge(EdgeKind.Current, "", loop, -1, element)] : []);
                run.Go(branch, element >= 0 ? at.Step.Next : at.Step.Else);
            }

            return;
        }

        state.Edges.AddRange(previous >= 0 ? [new Edge(EdgeKind.Done, "", loop, -1, previous)] : []);
        var mayGoEitherWay = previous >= 0
            || IsUnstable(state, collection)
            || (skips && !solver.Collections.IsEmpty(state, collection));
        var outcomes = mayGoEitherWay
            ? [(state.Clone(), false), (state, true)]
            : Comparisons.Split(state, at, solver.Collections.CountOf(state, collection), Relation.Greater, 0);
        foreach (var (branch, hasElement) in outcomes)
        {
            if (!hasElement)
            {
                // A sequence that has been lost track of may be one that is never empty.
                var isLost = previous < 0 && (branch[collection].Is(Marks.Projects) || HasBlurredKind(branch, collection));
                branch.Marks |= isLost ? PathMarks.LockedUnknown : PathMarks.None;
                run.DropDead(branch, at.Step.Else, null);
                End(branch, loop, isComplete: true);
                run.Go(branch, at.Step.Else);
                continue;
            }

            var kinds = KindsOf(branch, collection, loop, at.Frame.IsWithinLoop);
            var isDoubtful = branch[collection].Is(Marks.Blurred) || (skips && branch[collection].Is(Marks.Sampled))
                || ((skips || branch[collection].Is(Marks.Mixed)) && !AreAlike(branch, kinds));
            foreach (var kind in kinds)
            {
                var iteration = branch.Clone();
                iteration.Link(EdgeKind.Current, "", loop, Copy(iteration, kind, isDoubtful ? Marks.Blurred : Marks.None));
                run.Go(iteration, at.Step.Next);
            }
        }
    }

    private static bool HasBlurredKind(State state, int collection) =>
        state.Targets(EdgeKind.Member, collection).Exists(kind => state[kind].Is(Marks.Blurred));

    private static void End(State state, int loop, bool isComplete)
    {
        var chain = Chain(state, loop).ToList();
        var collection = chain[chain.Count - 1];
        var marks = state[loop].Marks;
        var done = state.Targets(EdgeKind.Done, loop).Concat(state.Targets(EdgeKind.Current, loop)).ToList();
        state.Edges.RemoveAll(edge => edge.From == loop);
        (state[loop].Marks, state[loop].Position) = (Marks.None, 0);
        state[collection].Marks |= IsUnstable(state, collection) ? Marks.Blurred : Marks.None;
        var skips = (marks & Marks.Subset) != 0 || chain.Exists(link => state[link].Is(Marks.Subset));
        state[collection].Marks |= skips && !state[collection].Is(Marks.Exact) ? Marks.Sampled : Marks.None;
        if (state[collection].Is(Marks.Exact) || done.Count == 0)
        {
            return;
        }

        var change = marks & (Marks.Acquires | Marks.Releases);
        var replaces = isComplete && !skips && !IsUnstable(state, collection);
        if (change == Marks.None && !replaces)
        {
            Discard(state, done, Marks.None);
            return;
        }

        var found = state.Targets(EdgeKind.Member, collection);
        bool HasName(int kind) =>
            state.Bindings.Exists(binding => binding.Value == kind) || state.Edges.Count(edge => edge.To == kind) > 1;
        var named = found.FindAll(HasName);
        if (replaces)
        {
            // What the loop has learned about its elements counts too, even where no lock changed.
            state.Edges.RemoveAll(edge => edge.From == collection
                && edge.Kind is EdgeKind.Member or EdgeKind.Index
                && (change != Marks.None || !named.Contains(edge.To)));
            state[collection].Marks &= change == Marks.None ? ~Marks.None : ~Marks.Mixed;
        }

        state[collection].Marks |= skips ? Marks.Mixed : Marks.None;
        Link(state, collection, [.. done]);
        Discard(state, replaces ? found : named, change, collection);
    }

    /// <summary>
    /// Elements that others now stand for vanish. Those that still have a name no longer show their true state.
    /// </summary>
    private static void Discard(State state, List<int> elements, Marks change, int collection = -1)
    {
        var doomed = new HashSet<int>(elements);
        for (var count = 0; count != doomed.Count;)
        {
            count = doomed.Count;
            var owned = state.Edges.Where(edge => doomed.Contains(edge.From) && state[edge.To].Is(Marks.Element));
            doomed.UnionWith([.. owned.Select(edge => edge.To)]);
        }

        var fromOutside = state.Edges.Where(edge => !doomed.Contains(edge.From) && edge.From != collection);
        var named = new HashSet<int>(state.Bindings.Select(binding => binding.Value));
        named.UnionWith(fromOutside.Select(edge => edge.To));
        var kept = new HashSet<int>(named.Concat(collection < 0 ? [] : state.Targets(EdgeKind.Member, collection)));
        for (var count = 0; count != kept.Count;)
        {
            count = kept.Count;
            kept.UnionWith([.. state.Edges.Where(edge => kept.Contains(edge.From)).Select(edge => edge.To)]);
        }

        foreach (var value in doomed.Where(value => !kept.Contains(value) || (change != Marks.None && named.Contains(value))))
        {
            state[value].Mode = kept.Contains(value) && (change & Marks.Releases) == 0 ? state[value].Mode : Mode.None;
            state[value].Marks |= Marks.Blurred;
        }
    }
}
