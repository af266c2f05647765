using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>What a plan must know about a step, in the names of the method's own variables.</summary>
internal abstract record Happening
{
    /// <summary>A lock is needed. With no path, on a resource that has no name here.</summary>
    public sealed record Need(AccessPath? Path, Mode Mode, bool IsCertain, Step Step, Effect Effect) : Happening
    {
        public bool IsContract => Effect.Kind == EffectKind.Contract;
    }

    public sealed record Assignment(Variable Variable, ImmutableArray<Origin> Sources) : Happening;

    /// <summary>
    /// A tree node is linked in. Until then it may hang nowhere, so its lock cannot be kept on account of a node above
    /// it.
    /// </summary>
    public sealed record Link(AccessPath Path) : Happening;

    /// <summary>A hand-written lock call.</summary>
    public sealed record LockCall(Step Step, Effect Effect) : Happening;

    /// <summary>A call that cannot be seen, or that is known to act outside. A retry would repeat it.</summary>
    public sealed record Outside(Step Step, Effect Effect) : Happening;

    /// <summary>A call of <c>WaitUntil</c>, which may run the body again.</summary>
    public sealed record Rerun(Step Step, Effect Effect) : Happening;

    /// <summary>Something that takes time or can be observed, and so is worth releasing a lock for.</summary>
    public sealed record Work : Happening;
}
