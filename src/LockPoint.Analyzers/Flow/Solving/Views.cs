using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using static LockPoint.Analyzers.Flow.Solving.Collections;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// Views and copies of a collection. A whole copy shares its source's kinds of element, so that a loop over either locks
/// both. An index into it stands for an unknown but fixed index into the source, unless its shape keeps indexes.
/// </summary>
internal sealed class Views(Solver solver)
{
    private const string Place = "place in";

    /// <summary>After a change to a collection or to one of its copies, no copy's indexes are the collection's.</summary>
    public static void MoveIndexes(State state, int changed)
    {
        var collection = Owner(state, changed);
        bool IsAffected(int copy) => copy == changed || Owner(state, copy) == changed;
        foreach (var copy in state.All.Where(value => state[value].Is(Marks.Copy) && IsAffected(value)))
        {
            state[copy].Marks |= Marks.Reordered;
            state.Edges.RemoveAll(edge => edge.Kind == EdgeKind.Pure && edge.From == copy);
        }

        state.Edges.RemoveAll(edge => edge.Kind == EdgeKind.Index
            && changed != collection
            && edge.With >= 0
            && state[edge.With].Name == Place);
    }

    /// <summary>
    /// The states that a sort in place may leave. A short list that is known whole takes each order in turn.
    /// </summary>
    public static List<State> Reorder(State state, Point at, int collection)
    {
        MoveIndexes(state, collection);
        if (state[collection].Is(Marks.Exact) && state[collection].Position <= Limits.ChangingList)
        {
            state.Doubt ??= state[collection].Position < 2
                ? null
                : new Doubt(at.Site, "it is not known what order this puts the list in");
            return [.. Orders(ElementsOf(state, collection)).Select(order => Fill(state.Clone(), collection, order))];
        }

        if (state[collection].Is(Marks.Exact))
        {
            Link(state, collection, [.. ElementsOf(state, collection)]);
            (state[collection].Position, state[collection].Marks) = (0, (state[collection].Marks & ~Marks.Exact) | Marks.Mixed);
        }

        state.Edges.RemoveAll(edge => edge.Kind == EdgeKind.Index && (edge.From == collection || edge.With == collection));
        return [state];
    }

    public int IndexInSource(State state, int items, int index) =>
        state[items].Is(Marks.Copy) && state[items].Is(Marks.Reordered)
            ? solver.Heap.Derive(state, EdgeKind.Pure, Place, [items, index], TypeKey.Other, Place)
            : index;

    /// <summary>A query is a view, which its loops look through. Anything else is a copy, made now.</summary>
    public List<(State State, int Value)> Make(State state, Point at, int source, Op.View op)
    {
        var view = state.Add(TypeKey.Other, state[source].Name, ValueRange.NotNull, Marks.View | MarksOf(op.Shape));
        state[view].Code = op.Code;
        state.Link(EdgeKind.Source, "", view, source);
        if (at.Step.Target!.Type.IsLazy)
        {
            return [(state, view)];
        }

        var chain = Chain(state, view).ToList();
        var collection = chain[chain.Count - 1];
        var shape = chain
            .Where(link => state[link].Is(Marks.View))
            .Aggregate(ViewShape.Same, (all, link) => all.Then(ShapeOf(state[link])));
        if (IsUnstable(state, collection) || !shape.KeepsAll())
        {
            return [(state, Snapshot(state, collection))];
        }

        if (shape.KeepsIndexes() && at.Step.Has(StepTraits.Aliases))
        {
            return [(state, source)];
        }

        if (state[collection].Is(Marks.Exact) && shape != ViewShape.Distinct)
        {
            var list = state.Add(TypeKey.Other, state[source].Name, ValueRange.NotNull, Marks.Exact);
            Fill(state, list, ElementsOf(state, collection));
            return [.. (shape.KeepsIndexes() ? [state] : Reorder(state, at, list)).Select(ordered => (ordered, list))];
        }

        var copy = state.Add(TypeKey.Other, state[source].Name, ValueRange.NotNull, Marks.View | Marks.Copy | MarksOf(shape));
        state.Link(EdgeKind.Source, "", copy, collection);
        state[collection].Marks |= Marks.HasCopies;
        return [(state, copy)];
    }

    private static Marks MarksOf(ViewShape shape) => shape switch
    {
        ViewShape.Same => Marks.None,
        ViewShape.Reordered => Marks.Reordered,
        ViewShape.Distinct => Marks.Reordered | Marks.Distinct,
        ViewShape.Filtered => Marks.Subset,
        _ => Marks.Projects | Marks.Unstable | Marks.Blurred,
    };

    private static ViewShape ShapeOf(in Value view) =>
        view.Is(Marks.Projects) ? ViewShape.Projected
        : view.Is(Marks.Subset) ? ViewShape.Filtered
        : view.Is(Marks.Distinct) ? ViewShape.Distinct
        : view.Is(Marks.Reordered) ? ViewShape.Reordered
        : ViewShape.Same;

    private static IEnumerable<List<int>> Orders(List<int> elements) => elements.Count <= 1
        ? [elements]
        : elements.SelectMany((first, i) => Orders([.. elements.Where((_, j) => j != i)])
            .Select(List<int> (rest) => [first, .. rest]));

    /// <summary>Some of the collection's elements, or values that were made of them, under names of their own.</summary>
    private int Snapshot(State state, int collection)
    {
        var isEmpty = solver.Collections.IsEmpty(state, collection);
        var contents = isEmpty ? Marks.Exact : Marks.Mixed;
        var snapshot = state.Add(TypeKey.Other, state[collection].Name, ValueRange.NotNull, contents);
        var marks = Marks.Borrowed | Marks.Part | (state[collection].Is(Marks.Sampled) ? Marks.Blurred : Marks.None);
        foreach (var kind in isEmpty ? [] : KindsOf(state, collection, -1, restOnly: false))
        {
            Link(state, snapshot, Copy(state, kind, marks));
        }

        state[collection].Marks |= state[collection].Is(Marks.Exact) ? Marks.None : Marks.Sampled;
        return snapshot;
    }
}
