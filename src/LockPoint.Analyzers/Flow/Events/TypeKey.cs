using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Events;

/// <summary>
/// What the analysis needs to know about a type. There is one for each resource and exception type, and a few that
/// stand for the rest.
/// </summary>
internal sealed class TypeKey(string id, string name)
{
    public static readonly TypeKey Other = new("", "object");
    public static readonly TypeKey Boolean = new("bool", "bool");
    public static readonly TypeKey Handle = new("handle", "Transaction");
    public static readonly TypeKey LazySequence = new("lazy", "IEnumerable");

    /// <summary>Whatever a wait for a lock throws, short of the abort signal, after which no lock call can break a rule.</summary>
    public static readonly TypeKey WaitFailure = new("wait", "Exception")
    {
        Supertypes =
        [
            "T:LockPoint.LockTimeoutException", "T:System.TimeoutException",
            "T:System.OperationCanceledException", "T:System.SystemException",
            "T:System.ArgumentNullException", "T:System.ArgumentException", "T:System.NullReferenceException",
        ],
    };

    public static readonly TypeKey NullReference = new("null", "NullReferenceException")
    {
        Supertypes = ["T:System.NullReferenceException", "T:System.SystemException"],
    };

    /// <summary>A guarded collection whose parent is not known.</summary>
    public static readonly TypeKey Collection = NewCollection("", null, mayHideParent: true);

    public static readonly TypeKey RootCollection = NewCollection(" with no parent", null, mayHideParent: false);

    /// <summary>The list that a node is in, which no name shows.</summary>
    public static readonly TypeKey ListOfNode = NewCollection(" of a node", null, mayHideParent: true);

    /// <summary>A key of a dictionary, or an element of a set.</summary>
    public static readonly TypeKey DictionaryKey = new("key", "a key of a dictionary")
    {
        Supertypes = ["key"],
        IsResource = true,
        HasGuardedProperties = true,
        Scheme = Model.Scheme.TwoPhase,
        Parent = new Member("key of", "Dictionary", MemberKind.Parent, Collection, isNotNull: true),
    };

    public const string OwnedCollectionPrefix = "dictionary under ";

    public string Id { get; } = id;

    public string Name { get; } = name;

    /// <summary>The ids of the type, its bases and its interfaces.</summary>
    public ImmutableHashSet<string> Supertypes { get; init; } = [];

    public bool IsResource { get; init; }

    public bool IsKeyed { get; init; }

    public bool IsLazy => this == LazySequence;

    public bool IsCollection { get; private init; }

    public bool IsCollectionOrKey => IsCollection || this == DictionaryKey;

    /// <summary>Whether constructing one makes a lock that nobody else has.</summary>
    public bool IsBornLocked => IsResource && !IsKeyed;

    public bool HasGuardedProperties { get; init; }

    /// <summary>Null if it shows only at run time.</summary>
    public Scheme? Scheme { get; init; }

    public Member? Parent { get; set; }

    /// <summary>Whether an object of the type may have a parent that the type does not show.</summary>
    public Lazy<bool> MayHideParent { get; init; } = new(() => false);

    public ImmutableArray<TypeKey> ChildTypes { get; set; } = [];

    /// <summary>A collection that is a member of its own parent.</summary>
    public static TypeKey CollectionUnder(TypeKey owner)
    {
        var parent = new Member("dictionary of", "Parent", MemberKind.Parent, owner, isNotNull: true);
        return NewCollection($" under {owner.Id}", parent, mayHideParent: false);
    }

    public bool IsSubtypeOf(TypeKey other) => Supertypes.Contains(other.Id);

    /// <summary>Whether one object could have both types.</summary>
    public bool MayOverlap(TypeKey other) =>
        IsResource && other.IsResource && (Scheme is null || other.Scheme is null || IsSubtypeOf(other) || other.IsSubtypeOf(this));

    public override string ToString() => Name;

    /// <summary>The ids are those that summaries have.</summary>
    private static TypeKey NewCollection(string place, Member? parent, bool mayHideParent) => new($"dictionary{place}", "the collection")
    {
        Supertypes = ["dictionary", $"dictionary{place}", "T:LockPoint.IResource"],
        IsResource = true,
        IsCollection = true,
        HasGuardedProperties = true,
        Scheme = parent?.Type.Scheme ?? Model.Scheme.TwoPhase,
        Parent = parent,
        MayHideParent = new(() => mayHideParent),
    };
}

/// <summary>A field, an auto-property, a guarded property or a captured parameter of a primary constructor.</summary>
internal sealed class Member(string id, string name, MemberKind kind, TypeKey type, bool isNotNull)
{
    public static readonly Member Count = new("Count", "Count", MemberKind.Mutable, TypeKey.Other, isNotNull: true);

    /// <summary>Stands for the constructor of any tuple.</summary>
    public static readonly Member Tuple = new("tuple", "tuple", MemberKind.Immutable, TypeKey.Other, isNotNull: true);

    public string Id { get; } = id;

    public string Name { get; } = name;

    public MemberKind Kind { get; } = kind;

    public TypeKey Type { get; } = type;

    public bool IsNotNull { get; } = isNotNull;

    /// <summary>Null if it was read from a summary.</summary>
    public ISymbol? Symbol { get; init; }

    public Op Reading => Kind >= MemberKind.Guarded ? new Op.Read(this) : new Op.Load(this);

    public Op Writing => Kind >= MemberKind.Guarded ? new Op.Write(this) : new Op.Store(this);

    public override bool Equals(object? obj) => obj is Member other && other.Id == Id;

    public override int GetHashCode() => Id.GetHashCode();

    public override string ToString() => Name;
}

internal enum MemberKind
{
    Immutable,
    Mutable,
    Parent,
    Guarded,
    ChildLink,
}
