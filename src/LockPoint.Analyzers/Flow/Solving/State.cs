using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>A value that the analysis has a name for. Two of them count as different objects.</summary>
internal struct Value
{
    public TypeKey Type;
    public ValueRange Range;
    public Mode Mode;
    public Marks Marks;

    /// <summary>The code of a delegate or a query.</summary>
    public Procedure? Code;

    /// <summary>The length of an exact list, or how far a loop has come.</summary>
    public int Position;

    // The rest is not part of a state's identity.

    /// <summary>The range that the value would have if it were derived again.</summary>
    public ValueRange Initial;
    public string Name;

    /// <summary>Where its lock was last taken or released.</summary>
    public Site? Cause;

    /// <summary>The field of <c>this</c>, or the static field, that it was read from.</summary>
    public Member? Field;

    public readonly bool IsHeld => Mode != Mode.None;

    public readonly bool HasLockHistory => IsHeld || Is(Marks.Released);

    public readonly bool Is(Marks marks) => (Marks & marks) != 0;
}

[Flags]
internal enum Marks
{
    None = 0,
    Released = 1 << 0,
    Fresh = 1 << 1,

    /// <summary>Inference took or strengthened its lock.</summary>
    Inferred = 1 << 2,

    /// <summary>An error about it has been reported on this path, so that one mistake gives one diagnostic.</summary>
    Blamed = 1 << 3,

    /// <summary>Something about it has been forgotten, so what looks like an error may be none.</summary>
    Blurred = 1 << 4,

    /// <summary>Values that were derived from it have been forgotten.</summary>
    Truncated = 1 << 5,

    /// <summary>Its lock began as a hand-written S.</summary>
    BeganShared = 1 << 6,

    /// <summary>A tree node one of whose children was locked through a link that may name that child twice.</summary>
    HasLockedChild = 1 << 7,
    Relinked = 1 << 8,

    /// <summary>An element of a collection, or derived from one.</summary>
    Element = 1 << 9,

    /// <summary>Its lock was taken under another name.</summary>
    Borrowed = 1 << 10,

    /// <summary>A list whose elements are known one by one.</summary>
    Exact = 1 << 11,

    /// <summary>A collection whose kinds of element may not all occur.</summary>
    Mixed = 1 << 12,

    /// <summary>A collection that may have other elements each time it is enumerated.</summary>
    Unstable = 1 << 13,
    HasCopies = 1 << 14,
    View = 1 << 15,

    /// <summary>A view, or a loop, that skips elements.</summary>
    Subset = 1 << 16,
    Distinct = 1 << 17,
    Loop = 1 << 18,

    /// <summary>A loop in which an element's lock was taken.</summary>
    Acquires = 1 << 19,

    /// <summary>A loop in which an element's lock was released.</summary>
    Releases = 1 << 20,

    /// <summary>A view that makes elements of its own.</summary>
    Projects = 1 << 21,

    /// <summary>An element that was reached once by an index, and so is not what another index names.</summary>
    Indexed = 1 << 22,

    /// <summary>A hand-written call has locked it.</summary>
    Claimed = 1 << 23,

    /// <summary>A range of a dictionary's keys.</summary>
    Range = 1 << 24,

    /// <summary>A view that has its source's elements at other indexes.</summary>
    Reordered = 1 << 25,

    /// <summary>A view that is a collection of its own, with all its source's elements.</summary>
    Copy = 1 << 26,

    /// <summary>An element of a partial copy. Its lock is that of some element of the source too.</summary>
    Part = 1 << 27,

    /// <summary>
    /// A collection of which a part has been visited or copied. Another part, or an index, may lie within that.
    /// </summary>
    Sampled = 1 << 28,
}

/// <summary>
/// How one value was derived from another, or from two. <c>From</c> and <c>With</c> are -1 where there is none.
/// </summary>
internal readonly record struct Edge(EdgeKind Kind, string Label, int From, int With, int To);

internal enum EdgeKind
{
    Parent,
    Field,
    MutableField,
    Guarded,
    ChildLink,
    Pure,

    /// <summary>To the sign of the comparison of two values.</summary>
    Compare,
    Index,

    /// <summary>From a view or a loop to what it ranges over.</summary>
    Source,
    Current,

    /// <summary>From a collection to one kind of element, which stands for any number of them.</summary>
    Member,

    /// <summary>From a loop to one kind of element that it has finished with.</summary>
    Done,
}

/// <summary>A variable of one activation of a procedure.</summary>
internal readonly record struct Binding(Variable Variable, int Activation, int Value);

/// <summary>Why errors on a path cannot be trusted. With no reason, that has been reported already.</summary>
internal sealed record Doubt(Site Site, string? Reason);

/// <summary>A lock in terms that mean the same in every method.</summary>
internal sealed record OrderName(TypeKey Type, Member? Field, Mode Mode);

/// <summary>What is known on a set of paths: the values, how they are related, and which are locked.</summary>
internal sealed class State
{
    private Value[] values = new Value[8];

    public int Count { get; private set; }

    public List<Edge> Edges { get; private set; } = [];

    public List<Binding> Bindings { get; private set; } = [];

    /// <summary>The first release or downgrade, and what it released.</summary>
    public Site? Release { get; set; }

    public PathMarks Marks { get; set; }

    public Doubt? Doubt { get; set; }

    /// <summary>The exception in flight, or null for any.</summary>
    public TypeKey? Exception { get; set; }

    /// <summary>The locks that may have been taken by hand. Not part of the state's identity.</summary>
    public ImmutableHashSet<OrderName> Taken { get; set; } = [];

    public IEnumerable<int> All => Enumerable.Range(0, Count);

    public ref Value this[int value] => ref values[value];

    public bool Has(PathMarks marks) => (Marks & marks) != 0;

    public State Clone()
    {
        var clone = (State)MemberwiseClone();
        clone.values = new Value[Count + 8];
        Array.Copy(values, clone.values, Count);
        clone.Edges = [.. Edges];
        clone.Bindings = [.. Bindings];
        return clone;
    }

    /// <summary>The same path with no values.</summary>
    public State Emptied()
    {
        var empty = (State)MemberwiseClone();
        (empty.values, empty.Count, empty.Edges, empty.Bindings) = (new Value[Count + 8], 0, [], []);
        return empty;
    }

    public int Add(Value value)
    {
        if (Count == values.Length)
        {
            Array.Resize(ref values, Count * 2);
        }

        values[Count] = value;
        return Count++;
    }

    public int Add(TypeKey type, string name, ValueRange? range = null, Marks marks = Solving.Marks.None)
    {
        range ??= type == TypeKey.Boolean ? ValueRange.Boolean : ValueRange.Any;
        return Add(new Value { Type = type, Name = name, Range = range, Initial = range, Marks = marks });
    }

    public int Constant(long constant) =>
        Add(new Value { Type = TypeKey.Other, Name = "a constant", Range = ValueRange.Of(constant), Initial = ValueRange.Any });

    public int Follow(EdgeKind kind, string label, int from, int with = -1)
    {
        foreach (var edge in Edges)
        {
            if (edge.From == from && edge.Kind == kind && edge.With == with && edge.Label == label)
            {
                return edge.To;
            }
        }

        return -1;
    }

    public List<int> Targets(EdgeKind kind, int from) =>
        [.. Edges.Where(edge => edge.From == from && edge.Kind == kind).Select(edge => edge.To)];

    public int Link(EdgeKind kind, string label, int from, int to, int with = -1)
    {
        Edges.Add(new Edge(kind, label, from, with, to));
        return to;
    }

    /// <summary>The value's parent if that has been looked at, else -1.</summary>
    public int KnownParent(int value)
    {
        var index = Edges.FindIndex(edge => edge.From == value && edge.Kind == EdgeKind.Parent);
        return index >= 0 ? Edges[index].To : -1;
    }

    /// <summary>The known ancestors, nearest first.</summary>
    public IEnumerable<int> KnownAncestors(int value)
    {
        for (var steps = 0; steps < Count && (value = KnownParent(value)) >= 0; steps++)
        {
            yield return value;
        }
    }

    public int Lookup(Variable variable, int activation)
    {
        foreach (var binding in Bindings)
        {
            if (binding.Variable == variable && binding.Activation == activation)
            {
                return binding.Value;
            }
        }

        return -1;
    }

    public void Bind(Variable variable, int activation, int value)
    {
        for (var i = 0; i < Bindings.Count; i++)
        {
            if (Bindings[i].Variable == variable && Bindings[i].Activation == activation)
            {
                Bindings[i] = new Binding(variable, activation, value);
                return;
            }
        }

        Bindings.Add(new Binding(variable, activation, value));
    }
}

[Flags]
internal enum PathMarks
{
    None = 0,
    HasLocked = 1,

    /// <summary>A conservative transaction has all the locks that it will get.</summary>
    Sealed = 2,

    /// <summary>Unseen code was given a resource, and may have locked it or its relatives.</summary>
    UnseenLocks = 4,

    /// <summary>Two tree nodes were locked that may be one.</summary>
    TwinNodes = 8,

    /// <summary>Inferred locks may be held that the state does not show.</summary>
    ForgotLocks = 16,

    /// <summary>A resource was locked by hand that may be any of those with a name.</summary>
    LockedUnknown = 32,

    /// <summary>Intention locks were taken above a dictionary whose parent is not known.</summary>
    UnseenAncestors = 64,
}
