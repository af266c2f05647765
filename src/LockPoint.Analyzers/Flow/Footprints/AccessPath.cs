using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Footprints;

/// <summary>A name for a value: a variable or a static field, then fields and elements. Evaluating it takes no lock.</summary>
internal abstract record AccessPath
{
    public abstract int Length { get; }

    /// <summary>This path and those it is made of.</summary>
    public IEnumerable<AccessPath> Parts => this switch
    {
        Field { Owner: { } owner } => owner.Parts.Prepend(this),
        Each each => each.Items.Parts.Prepend(this),
        At at => at.Items.Parts.Concat(at.Index.Parts).Prepend(this),
        Key key => new[] { key.Dictionary, key.First, key.Last }.SelectMany(part => part?.Parts ?? []).Prepend(this),
        Made made => made.Arguments.SelectMany(argument => argument.Parts).Prepend(this),
        _ => [this],
    };

    public IEnumerable<Variable> Variables => Parts.OfType<Root>().Select(root => root.Variable);

    /// <summary>Whether it stands for all the elements of a collection.</summary>
    public bool IsPlural => Parts.Any(part => part is Each);

    /// <summary>The path with another in the place of an owner, or of a key, that it has.</summary>
    public AccessPath Replace(AccessPath part, AccessPath with) => this == part ? with : this switch
    {
        Field { Owner: { } owner } field => new Field(owner.Replace(part, with), field.Member),
        Key key => new Key(key.Dictionary.Replace(part, with), key.First?.Replace(part, with), key.Last?.Replace(part, with)),
        _ => this,
    };

    public sealed record Root(Variable Variable) : AccessPath
    {
        public override int Length => 0;
    }

    /// <param name="Text">Its spelling.</param>
    /// <param name="Value">The operation that gives it.</param>
    public sealed record Literal(string Text, Op Value) : AccessPath
    {
        public override int Length => 0;
    }

    public sealed record Field(AccessPath? Owner, Member Member) : AccessPath
    {
        public override int Length { get; } = (Owner?.Length ?? 0) + 1;
    }

    public sealed record Each(AccessPath Items) : AccessPath
    {
        public override int Length { get; } = Items.Length + 1;
    }

    public sealed record At(AccessPath Items, AccessPath Index) : AccessPath
    {
        public override int Length { get; } = Items.Length + Index.Length + 1;
    }

    /// <summary>A key of a guarded dictionary, or a range of them. With no first key, one that has no name.</summary>
    public sealed record Key(AccessPath Dictionary, AccessPath? First = null, AccessPath? Last = null) : AccessPath
    {
        public override int Length { get; } = Math.Max(Dictionary.Length, Math.Max(First?.Length ?? 0, Last?.Length ?? 0)) + 1;
    }

    /// <summary>A handle, by the constructor call that makes one like it.</summary>
    public sealed record Made(Member Constructor, long Naming, ImmutableArray<AccessPath> Arguments) : AccessPath
    {
        public override int Length { get; } = Arguments.Max(argument => argument.Length) + 1;

        public bool Equals(Made? other) => Constructor.Equals(other?.Constructor) && Arguments.SequenceEqual(other.Arguments);

        public override int GetHashCode() =>
            Arguments.Aggregate(Constructor.GetHashCode(), (hash, argument) => (hash * 31) + argument.GetHashCode());
    }
}

/// <summary>Where a value may come from.</summary>
internal abstract record Origin
{
    public static readonly Origin Unknown = new Simple(nameof(Unknown));

    /// <summary>Constructed by the transaction.</summary>
    public static readonly Origin Fresh = new Simple(nameof(Fresh));

    /// <summary>Read from a child link, and so below a node that has been accessed.</summary>
    public static readonly Origin Child = new Simple(nameof(Child));

    public static readonly Origin Handle = new Simple(nameof(Handle));

    /// <param name="Path">The name.</param>
    /// <param name="Shape">How the value relates to what the name means, if that is a collection or its elements.</param>
    public sealed record Named(AccessPath Path, ViewShape Shape = ViewShape.Same) : Origin
    {
        /// <summary>Whether only some of the elements are meant.</summary>
        public bool IsPartial => !Shape.KeepsAll();
    }

    /// <summary>A delegate, or a query that runs code when it is enumerated.</summary>
    public sealed record Code(Procedure Procedure) : Origin;

    /// <summary>A new object with this in a member or, if that is null, a new list with this in it.</summary>
    public sealed record Holder(Member? Member, Origin Content) : Origin;

    private sealed record Simple(string Name) : Origin;
}
