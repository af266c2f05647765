using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Footprints;

internal enum EffectKind
{
    /// <summary>A guarded read (S) or write (X).</summary>
    Access,

    /// <summary>
    /// A contract whose method does more than guarded accesses, so that only a lock taken before the call protects it.
    /// </summary>
    Contract,

    /// <summary>A hand-written <c>Lock</c>, <c>TryLock</c> or <c>Upgrade</c>.</summary>
    Acquire,

    /// <summary>A hand-written <c>Unlock</c> or <c>Downgrade</c>.</summary>
    Release,
    UseHandle,

    /// <summary>A hand-written lock call that waits by blocking.</summary>
    Block,

    /// <summary>A joined call turns inference off.</summary>
    NoInference,
    Invoke,
    Enumerate,
    Escape,
    Output,

    /// <summary>A call that may act outside the transaction, though it is no I/O that the analyzer knows.</summary>
    Act,

    /// <summary>
    /// Work that may use guarded state runs beside the body, or after it. A named origin is code that a caller gives.
    /// </summary>
    Detach,
    Foreign,

    /// <summary>Code that cannot be seen. Its origin is the handle, or a resource, if it is given one.</summary>
    Unseen,
    Store,
    Mutate,

    /// <summary>A tree node is put into a child link.</summary>
    Link,

    /// <summary>A query, or a library's object, may run code that was made elsewhere.</summary>
    MayRun,

    /// <summary>A wait for another thread that keeps the locks.</summary>
    Wait,
}

/// <summary>One thing that a procedure may do, in terms of its parameters and the variables that it captures.</summary>
internal sealed record Effect(EffectKind Kind, Origin? Origin = null, Mode Mode = Mode.None)
{
    /// <summary>The label of unseen code that is a delegate's.</summary>
    public const string Delegate = "a delegate";

    /// <summary>The same for a method of the user's that a library may call.</summary>
    public const string Callback = "a callback";

    public HandleUse HandleUse { get; init; }

    public bool IsWaitUntil => HandleUse == HandleUse.WaitUntil;

    /// <summary>For a run of code that was made elsewhere: what holds it.</summary>
    public Carrier? Carrier { get; init; }

    public TypeKey? Type { get; init; }

    public Member? Member { get; init; }

    public string Label { get; init; } = "";

    public bool IsAfterTheEnd { get; init; }

    /// <summary>Whether it happens behind an entry point, which would start a transaction of its own if there were none.</summary>
    public bool IsBehindEntry { get; init; }

    /// <summary>Whether it happens behind an async entry point, whose own plan awaits its lock.</summary>
    public bool IsAwaited { get; init; }

    /// <summary>For an escape: whether the code runs on in this flow, where an async entry point joins the transaction.</summary>
    public bool StaysInFlow { get; init; }

    /// <summary>For detached work: whether it is wrong only if it takes an async body's transaction along.</summary>
    public bool NeedsFlow { get; init; }

    /// <summary>For detached work: whether it is a timer's.</summary>
    public bool Ticks { get; init; }

    /// <summary>For an act: whether it changes a database, which a caller may have enlisted.</summary>
    public bool IsCommand { get; init; }

    /// <summary>
    /// For a change of a collection: whether it holds numbers or text, and so can be no other name's collection of
    /// resources.
    /// </summary>
    public bool OnPlainValues { get; init; }

    /// <summary>Whether it is in one of several implementations, of different schemes, that a call may reach.</summary>
    public bool SchemeVaries { get; init; }

    public bool NeedsLock => Kind is EffectKind.Access or EffectKind.Contract;

    public AccessPath? Path => (Origin as Origin.Named)?.Path;

    /// <summary>
    /// The scheme of what is used, or null if it shows only at run time. A guarded collection has its parent's, which only the member
    /// that holds it shows.
    /// </summary>
    public Scheme? Scheme => Type?.IsCollectionOrKey != true ? Type?.Scheme
        : ((((Path as AccessPath.Key)?.Dictionary ?? Path) as AccessPath.Field)?.Member.Type ?? Type)
            is { IsCollection: true, MayHideParent.Value: false } held ? held.Scheme
        : null;

    /// <summary>The scheme of what is used, if that cannot be the wanted one. A collection may have any that a possible parent has.</summary>
    public Scheme? SchemeOtherThan(Scheme wanted, Hierarchy hierarchy) =>
        Scheme is { } known ? (known == wanted ? null : known)
        : Type?.IsCollectionOrKey == true && (wanted == Model.Scheme.Tree || !hierarchy.Schemes.Contains(wanted)) ? Model.Scheme.TwoPhase
        : null;
}

/// <param name="Effect">What a step does.</param>
/// <param name="IsCertain">Whether it does so each time it runs. For a plural path: to every element.</param>
internal readonly record struct StepEffect(Effect Effect, bool IsCertain);

/// <summary>All that a procedure and its callees may do, whatever the order. Plans are made from footprints.</summary>
internal sealed class Footprint
{
    public static readonly Footprint Empty = new();

    /// <summary>Each effect, and whether every run that ends has it.</summary>
    public Dictionary<Effect, bool> Effects { get; } = [];

    /// <summary>For a constructor: what it puts into its object.</summary>
    public HashSet<Origin> Returns { get; } = [];

    /// <summary>The number of steps with every call inlined, up to a limit that recursion reaches.</summary>
    public int Size { get; set; }

    public bool HasLockCalls => Has(EffectKind.Acquire) || Has(EffectKind.Release);

    public bool KeepsAllLocks => Effects.Keys.Any(effect => effect.HandleUse != HandleUse.Other);

    public bool MayWrite => Effects.Keys.Any(effect =>
        effect.Kind is EffectKind.Unseen or EffectKind.Invoke
        || (effect.NeedsLock && effect.Mode != Mode.S && effect.Origin != Origin.Fresh));

    public bool ConcernsLocks => Effects.Keys.Any(effect => effect.Kind is <= EffectKind.Enumerate or EffectKind.Unseen);

    /// <summary>The same, but for what it does to new resources, and for enumerating what it is given.</summary>
    public bool MayNeedLocks => Effects.Keys.Any(effect =>
        effect.Kind is <= EffectKind.Invoke or EffectKind.Unseen && effect.Origin != Origin.Fresh);

    public bool IsSelfContained => !Effects.Keys.Any(effect =>
        effect.Kind is >= EffectKind.Invoke and <= EffectKind.Unseen
        && (effect.Kind != EffectKind.Escape || effect.Origin is not Origin.Named)
        && effect.Kind != EffectKind.Enumerate);

    /// <summary>Whether the code may assign a field, or change a collection, that the path goes through.</summary>
    public bool MayChange(AccessPath path) => path.Parts.Any(part => part switch
    {
        AccessPath.Field { Member: { Kind: MemberKind.Mutable } member } => Effects.Keys.Any(effect => MayAssign(effect, member)),
        AccessPath.Each each => Effects.Keys.Any(effect => MayAlter(effect, each.Items)),
        AccessPath.At at => Effects.Keys.Any(effect => MayAlter(effect, at.Items)),
        _ => false,
    });

    public bool RunsUnseenCode => Has(EffectKind.Unseen) || Has(EffectKind.Invoke);

    public bool RunsUnknownDelegate =>
        Effects.Keys.Any(effect => effect is { Kind: EffectKind.Invoke } or { Kind: EffectKind.Unseen, Label: Effect.Delegate });

    public bool Uses(HandleUse use) => Effects.Keys.Any(effect => effect.HandleUse == use);

    public bool Has(EffectKind kind) => Effects.Keys.Any(effect => effect.Kind == kind);

    /// <summary>Another project has summaries of the methods that replace resources, but not of all that change a number.</summary>
    private static bool MayAssign(Effect effect, Member member) => effect.Kind == EffectKind.Store
        ? member.Equals(effect.Member)
        : effect.Kind == EffectKind.Foreign
            && member.Symbol is { DeclaringSyntaxReferences: [] } symbol
            && LibraryTypes.IsScalar(symbol.ValueType());

    private static bool MayAlter(Effect effect, AccessPath items) =>
        effect is { Kind: EffectKind.Mutate, Path: { } changed } && (!effect.OnPlainValues || changed == items);
}
