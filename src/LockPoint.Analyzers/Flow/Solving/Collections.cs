using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>A collection is a short exact list, or a set of kinds of element.</summary>
internal sealed class Collections(Solver solver)
{
    private readonly Loops loops = new(solver);

    private Views Views { get; } = new(solver);

    /// <summary>The views that a value passes through, down to the collection that holds its elements.</summary>
    public static IEnumerable<int> Chain(State state, int value)
    {
        for (; value >= 0; value = state[value].Is(Marks.Projects) ? -1 : state.Follow(EdgeKind.Source, "", value))
        {
            yield return value;
        }
    }

    /// <summary>The collection that holds the elements of a copy. A change to either counts as one to both.</summary>
    public static int Owner(State state, int value) => state[value].Is(Marks.Copy) ? Chain(state, value).Last() : value;

    public static void Change(State state, int collection, int added)
    {
        if (!state[collection].Is(Marks.Exact) && state.Targets(EdgeKind.Member, collection).Count == 0)
        {
            added = added < 0 ? -1 : Link(state, collection, added, NewElement(state, collection));
        }

        var elements = state[collection].Is(Marks.Exact) ? state.Targets(EdgeKind.Index, collection) : [];
        ForgetContents(state, collection);
        LoopsOver(state, collection).ToList().ForEach(loop => state[loop].Marks |= Marks.Subset);
        state[collection].Position = 0;
        state[collection].Marks &= ~Marks.Exact;
        state[collection].Marks |= state[collection].Is(Marks.HasCopies) ? Marks.Unstable : Marks.None;
        Link(state, collection, [.. elements, added >= 0 ? added : NewElement(state, collection, Marks.Blurred)]);
    }

    public int CountOf(State state, int collection) =>
        state[collection].Is(Marks.Exact) ? state.Constant(state[collection].Position)
        : solver.Heap.Load(state, state[collection].Is(Marks.Distinct) ? collection : Owner(state, collection), Member.Count);

    public void Execute(Interpreter run, State state, Point at)
    {
        var step = at.Step;
        if (step.Op is Op.List)
        {
            var list = state.Add(TypeKey.Other, "the list", ValueRange.NotNull, Marks.Exact);
            run.Yield(Fill(state, list, at.Operands(state)), at, list);
            return;
        }

        var subject = at.Operand(state, 0);
        switch (step.Op)
        {
            case Op.View view:
                Views.Make(state, at, subject, view).ForEach(made => run.Yield(made.State, at, made.Value));
                break;
            case Op.Reorder:
                Views.Reorder(state, at, subject).ForEach(reordered => run.Go(reordered, step.Next));
                break;
            case Op.Element:
                Element(run, state, at, subject);
                break;
            case Op.Take take:
                Views.MoveIndexes(state, subject);
                Take(run, state, at, Owner(state, subject), take.FromFront);
                break;
            case Op.Append or Op.Mutate:
                Views.MoveIndexes(state, subject);
                Mutate(state, at, Owner(state, subject));
                run.Go(state, step.Next);
                break;
            case Op.BeginLoop:
                var loop = state.Add(TypeKey.Other, "", ValueRange.NotNull, Marks.Loop);
                state.Link(EdgeKind.Source, "", loop, subject);
                run.Yield(state, at, loop);
                break;
            case Op.MoveNext when state[subject].Is(Marks.Loop):
                loops.MoveNext(run, state, at, subject);
                break;
            case Op.MoveNext:
                run.Go(state.Clone(), step.Next);
                run.Go(state, step.Else);
                break;
            default:
                var current = state.Follow(EdgeKind.Current, "", subject);
                current = current >= 0 ? current : state.Add(step.Target!.Type, "the element", marks: Marks.Blurred);
                run.Yield(state, at, current);
                break;
        }
    }

    /// <summary>The elements of an exact list, in order.</summary>
    public static List<int> ElementsOf(State state, int list) =>
        [.. Enumerable.Range(0, state[list].Position).Select(position => state.Follow(EdgeKind.Index, $" {position}", list))];

    /// <summary>Gives an exact list these elements, in place of those that it had.</summary>
    public static State Fill(State state, int list, List<int> elements)
    {
        ForgetContents(state, list);
        state[list].Position = elements.Count;
        state.Edges.AddRange(elements.Select((element, position) =>
            new Edge(EdgeKind.Index, $" {position}", list, -1, element)));
        return state;
    }

    private static IEnumerable<int> LoopsOver(State state, int collection) =>
        state.All.Where(loop => state[loop].Is(Marks.Loop) && Chain(state, loop).Last() == collection);

    private static void ForgetContents(State state, int collection) => state.Edges.RemoveAll(edge =>
        (edge.From == collection || edge.With == collection)
        && (edge.Kind is EdgeKind.Index or EdgeKind.Pure || edge.Label == Member.Count.Id));

    public static int Link(State state, int collection, params int[] members)
    {
        foreach (var member in members)
        {
            state.Link(EdgeKind.Member, "", collection, member);
        }

        return members[0];
    }

    private static int NewElement(State state, int collection, Marks marks = Marks.None)
    {
        marks |= Marks.Element | (state[collection].Marks & Marks.Blurred);
        return state.Add(TypeKey.Other, $"an element of {state[collection].Name}", marks: marks);
    }

    /// <summary>
    /// The kinds of element. Those that loops have dealt with count too, unless only the rest are wanted.
    /// </summary>
    public static List<int> KindsOf(State state, int collection, int ownLoop, bool restOnly)
    {
        if (state[collection].Is(Marks.Exact))
        {
            return state.Targets(EdgeKind.Index, collection);
        }

        var kinds = state.Targets(EdgeKind.Member, collection);
        kinds.AddRange(kinds.Count == 0 ? [Link(state, collection, NewElement(state, collection))] : []);
        var others = restOnly ? [] : LoopsOver(state, collection).Where(loop => loop != ownLoop);
        foreach (var loop in others.Where(loop => state[loop].Is(Marks.Releases)))
        {
            kinds.AddRange(state.Targets(EdgeKind.Done, loop).Concat(state.Targets(EdgeKind.Current, loop)));
        }

        return kinds;
    }

    /// <summary>Another element of the same kind, with its own copy of what is derived from it.</summary>
    public static int Copy(State state, int kind, Marks marks, Dictionary<int, int>? copies = null)
    {
        copies ??= [];
        var copy = copies[kind] = state.Add(state[kind]);
        state[copy].Marks &= ~Marks.Indexed;
        state[copy].Marks |= Marks.Element | (marks & ~Marks.Borrowed) | (state[copy].IsHeld ? marks : Marks.None);
        foreach (var edge in state.Edges.Where(edge => edge.From == kind).ToList())
        {
            var isOwn = state[edge.To].Is(Marks.Element) || edge.Kind is EdgeKind.Compare or EdgeKind.Pure;
            var to = copies.TryGetValue(edge.To, out var known) ? known
                : isOwn ? Copy(state, edge.To, marks, copies)
                : edge.To;
            state.Edges.Add(edge with { From = copy, To = to });
        }

        return copy;
    }

    public static bool AreAlike(State state, List<int> kinds) =>
        kinds.Select(kind => (state[kind].Mode, state[kind].Is(Marks.Released))).Distinct().Count() <= 1;

    public static bool IsUnstable(State state, int collection) =>
        state[collection].Is(Marks.Unstable) || state[collection].Type == TypeKey.LazySequence;

    private static void Mutate(State state, Point at, int collection)
    {
        var added = at.Step.Operands.ElementAtOrDefault(1) is null ? -1 : at.Operand(state, 1);
        var canStayExact = state[collection] is { Position: < Limits.ChangingList } list
            && list.Is(Marks.Exact)
            && !list.Is(Marks.HasCopies);
        if (at.Step.Op is Op.Append && canStayExact && added >= 0 && state[added].Type.IsResource)
        {
            state.Edges.RemoveAll(edge => edge.From == collection && edge.Kind == EdgeKind.Pure);
            state.Link(EdgeKind.Index, $" {state[collection].Position++}", collection, added);
        }
        else
        {
            Change(state, collection, added >= 0 && state[added].Range.Single != Op.Constant.Null ? added : -1);
            state[collection].Marks |= at.Step.Op is Op.Append ? Marks.None : Marks.Mixed;
            if (added >= 0 && at.Step.Operands[2] is not null && !state[collection].Is(Marks.HasCopies)
                && Heap.Signature(state, "", [at.Operand(state, 2)]) is var (label, index, _))
            {
                state.Link(EdgeKind.Index, label, collection, added, index);
            }
        }
    }

    private void Take(Interpreter run, State state, Point at, int collection, bool fromFront)
    {
        if (IsEmpty(state, collection))
        {
            return;
        }

        if (state[collection].Is(Marks.Exact))
        {
            var elements = ElementsOf(state, collection);
            var position = fromFront ? 0 : elements.Count - 1;
            var taken = elements[position];
            elements.RemoveAt(position);
            run.Yield(Fill(state, collection, elements), at, taken);
            return;
        }

        ForgetContents(state, collection);
        var kinds = KindsOf(state, collection, -1, restOnly: false);
        foreach (var kind in kinds)
        {
            var branch = state.Clone();
            run.Yield(branch, at, Copy(branch, kind, Marks.Borrowed | (AreAlike(state, kinds) ? Marks.None : Marks.Blurred)));
        }
    }

    public bool IsEmpty(State state, int collection) =>
        !IsUnstable(state, collection) && CountOf(state, collection) is var count && state[count].Range.Single == 0;

    private void Element(Interpreter run, State state, Point at, int source)
    {
        var collection = Chain(state, source).Last();
        var hasIndex = at.Step.Operands[1] is not null && collection == Owner(state, source);
        var (label, index, _) = hasIndex
            ? Heap.Signature(state, "", [Views.IndexInSource(state, source, at.Operand(state, 1))])
            : ("", -1, -1);

        // What a loop's element selects belongs to that element, so that a second loop over the same keys finds it again.
        var isKeyed = index >= 0 && state[index].Is(Marks.Element) && !state[collection].Is(Marks.Exact);
        var (from, with) = isKeyed ? (index, collection) : (collection, index);
        if (hasIndex && state.Follow(EdgeKind.Index, label, from, with) is >= 0 and var known)
        {
            run.Yield(state, at, known);
            return;
        }

        if (IsEmpty(state, collection))
        {
            // An index throws, and a method such as FirstOrDefault may give null.
            at.Frame.Write(state, at.Step.Target, state.Constant(Op.Constant.Null));
            run.Go(state, hasIndex ? null : at.Step.Next);
            return;
        }

        var isExact = state[collection].Is(Marks.Exact);
        if (at.Step.Has(StepTraits.HoldsPlainValues))
        {
            var plain = state.Add(at.Step.Target!.Type, "", marks: solver.Heap.Inherited(state, collection, label));
            run.Yield(state, at, hasIndex && !isExact ? state.Link(EdgeKind.Index, label, from, plain, with) : plain);
            return;
        }

        var indexed = isExact ? [] : state.Targets(EdgeKind.Index, collection);
        bool MayBeMeant(int kind) =>
            isExact || !state[kind].Is(Marks.Indexed) || !hasIndex || state[collection].Is(Marks.Mixed);
        var kinds = KindsOf(state, collection, -1, restOnly: false)
            .Where(kind => !indexed.Contains(kind) && MayBeMeant(kind))
            .ToList();
        kinds.AddRange(kinds.Count == 0 ? [NewElement(state, collection)] : []);
        var marks = Marks.Borrowed
            | (AreAlike(state, kinds) && !state[collection].Is(Marks.Sampled) ? Marks.None : Marks.Blurred)
            | (solver.Heap.Inherited(state, collection, label) & Marks.Blurred);
        foreach (var kind in kinds)
        {
            var branch = state.Clone();
            var element = isExact ? kind
                : isKeyed ? Copy(branch, kind, marks)
                : Link(branch, collection, Copy(branch, kind, marks));
            if (!isExact)
            {
                var repeats = at.MayRepeat;
                branch[element].Marks |= hasIndex && !repeats ? Marks.Indexed : Marks.None;
                branch[collection].Marks |= repeats && !isKeyed ? Marks.Mixed : Marks.None;
                branch[element].Name = at.Step.Site.ShortText ?? branch[element].Name;
                branch.Edges.AddRange(hasIndex ? [new Edge(EdgeKind.Index, label, from, with, element)] : []);
            }
            else if (kinds.Count > 1)
            {
                branch.Doubt ??= new Doubt(at.Site, "it is not known which element of the list this is");
            }

            run.Yield(branch, at, element);
        }
    }
}
