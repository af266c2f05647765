using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>Which of the held locks are, or may be, above a value.</summary>
internal sealed class Ancestry(Solver solver)
{
    /// <summary>The nearest known ancestor whose lock implies the mode, or -1.</summary>
    public static int CoveringAncestor(State state, int value, Mode mode) => state[value].Type.Scheme == Scheme.Tree
        ? -1
        : state.KnownAncestors(value)
            .Select(ancestor => Comparisons.LockedAs(state, ancestor))
            .Where(ancestor => state[ancestor].Mode.OnDescendants().Includes(mode))
            .DefaultIfEmpty(-1)
            .First();

    /// <summary>A held lock of the parent's type that the links show neither to be the parent nor not to be, or -1.</summary>
    public static int PossibleParent(State state, int child, int parent, Func<Mode, bool> suffices)
    {
        var above = state.KnownAncestors(parent).Prepend(parent).ToList();
        bool IsRuledOut(int held) => held == child
            || Comparisons.SignOf(state, held, parent)?.Contains(0) == false
            || state.KnownAncestors(held).Prepend(held)
                .Select((ancestor, level) => (Own: level, Parents: above.IndexOf(ancestor)))
                .Any(shared => shared.Parents >= 0 && (shared.Own != shared.Parents || shared.Own == 0));
        bool Fits(int held) => state[held].IsHeld
            && !state[held].Is(Marks.Fresh)
            && suffices(state[held].Mode)
            && state[held].Type.MayOverlap(state[parent].Type);

        return state.All.Where(held => Fits(held) && !IsRuledOut(held)).DefaultIfEmpty(-1).First();
    }

    /// <summary>Reports LP9001 if a held lock may be an ancestor that covers the access.</summary>
    public bool MayBeCovered(State state, Point at, int value, Mode mode)
    {
        bool Covers(Mode held) => held.OnDescendants().Includes(mode);
        var child = value;
        foreach (var ancestor in state[value].Type.Scheme == Scheme.Tree ? [] : solver.Heap.AncestorsOf(state, value))
        {
            if (PossibleParent(state, child, ancestor, Covers) is >= 0 and var candidate)
            {
                UnknownLink(state, at, value, candidate, "an ancestor");
                Comparisons.AssumeEqual(state, ancestor, candidate);
                return true;
            }

            child = ancestor;
        }

        bool MayCoverCollection(int held) => !state[held].Is(Marks.Fresh)
            && state[held].Type is { IsCollection: false } type
            && type != TypeKey.DictionaryKey
            && Covers(state[held].Mode);
        if ((state[child].Type == TypeKey.Collection || state[child].Type == TypeKey.ListOfNode)
            && state.All.Where(MayCoverCollection).DefaultIfEmpty(-1).First() is >= 0 and var above)
        {
            var problem = $"nothing shows whether '{state[above].Name}' is above '{state[child].Name}'";
            solver.Reports.CannotProve(state, at, $"{problem}; lock the collection or the key itself");
            return true;
        }

        bool IsRangeBeside(int held) =>
            state[held].IsHeld && state[held].Is(Marks.Range) && state.KnownParent(held) == state.KnownParent(value);
        if (mode == Mode.S && state[value].Type == TypeKey.DictionaryKey && state.All.Any(IsRangeBeside))
        {
            var name = at.NameOf(state, value);
            solver.Reports.CannotProve(state, at, $"nothing shows whether '{name}' lies in the range that is locked");
            return true;
        }

        return false;
    }

    public void UnknownLink(State state, Point at, int value, int candidate, string role)
    {
        if (!state[value].Is(Marks.Blamed))
        {
            var problem = $"nothing shows whether '{state[candidate].Name}' is {role} of '{at.NameOf(state, value)}'";
            solver.Reports.CannotProve(state, at, $"{problem}; name it through the [Parent] or [Child] link");
        }
    }
}
