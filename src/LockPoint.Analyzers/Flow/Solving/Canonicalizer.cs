using System.Runtime.CompilerServices;
using System.Text;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>A state in normal form. Two with one shape differ only in the ranges of their values.</summary>
internal sealed record Canonical(State State, string Shape)
{
    public string Key => Shape + string.Concat(State.All.Select(value => State[value].Range.Key + ";"));
}

/// <summary>
/// Drops what can no longer matter and numbers the rest in a fixed order. Chains are cut at a fixed depth and
/// nameless values of one kind become one, so that there are finitely many states and every loop converges.
/// </summary>
internal sealed class Canonicalizer
{
    private readonly State old;
    private readonly State next;
    private readonly bool forgetsHeldChildren;
    private readonly int[] numbers;
    private readonly List<(int Value, int Depth, int Repeats)> order = [];
    private ILookup<int, Edge> outgoing = null!;
    private int expanded;

    private Canonicalizer(State state, bool forgetsHeldChildren)
    {
        (old, next, this.forgetsHeldChildren) = (state, state.Emptied(), forgetsHeldChildren);
        numbers = [.. state.All.Select(_ => -1)];
    }

    /// <param name="state">The state, which is used up.</param>
    /// <param name="forgetsHeldChildren">
    /// Whether it is all the same if a tree node's child is held or merely can be locked.
    /// </param>
    public static Canonical Run(State state, bool forgetsHeldChildren) =>
        new Canonicalizer(state, forgetsHeldChildren).Run();

    /// <summary>Describes a value and what is derived from it, to a small depth.</summary>
    public static string Describe(State state, int value, int depth = Limits.ChainDepth)
    {
        var own = Describe(state[value]) + state[value].Range.Key;
        if (depth == 0)
        {
            return own;
        }

        var derived = state.Edges
            .Where(edge => edge.From == value && edge.With < 0 && edge.Kind is not (EdgeKind.Index or EdgeKind.Pure))
            .Select(edge => edge.Label + Describe(state, edge.To, depth - 1))
            .Distinct()
            .OrderBy(text => text, StringComparer.Ordinal);
        return $"{own}({string.Join(",", derived)})";
    }

    private static string Describe(in Value value)
    {
        var code = value.Code is null ? 0 : RuntimeHelpers.GetHashCode(value.Code);
        return $"{value.Type.Id}/{(int)value.Mode}/{(int)value.Marks}/{value.Position}/{code}/";
    }

    private static bool IsBlank(in Value value) => !value.IsHeld
        && (value.Marks & ~Marks.Element) == Marks.None
        && value.Code is null
        && (value.Range == value.Initial || value.Range.Key == value.Initial.Key);

    private Canonical Run()
    {
        DropBlanks();
        outgoing = old.Edges
            .OrderBy(edge => edge.Kind)
            .ThenBy(edge => edge.Label, StringComparer.Ordinal)
            .ToLookup(edge => edge.From);
        foreach (var binding in old.Bindings.OrderBy(binding => binding.Variable.Id).ThenBy(binding => binding.Activation))
        {
            next.Bindings.Add(binding with { Value = Number(binding.Value, 0, 0) });
        }

        foreach (var edge in outgoing[-1])
        {
            Keep(edge, 1, 0);
        }

        Expand();
        KeepKinds();
        KeepNamelessLocks();

        var shape = new StringBuilder()
            .Append(next.Release is null ? 0 : 1)
            .Append((int)next.Marks)
            .Append(next.Doubt is null ? 0 : next.Doubt.Reason is null ? 1 : 2)
            .Append(next.Exception?.Id);
        foreach (var binding in next.Bindings)
        {
            shape.Append(' ').Append(binding.Variable.Id).Append('.').Append(binding.Activation);
            shape.Append('=').Append(binding.Value);
        }

        foreach (var value in next.All)
        {
            shape.Append(' ').Append(Describe(next[value]));
        }

        foreach (var edge in next.Edges)
        {
            shape.Append(' ').Append(edge.From).Append(',').Append(edge.With);
            shape.Append(':').Append((int)edge.Kind).Append(edge.Label).Append('>').Append(edge.To);
        }

        return new Canonical(next, shape.ToString());
    }

    /// <summary>Removes the values that say nothing, as they would be derived again just as they are.</summary>
    private void DropBlanks()
    {
        var uses = new int[old.Count];
        var inner = new int[old.Count];
        for (var removed = 1; removed > 0;)
        {
            Array.Clear(uses, 0, uses.Length);
            Array.Clear(inner, 0, inner.Length);
            old.Bindings.ForEach(binding => uses[binding.Value]++);
            old.Edges.ForEach(edge => uses[edge.To]++);
            bool IsUnreachable(int value) => value >= 0 && uses[value] == 0 && !old[value].HasLockHistory;
            removed = old.Edges.RemoveAll(edge => IsUnreachable(edge.From) || IsUnreachable(edge.With));
            foreach (var edge in old.Edges.Where(edge => edge.From >= 0))
            {
                inner[edge.From]++;
                inner[edge.With >= 0 ? edge.With : edge.From]++;
            }

            bool IsIdle(int value) => uses[value] == 1 && inner[value] == 0 && IsBlank(old[value]);
            bool IsForgettableChild(Edge edge) => forgetsHeldChildren
                && edge.Kind == EdgeKind.ChildLink
                && uses[edge.To] == 1
                && !old[edge.From].Is(Marks.Fresh)
                && (old[edge.To].IsHeld || old[edge.To].Range.Single == Op.Constant.Null);
            removed += old.Edges.RemoveAll(edge => edge.Kind < EdgeKind.Source
                && (edge.Kind != EdgeKind.Index || !old[edge.From].Is(Marks.Exact))
                && (IsIdle(edge.To) || IsForgettableChild(edge)));
            removed += old.Bindings.RemoveAll(binding => IsIdle(binding.Value)
                && old[binding.Value].Type == binding.Variable.Type
                && old[binding.Value].Marks == Marks.None
                && old[binding.Value].Field is null);
        }
    }

    private int Number(int value, int depth, int repeats)
    {
        if (numbers[value] < 0)
        {
            numbers[value] = next.Add(old[value]);
            order.Add((value, depth, repeats));
        }

        return numbers[value];
    }

    private int NumberOf(int value) => value < 0 ? -1 : numbers[value];

    private void Keep(Edge edge, int depth, int repeats) => next.Edges.Add(
        edge with { From = NumberOf(edge.From), With = NumberOf(edge.With), To = Number(edge.To, depth, repeats) });

    /// <summary>Whether the edge leads to more of the same, as the next link of a list does.</summary>
    private bool Repeats(Edge edge) => edge.Kind == EdgeKind.ChildLink
        || old[edge.To].Type.MayOverlap(old[edge.From].Type)
        || (edge.Kind != EdgeKind.Source
            && old[edge.To].Type == old[edge.From].Type
            && outgoing[edge.To].Any(inner => inner.Label == edge.Label && inner.Kind == edge.Kind));

    /// <summary>Numbers, breadth first, everything that is derived from the numbered values.</summary>
    private void Expand()
    {
        while (expanded < order.Count)
        {
            var first = expanded;
            for (; expanded < order.Count; expanded++)
            {
                var (value, depth, repeats) = order[expanded];
                foreach (var edge in outgoing[value].Where(edge => edge.With < 0 && edge.Kind < EdgeKind.Member))
                {
                    var isLink = edge.Kind == EdgeKind.ChildLink;
                    var repeated = repeats + (Repeats(edge) ? 1 : 0);
                    var isCutOff = isLink && old[value].Is(Marks.Released);
                    var isInReach = depth < Limits.ValueDepth && repeated <= (isLink ? Limits.LinkDepth : Limits.ChainDepth);
                    if (numbers[edge.To] >= 0 || (!isCutOff && isInReach))
                    {
                        Keep(edge, depth + 1, repeated);
                    }
                    else if (!isCutOff)
                    {
                        next[numbers[value]].Marks |= Marks.Truncated;
                    }
                }
            }

            var last = expanded;
            bool IsNewPair(int from, int with) =>
                Math.Min(from, with) >= 0 && Math.Max(from, with) is var newest && newest >= first && newest < last;
            var ofPairs = old.Edges
                .Where(edge => edge.With >= 0 && IsNewPair(numbers[edge.From], numbers[edge.With]))
                .OrderBy(edge => numbers[edge.From])
                .ThenBy(edge => numbers[edge.With])
                .ThenBy(edge => edge.Label, StringComparer.Ordinal)
                .ToList();
            foreach (var edge in ofPairs)
            {
                var depth = Math.Max(order[numbers[edge.From]].Depth, order[numbers[edge.With]].Depth);
                if (depth < Limits.ValueDepth)
                {
                    Keep(edge, depth + (edge.Kind == EdgeKind.Pure ? 3 : 1), 0);
                }
            }
        }
    }

    /// <summary>Keeps one element of each kind in each collection and loop.</summary>
    private void KeepKinds()
    {
        for (var i = 0; i < order.Count; i++)
        {
            var (value, depth, _) = order[i];
            var kinds = outgoing[value]
                .Where(edge => edge.Kind >= EdgeKind.Member)
                .GroupBy(edge => (int)edge.Kind + Signature(edge.To, Limits.ChainDepth))
                .OrderBy(kind => kind.Key, StringComparer.Ordinal)
                .ToList();
            foreach (var kind in depth < Limits.ValueDepth ? kinds : [])
            {
                Keep(kind.First(), depth + 1, 0);
                Expand();
            }

            foreach (var twin in kinds.SelectMany(kind => kind.Skip(1)))
            {
                Absorb(twin.To, Limits.ChainDepth);
            }
        }
    }

    /// <summary>A value that another now stands for must not live on as a nameless lock.</summary>
    private void Absorb(int value, int depth)
    {
        if (numbers[value] < 0 && depth >= 0)
        {
            old[value].Mode = Mode.None;
            foreach (var edge in outgoing[value])
            {
                Absorb(edge.To, depth - 1);
            }
        }
    }

    /// <summary>
    /// A lock that has lost its name still holds its parent back, and may be the one that another name needs.
    /// A tree node that has lost its name may still be known as the parent of one that is not locked yet.
    /// </summary>
    private void KeepNamelessLocks()
    {
        bool LeadsOn(Edge edge) => edge.Kind == EdgeKind.ChildLink && numbers[edge.To] >= 0 && !old[edge.To].HasLockHistory;
        var named = (int[])numbers.Clone();
        bool IsLocked(int value) => old[value].IsHeld && !old[value].Is(Marks.Fresh);
        var nameless = old.All.Where(value => numbers[value] < 0 && (IsLocked(value) || outgoing[value].Any(LeadsOn))).ToList();
        foreach (var value in nameless)
        {
            old[value].Range = old[value].Initial = ValueRange.NotNull;
            old[value].Marks &= Marks.Released | Marks.Inferred | Marks.Blamed | Marks.Blurred | Marks.Fresh | Marks.Range;
        }

        string Children(int value) => string.Concat(outgoing[value].Where(LeadsOn).Select(edge => $">{named[edge.To]}"));
        bool Matters(int parent) => named[parent] >= 0 || old[parent].Type.Scheme == Scheme.TwoPhase;
        string Above(int value, int depth) =>
            depth > 0 && old.KnownParent(value) is >= 0 and var parent && Matters(parent) ? Place(parent, depth - 1) : "";
        string Place(int value, int depth) => named[value] >= 0
            ? $"#{named[value]}"
            : Describe(old[value]) + Children(value) + Above(value, depth);

        var kinds = nameless.GroupBy(value => Place(value, 1)).OrderBy(kind => kind.Key, StringComparer.Ordinal).ToList();
        foreach (var kind in kinds)
        {
            var value = kind.First();
            var links = outgoing[value]
                .Where(edge => named[edge.To] >= 0 && (edge.Kind == EdgeKind.Parent || LeadsOn(edge)))
                .ToList();
            Number(value, 0, 0);
            links.ForEach(edge => Keep(edge, 0, 0));
        }
    }

    private string Signature(int value, int depth)
    {
        if (numbers[value] >= 0)
        {
            return $"#{numbers[value]}";
        }

        var own = Describe(old[value]) + old[value].Range.Key;
        var derived = outgoing[value]
            .Where(edge => edge.With < 0 || numbers[edge.With] >= 0)
            .Select(edge => $"{edge.Label}{NumberOf(edge.With)}{Signature(edge.To, depth - 1)}");
        return depth == 0 ? own : $"{own}({string.Join(",", derived)})";
    }
}
