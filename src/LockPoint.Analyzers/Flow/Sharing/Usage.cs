using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Sharing;

internal enum UseKind
{
    /// <summary>A guarded read.</summary>
    Read,

    /// <summary>A guarded write.</summary>
    Write,

    /// <summary>A call of a method with a contract.</summary>
    Contract,

    /// <summary>A change of state that is not guarded.</summary>
    Change,

    /// <summary>Others can reach the object from here on.</summary>
    Give,

    /// <summary>The same, through state that no rollback undoes.</summary>
    Keep,

    /// <summary>A delegate is invoked, or a query enumerated.</summary>
    Run,

    /// <summary>A keeper is asked for the object.</summary>
    Obtain,
}

/// <summary>One thing that a step, with all that it calls, does to an object.</summary>
internal sealed record Use(UseKind Kind, Referent Target)
{
    /// <summary>
    /// The guarded property, or the method with the contract. For a change: the unseen method that is taken to make it.
    /// </summary>
    public string Name { get; init; } = "";

    /// <summary>For a change: the member that is assigned, or null if the object is changed in place.</summary>
    public Member? Member { get; init; }

    public Mode Mode { get; init; }

    /// <summary>
    /// Whether it needs a transaction that nothing on the way to it has started, and only helpers are on that way.
    /// </summary>
    public bool IsOwed { get; init; }

    /// <summary>For a write: whether it can be reached with nothing before it that hands the object over.</summary>
    public bool IsBlind { get; init; }

    /// <summary>For a run of a delegate that the caller has given: its first argument.</summary>
    public Referent.Found? Argument { get; init; }

    /// <summary>Where it stands, if that is in a lambda of the same member.</summary>
    public Site? Inner { get; init; }
}

/// <summary>What a procedure and its callees do to the objects that they do not keep to themselves.</summary>
internal sealed class Usage
{
    public static readonly Usage Empty = new();

    public HashSet<Use> Uses { get; } = [];

    public HashSet<Referent> Returns { get; } = [];

    public bool Constructs { get; set; }

    /// <summary>Whether it reads a new resource, writes an older one, or joins a call.</summary>
    public bool LooksLikeABody { get; set; }

    /// <summary>
    /// Whether it is, or calls, a transaction method that writes what it has constructed. A rollback undoes such a
    /// write.
    /// </summary>
    public bool FillsInBody { get; set; }

    public int Size => Uses.Count + Returns.Count + (Constructs ? 1 : 0) + (LooksLikeABody ? 1 : 0) + (FillsInBody ? 1 : 0);
}
