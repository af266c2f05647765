using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>What the tests on a path show about its values.</summary>
internal static class Comparisons
{
    /// <summary>The states in which the value does, and does not, stand in the relation to a constant.</summary>
    public static List<(State State, bool Holds)> Split(State state, Point at, int value, Relation relation, long constant)
    {
        var yes = state[value].Range.Where(relation, constant);
        var no = state[value].Range.Where(Relation.Any & ~relation, constant);
        if (yes is null || no is null)
        {
            return [(state, no is null)];
        }

        if (!state[value].Type.IsResource && (state[value].Is(Marks.Blurred) || IsTiedToATest(state, value)))
        {
            const string Reason = "what happens here depends on a value, such as a count or an earlier test, that could not be followed";
            state.Doubt ??= new Doubt(at.Site, Reason);
        }

        var other = state.Clone();
        (state[value].Range, other[value].Range) = (yes, no);
        return [(other, false), (state, true)];
    }

    /// <summary>
    /// The sign of the comparison of two values, if they have been compared. Two handles may differ and yet be one lock.
    /// </summary>
    public static ValueRange? SignOf(State state, int left, int right)
    {
        var sign = Math.Max(state.Follow(EdgeKind.Compare, "", left, right), state.Follow(EdgeKind.Compare, "", right, left));
        return sign >= 0 && (!state[left].Type.IsKeyed || state[sign].Range.Contains(0)) ? state[sign].Range : null;
    }

    public static void AssumeEqual(State state, int left, int right)
    {
        state.Edges.RemoveAll(edge => edge.Kind == EdgeKind.Compare
            && ((edge.From == left && edge.With == right) || (edge.From == right && edge.With == left)));
        var sign = state.Link(EdgeKind.Compare, "", left, state.Add(TypeKey.Other, "", ValueRange.Sign), right);
        state[sign].Range = ValueRange.Of(0);
    }

    /// <summary>
    /// The name under which a value is locked: its own, or one that a test has shown to be the same object.
    /// The two stay apart otherwise, because the runtime counts the lock calls of each.
    /// </summary>
    public static int LockedAs(State state, int value) => state[value].HasLockHistory
        ? value
        : EqualTo(state, value, 2).Where(other => state[other].HasLockHistory).DefaultIfEmpty(value).First();

    /// <summary>
    /// Whether the value is a function of one other alone, and another such function has been tested: two masks of one
    /// word, say.
    /// </summary>
    private static bool IsTiedToATest(State state, int value)
    {
        bool IsLiteral(int operand) =>
            state.Edges.Exists(edge => edge is { Kind: EdgeKind.Pure, From: < 0 } && edge.To == operand);
        bool IsOfOne(Edge edge) => edge.From >= 0 && state[edge.From].Type == TypeKey.Other
            && (edge is { Kind: EdgeKind.Pure, With: < 0 } || (edge.Kind == EdgeKind.Compare && IsLiteral(edge.With)));
        bool IsTested(Edge edge) => !state[edge.To].Range.Contains(state[edge.To].Initial);

        return state.Edges.Exists(own => own.To == value && IsOfOne(own)
            && state.Edges.Exists(other => other.From == own.From && other.To != value && IsOfOne(other) && IsTested(other)));
    }

    private static IEnumerable<int> EqualTo(State state, int value, int depth)
    {
        var direct = state.Edges
            .Where(edge => edge.Kind == EdgeKind.Compare && (edge.From == value || edge.With == value))
            .Where(edge => state[edge.To].Range.Single == 0)
            .Select(edge => edge.From == value ? edge.With : edge.From);
        var ofEqualOwners = state.Edges
            .Where(edge => edge.To == value && edge.From >= 0 && edge.Kind is EdgeKind.Parent or EdgeKind.Field)
            .SelectMany(edge => EqualTo(state, edge.From, depth - 1)
                .Select(owner => state.Follow(edge.Kind, edge.Label, owner)))
            .Where(other => other >= 0);
        return depth == 0 ? direct : direct.Concat(ofEqualOwners);
    }
}
