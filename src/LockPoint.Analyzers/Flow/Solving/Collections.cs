using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>A collection is a short exact list, or a set of kinds of element.</summary>
internal sealed class Collections(Solver solver)
{
    private const int LongestGrownList = 3;

    private readonly Loops loops = new(solver);

    /// <summary>The views that a value passes through, down to the collection that holds its elements.</summary>
    public static IEnumerable<int> Chain(State state, int value)
    {
        for (; value >= 0; value = state[value].Is(Marks.Projects) ? -1 : state.Follow(EdgeKind.Source, "", value))
        {
            yield return value;
        }
    }

    public static void Change(State state, int collection, int added)
    {
        if (!state[collection].Is(Marks.Exact) && state.Targets(EdgeKind.Member, collection).Count == 0)
        {
            added = added < 0 ? -1 : Link(state, collection, added, NewElement(state, collection));
        }

        var elements = state[collection].Is(Marks.Exact) ? state.Targets(EdgeKind.Index, collection) : [];
        ForgetContents(state, collection);
        state.All.Where(loop => state[loop].Is(Marks.Loop) && Chain(state, loop).Last() == collection).ToList().ForEach(loop => state[loop].Marks |= Marks.Subset);
        state[collection].Position = 0;
        state[collection].Marks = (state[collection].Marks & ~Marks.Exact) | (state[collection].Is(Marks.HasCopies) ? Marks.Unstable : Marks.None);
        Link(state, collection, [.. elements, added >= 0 ? added : NewElement(state, collection, Marks.Blurred)]);
    }

    public int CountOf(State state, int collection) =>
        state[collection].Is(Marks.Exact) ? state.Constant(state[collection].Position) : solver.Heap.Load(state, collection, Member.Count);

    public void Execute(Interpreter run, State state, Point at)
    {
        var step = at.Step;
        if (step.Op == Op.List)
        {
            var list = state.Add(TypeKey.Other, "the list", ValueRange.NotNull, Marks.Exact);
            foreach (var operand in step.Operands)
            {
                state.Link(EdgeKind.Index, $" {state[list].Position}", list, at.Frame.Read(state, operand));
                state[list].Position++;
            }

            run.Yield(state, at, list);
            return;
        }

        var subject = at.Operand(state, 0);
        switch (step.Op)
        {
            case Op.View:
                run.Yield(state, at, View(state, at, subject));
                break;
            case Op.Element:
                Element(run, state, at, subject);
                break;
            case Op.Take:
                Take(run, state, at, subject);
                break;
            case Op.Append or Op.Mutate:
                Mutate(state, at, subject);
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
                run.Yield(state, at, current >= 0 ? current : state.Add(step.Target!.Type, "the element", marks: Marks.Blurred));
                break;
        }
    }

    private static void ForgetContents(State state, int collection) =>
        state.Edges.RemoveAll(edge => (edge.From == collection || edge.With == collection) && (edge.Kind is EdgeKind.Index or EdgeKind.Pure || edge.Label == Member.Count.Id));

    public static int Link(State state, int collection, params int[] members)
    {
        foreach (var member in members)
        {
            state.Link(EdgeKind.Member, "", collection, member);
        }

        return members[0];
    }

    private static int NewElement(State state, int collection, Marks marks = Marks.None) =>
        state.Add(TypeKey.Other, $"an element of {state[collection].Name}", marks: Marks.Element | marks | (state[collection].Marks & Marks.Blurred));

    /// <summary>The kinds of element. Those that loops have dealt with count too, unless only the rest are wanted.</summary>
    public static List<int> KindsOf(State state, int collection, int ownLoop, bool restOnly)
    {
        if (state[collection].Is(Marks.Exact))
        {
            return state.Targets(EdgeKind.Index, collection);
        }

        var kinds = state.Targets(EdgeKind.Member, collection);
        kinds.AddRange(kinds.Count == 0 ? [Link(state, collection, NewElement(state, collection))] : []);
        foreach (var loop in state.All.Where(value => !restOnly && value != ownLoop && state[value].Is(Marks.Loop) && state[value].Is(Marks.Releases) && Chain(state, value).Last() == collection))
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
            state.Edges.Add(edge with { From = copy, To = copies.TryGetValue(edge.To, out var known) ? known : isOwn ? Copy(state, edge.To, marks, copies) : edge.To });
        }

        return copy;
    }

    public static bool AreAlike(State state, List<int> kinds) =>
        kinds.Select(kind => (state[kind].Mode, state[kind].Is(Marks.Released))).Distinct().Count() <= 1;

    private static bool LocksByIndex(Frame frame)
    {
        var steps = frame.Procedure.Steps;
        var indexed = new HashSet<Variable?>();
        foreach (var step in steps.Where(step => step is { Op: Op.Element, Operands: [_, not null] }
            || (step.Op == Op.Copy && indexed.Contains(step.Subject))))
        {
            indexed.Add(step.Target);
        }

        return steps.Any(step => step.IsLockCall && indexed.Contains(step.Subject));
    }

    private int View(State state, Point at, int source)
    {
        var step = at.Step;
        var use = (CollectionUse)step.Constant;
        var marks = Marks.View | use switch
        {
            CollectionUse.SameElements => Marks.None,
            CollectionUse.SortedElements => Marks.Sorted,
            CollectionUse.DistinctElements => Marks.Distinct,
            CollectionUse.SomeElements => Marks.Subset,
            _ => Marks.Projects | Marks.Unstable | Marks.Blurred,
        };
        var view = state.Add(TypeKey.Other, state[source].Name, ValueRange.NotNull, marks);
        state[view].Code = step.Code;
        state.Link(EdgeKind.Source, "", view, source);
        if (step.Target!.Type == TypeKey.LazySequence)
        {
            return view;
        }

        var chain = Chain(state, view).ToList();
        var collection = chain[chain.Count - 1];

        // A whole copy is taken for its source, unless its indexes differ and a lock goes by one.
        var isMoved = chain.Exists(link => state[link].Is(Marks.View) && state[link].Is(Marks.Sorted | Marks.Distinct))
            && at.Frame.Chain.Any(LocksByIndex);
        if (!IsUnstable(state, collection) && !isMoved && !chain.Exists(link => state[link].Is(Marks.Subset)))
        {
            state[collection].Marks |= Marks.HasCopies | (chain.Exists(link => state[link].Is(Marks.Distinct)) ? Marks.Distinct : Marks.None);
            return collection;
        }

        if (IsEmpty(state, collection))
        {
            return state.Add(TypeKey.Other, state[source].Name, ValueRange.NotNull, Marks.Exact);
        }

        var snapshot = state.Add(TypeKey.Other, state[source].Name, ValueRange.NotNull, Marks.Mixed);
        KindsOf(state, collection, -1, restOnly: false).ForEach(kind => Link(state, snapshot, Copy(state, kind, Marks.Borrowed)));
        return snapshot;
    }

    public static bool IsUnstable(State state, int collection) => state[collection].Is(Marks.Unstable) || state[collection].Type == TypeKey.LazySequence;

    private static void Mutate(State state, Point at, int collection)
    {
        var added = at.Step.Operands.ElementAtOrDefault(1) is null ? -1 : at.Operand(state, 1);
        if (at.Step is { Op: Op.Mutate, Constant: 1 })
        {
            state.Edges.RemoveAll(edge => edge.From == collection && edge.Kind == EdgeKind.Index && !state[collection].Is(Marks.Exact));
        }
        else if (at.Step.Op == Op.Append && state[collection] is { Position: < LongestGrownList } list && list.Is(Marks.Exact) && !list.Is(Marks.HasCopies) && added >= 0 && state[added].Type.IsResource)
        {
            state.Edges.RemoveAll(edge => edge.From == collection && edge.Kind == EdgeKind.Pure);
            state.Link(EdgeKind.Index, $" {state[collection].Position++}", collection, added);
        }
        else
        {
            Change(state, collection, added >= 0 && state[added].Range.Single is null ? added : -1);
            state[collection].Marks |= at.Step.Op == Op.Append ? Marks.None : Marks.Mixed;
            if (added >= 0 && at.Step.Operands[2] is not null && Heap.Signature(state, "", [at.Operand(state, 2)]) is var (label, index, _))
            {
                state.Link(EdgeKind.Index, label, collection, added, index);
            }
        }
    }

    private void Take(Interpreter run, State state, Point at, int collection)
    {
        if (IsEmpty(state, collection))
        {
            return;
        }

        if (state[collection].Is(Marks.Exact))
        {
            var elements = Enumerable.Range(0, state[collection].Position--).Select(position => state.Follow(EdgeKind.Index, $" {position}", collection)).ToList();
            var (taken, rest) = at.Step.Constant == 1 ? (elements[0], elements.Skip(1)) : (elements[elements.Count - 1], elements.Take(elements.Count - 1));
            ForgetContents(state, collection);
            state.Edges.AddRange(rest.Select((element, position) => new Edge(EdgeKind.Index, $" {position}", collection, -1, element)));
            run.Yield(state, at, taken);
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

    public bool IsEmpty(State state, int collection) => !IsUnstable(state, collection) && CountOf(state, collection) is var count && state[count].Range.Single == 0;

    private void Element(Interpreter run, State state, Point at, int source)
    {
        var collection = Chain(state, source).Last();
        var hasIndex = at.Step.Operands[1] is not null && collection == source;
        var (label, index, _) = hasIndex ? Heap.Signature(state, "", [at.Operand(state, 1)]) : ("", -1, -1);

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
            at.Frame.Write(state, at.Step.Target, state.Constant(Step.Null));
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
        var kinds = KindsOf(state, collection, -1, restOnly: false).Where(kind => !indexed.Contains(kind) && (isExact || !state[kind].Is(Marks.Indexed) || !hasIndex || state[collection].Is(Marks.Mixed))).ToList();
        kinds.AddRange(kinds.Count == 0 ? [NewElement(state, collection)] : []);
        var marks = Marks.Borrowed | (AreAlike(state, kinds) ? Marks.None : Marks.Blurred) | (solver.Heap.Inherited(state, collection, label) & Marks.Blurred);
        foreach (var kind in kinds)
        {
            var branch = state.Clone();
            var element = isExact ? kind : isKeyed ? Copy(branch, kind, marks) : Link(branch, collection, Copy(branch, kind, marks));
            if (!isExact)
            {
                var repeats = at.MayRepeat;
                branch[element].Marks |= hasIndex && !repeats ? Marks.Indexed : Marks.None;
                branch[collection].Marks |= repeats && !isKeyed ? Marks.Mixed : Marks.None;
                branch[element].Name = at.Step.Site.Syntax is { Span.Length: <= 40 } syntax ? syntax.ToString() : branch[element].Name;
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
