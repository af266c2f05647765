using LockPoint.Analyzers.Flow.Events;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>
/// What a value may refer to, by who else can reach it. Unlike an access path it names nothing, so there are few of them and
/// none is lost in a lookup, a loop or a query.
/// </summary>
internal abstract record Referent
{
    public static readonly Found Unknown = new(Root: null);

    /// <summary>An object that one of the procedure's steps constructs, or a part that it owns.</summary>
    /// <param name="Site">The step.</param>
    /// <param name="IsDeep">Whether all that it refers to is new as well, as in what has been deserialized.</param>
    public sealed record Made(Step Site, bool IsDeep = false) : Referent
    {
        /// <summary>A constructor's call is a step of its own, beside the one that makes the object.</summary>
        public bool IsBuiltBy(Step step) => Site.Site.Contains(step.Site);
    }

    /// <summary>A delegate, or a query, that one of the procedure's steps makes.</summary>
    public sealed record Code(Step Site, Procedure Procedure) : Referent;

    /// <summary>An object that was there before.</summary>
    /// <param name="Root">The parameter or captured variable that leads to it, if one does.</param>
    public sealed record Found(Variable? Root) : Referent
    {
        /// <summary>False for the root's own object, and for the parts that its constructor makes.</summary>
        public bool IsInside { get; init; }

        /// <summary>Whether the way to it leads through a resource or a static field.</summary>
        public bool IsShared { get; init; }

        /// <summary>The last field or property on the way.</summary>
        public Member? Via { get; init; }

        public Keeper? Keeper { get; init; }
    }

    /// <summary>In a result: the new object has this in a member or, if that is null, as an element.</summary>
    public sealed record Held(Member? Member, Referent Content) : Referent;
}

/// <summary>A static field, a <c>Lazy</c> or a cache, which may build what it is asked for and then keeps it.</summary>
/// <param name="Site">The step that asks it.</param>
/// <param name="Factory">What building involves.</param>
internal sealed record Keeper(Step Site, Factory Factory);

internal enum Factory
{
    /// <summary>It constructs no resource, or does so inside <c>Transaction.SetUp</c>.</summary>
    None,

    /// <summary>Nothing shows that there is one, but the code cannot be seen.</summary>
    Unseen,

    /// <summary>It only writes what it constructs.</summary>
    Writes,

    /// <summary>It does what the runtime, left to itself, takes for the body's work: see the runtime's <c>SetUp</c>.</summary>
    Reads,

    /// <summary>
    /// It has a transaction method fill the new object, which is a body's work even where a plan marks the factory's
    /// end.
    /// </summary>
    Joins,
}
