using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>Values, fields and comparisons. What is derived twice in the same way is the same value.</summary>
internal sealed class Heap(Solver solver)
{
    public static EdgeKind KindOf(Member member) => member.Kind switch
    {
        MemberKind.Parent => EdgeKind.Parent,
        MemberKind.Guarded => EdgeKind.Guarded,
        MemberKind.ChildLink => EdgeKind.ChildLink,
        MemberKind.Mutable when !member.Equals(Member.Count) => EdgeKind.MutableField,
        _ => EdgeKind.Field,
    };

    public void Execute(Interpreter run, State state, Point at)
    {
        var step = at.Step;
        var name = (step.Target?.Type.IsResource == true ? step.Site.ShortText : null) ?? "the resource";
        switch (step.Op)
        {
            case Op.Unknown:
                var marks = step.Has(StepTraits.Untracked) ? Marks.Blurred : Marks.None;
                run.Yield(state, at, state.Add(step.Target!.Type, name, marks: marks));
                break;
            case Op.Constant constant:
                run.Yield(state, at, state.Constant(constant.Value));
                break;
            case Op.Copy:
                run.Yield(state, at, at.Operand(state, 0));
                break;
            case Op.Compare compare:
                var outcomes = Compare(state, at, at.Operand(state, 0), compare.Relation, at.Operand(state, 1));
                foreach (var (branch, holds) in outcomes)
                {
                    run.Yield(branch, at, branch.Constant(holds ? 1 : 0));
                }

                break;
            case Op.Increment:
                var counts = ValueRange.Count.Contains(state[at.Operand(state, 0)].Range);
                run.Yield(state, at, state.Add(step.Target!.Type, name, counts ? ValueRange.Positive : null));
                break;
            case Op.Literal literal:
                run.Yield(state, at, Derive(state, EdgeKind.Pure, literal.Text, [], step.Target!.Type, name));
                break;
            case Op.Pure pure:
                run.Yield(state, at, Derive(state, EdgeKind.Pure, pure.Function, at.Operands(state), step.Target!.Type, name));
                break;
            case Op.Make make:
                var naming = Enumerable.Range(0, step.Operands.Length)
                    .Where(i => (make.Naming & (1L << i)) != 0)
                    .Select(i => at.Operand(state, i));
                run.Yield(state, at, Name(state, make.Constructor.Id, [.. naming], step.Target!.Type, name));
                break;
            case Op.Key:
                run.Yield(state, at, KeyOf(state, at.Operands(state)));
                break;
            case Op.New or Op.Closure:
                run.Yield(state, at, Create(state, at, name));
                break;
            case Op.Load:
                var owner = step.Subject is null ? -1 : at.Operand(state, 0);
                if (owner >= 0
                    && state[owner].Range.Contains(Op.Constant.Null)
                    && !step.Has(StepTraits.NotNull)
                    && state[owner].Name != "this")
                {
                    run.Raise(state, step, TypeKey.NullReference);
                    if (state[owner].Range.Single == Op.Constant.Null)
                    {
                        break;
                    }

                    state[owner].Range = state[owner].Initial = ValueRange.NotNull;
                }

                var loaded = step.Member!.Equals(Member.Count) && owner >= 0
                    ? solver.Collections.CountOf(state, owner)
                    : Load(state, owner, step.Member);
                run.Yield(state, at, loaded);
                break;
            default:
                var holder = step.Subject is null ? -1 : at.Operand(state, 0);
                Store(state, holder, step.Member!, at.Operand(state, 1), step.Has(StepTraits.Initializes));
                run.Go(state, step.Next);
                break;
        }
    }

    public int Load(State state, int owner, Member member)
    {
        var kind = KindOf(member);
        var value = state.Follow(kind, member.Id, owner);
        if (value >= 0)
        {
            return value;
        }

        var isOwn = owner < 0 || state[owner].Name == "this";
        var range = member.Equals(Member.Count) ? ValueRange.Count : member.IsNotNull ? ValueRange.NotNull : null;
        var name = isOwn ? member.Name : $"{state[owner].Name}.{member.Name}";
        value = state.Add(member.Type, name, range, Inherited(state, owner, member.Id));
        state.Link(kind, member.Id, owner, value);
        state[value].Field = isOwn && member.Type.IsResource ? member : null;
        if (member.Type is { IsCollection: true, Parent: { } link } && owner >= 0)
        {
            state.Link(EdgeKind.Parent, link.Id, value, owner);
        }

        // Whoever holds a two-phase lock holds its parent's, even if nobody has looked at the parent yet.
        if (kind == EdgeKind.Parent
            && state[owner] is { IsHeld: true, Type.Scheme: Scheme.TwoPhase } child
            && !child.Is(Marks.Fresh | Marks.Blamed))
        {
            state[value].Mode = child.Mode.ParentNeeds();
            state[value].Marks |= Marks.Inferred;
        }

        return value;
    }

    /// <summary>
    /// The lock of a key, given the dictionary and the keys. With no key, one that nothing else names. It hangs on the
    /// key, so that it goes wherever an element does.
    /// </summary>
    public int KeyOf(State state, IReadOnlyList<int> operands)
    {
        var name = $"a key of {state[operands[0]].Name}";
        var key = operands.Count == 1
            ? state.Add(TypeKey.DictionaryKey, name, ValueRange.NotNull)
            : Name(state, "key", [.. operands.Skip(1), operands[0]], TypeKey.DictionaryKey, name);
        state[key].Marks |= operands.Count == 3 ? Marks.Range : Marks.None;
        if (state.KnownParent(key) < 0)
        {
            state.Link(EdgeKind.Parent, TypeKey.DictionaryKey.Parent!.Id, key, operands[0]);
        }

        return key;
    }

    /// <summary>Any other object whose member is known may be the same object, except among the nodes of a tree.</summary>
    public static void Store(State state, int owner, Member member, int value, bool isNewObject)
    {
        var kind = KindOf(member);
        var affectsOthers = kind is EdgeKind.MutableField or EdgeKind.Guarded
            && !isNewObject
            && (owner < 0 || !state[owner].Is(Marks.Fresh));
        state.Edges.RemoveAll(edge => edge.Kind == kind && edge.Label == member.Id && (edge.From == owner || affectsOthers));
        state.Link(kind, member.Id, owner, value);
    }

    /// <summary>Forgets fields that code which was not followed may have changed.</summary>
    public void Forget(State state, Func<Edge, bool> mayChange)
    {
        solver.Forgotten.UnionWith(state.Edges.Where(mayChange).Select(edge => edge.Label));
        state.Edges.RemoveAll(edge => mayChange(edge));
    }

    /// <summary>The parent, or -1 if there is none.</summary>
    public int ParentOf(State state, int value) =>
        state[value].Type.Parent is { } link
        && Load(state, value, link) is var parent
        && state[parent].Range.Single != Op.Constant.Null
            ? parent
            : -1;

    /// <summary>The ancestors, nearest first, as far as they are known or their types differ.</summary>
    public List<int> AncestorsOf(State state, int value)
    {
        var ancestors = new List<int>();
        var types = new HashSet<TypeKey>();
        while ((types.Add(state[value].Type) || state.KnownParent(value) >= 0)
            && ParentOf(state, value) is >= 0 and var parent
            && !ancestors.Contains(parent))
        {
            ancestors.Add(value = parent);
        }

        return ancestors;
    }

    public Marks Inherited(State state, int owner, string label)
    {
        var isBlurred = solver.Forgotten.Contains(label) || (owner >= 0 && state[owner].Is(Marks.Truncated | Marks.Blurred));
        return (owner >= 0 ? state[owner].Marks & Marks.Element : Marks.None) | (isBlurred ? Marks.Blurred : Marks.None);
    }

    /// <summary>Constants go into the label, so that the result outlives their temporaries.</summary>
    public static (string Label, int From, int With) Signature(State state, string label, IReadOnlyList<int> operands)
    {
        var symbolic = operands.Where(operand => !IsConstant(state, operand)).ToList();
        string Shape(int operand) => IsConstant(state, operand) ? $" {state[operand].Range.Single}" : " _";
        var shape = string.Concat(operands.Select(Shape));
        return (label + shape, symbolic.Count > 0 ? symbolic[0] : -1, symbolic.Count > 1 ? symbolic[1] : -1);
    }

    /// <summary>
    /// A plain object holds only what the body has given it, so a member that has not been seen set may be any of that.
    /// </summary>
    private static int Create(State state, Point at, string name)
    {
        var (step, type) = (at.Step, at.Step.Target!.Type);
        var marks = type.IsBornLocked ? Marks.Fresh : step.Op is Op.New && !type.IsResource ? Marks.Truncated : Marks.None;
        var created = state.Add(type, name, ValueRange.NotNull, marks);
        state[created].Mode = type.IsBornLocked ? Mode.X : Mode.None;
        (state[created].Code, state[created].Initial) = (step.Code, ValueRange.Any);
        if (step.Subject is not null && at.Operand(state, 0) is var original)
        {
            var copied = state.Edges.FindAll(edge => edge.From == original && edge.Kind is EdgeKind.Field or EdgeKind.Parent);
            state.Edges.AddRange(copied.Select(edge => edge with { From = created }));
        }

        return created;
    }

    private static bool IsConstant(State state, int value) => state[value].Range.Single is not null;

    /// <summary>A resource that equal operands always lead to. An edge has room for two of them.</summary>
    private int Name(State state, string label, IReadOnlyList<int> operands, TypeKey type, string name)
    {
        int Pair(int left, int right) => Derive(state, EdgeKind.Pure, $"{label}'", [left, right], TypeKey.Other, "");
        var last = operands.Count - 1;
        var rest = operands.Count <= 2 ? operands : [operands.Take(last).Aggregate(Pair), operands[last]];
        var value = Derive(state, EdgeKind.Pure, label, rest, type, name);
        state[value].Range = state[value].Initial = ValueRange.NotNull;
        return value;
    }

    public int Derive(State state, EdgeKind kind, string operation, IReadOnlyList<int> operands, TypeKey type, string name)
    {
        var (label, from, with) = Signature(state, operation, operands);
        var known = state.Follow(kind, label, from, with);
        if (known >= 0)
        {
            return known;
        }

        var marks = Inherited(state, from, label) | (Inherited(state, with, label) & Marks.Blurred);
        return state.Link(kind, label, from, state.Add(type, name, marks: marks), with);
    }

    private List<(State State, bool Holds)> Compare(State state, Point at, int left, Relation relation, int right)
    {
        var flipped = (relation & Relation.Equal)
            | ((relation & Relation.Less) != 0 ? Relation.Greater : 0)
            | ((relation & Relation.Greater) != 0 ? Relation.Less : 0);
        if (state[right].Range.Single is { } constant)
        {
            return Comparisons.Split(state, at, left, relation, constant);
        }

        if (state[left].Range.Single is { } first)
        {
            return Comparisons.Split(state, at, right, flipped, first);
        }

        if (left == right || state[left].Is(Marks.Fresh) && state[right].Is(Marks.Fresh))
        {
            return [(state, ((relation & Relation.Equal) != 0) == (left == right))];
        }

        if (state.Follow(EdgeKind.Compare, "", right, left) is >= 0 and var reversed)
        {
            return Comparisons.Split(state, at, reversed, flipped, 0);
        }

        var sign = state.Follow(EdgeKind.Compare, "", left, right);
        if (sign < 0)
        {
            var marks = (Inherited(state, left, "") | Inherited(state, right, "")) & Marks.Blurred;
            sign = state.Link(EdgeKind.Compare, "", left, state.Add(TypeKey.Other, "", ValueRange.Sign, marks), right);
        }

        return Comparisons.Split(state, at, sign, relation, 0);
    }
}
