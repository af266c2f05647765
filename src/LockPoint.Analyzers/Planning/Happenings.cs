using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>Fills a statement graph with what happens in each segment.</summary>
internal sealed class Happenings(Procedure procedure, FootprintCache footprints, Compilation compilation)
{
    private static readonly Target Nowhere = new(new Procedure("", null));

    private readonly StepEffects local = new(footprints, procedure, stopsAtLocals: true);
    private readonly Origins whole = new(footprints, procedure, stopsAtLocals: false);
    private readonly Dictionary<AccessPath, AccessPath> simplest = [];
    private readonly Footprint footprint = footprints.Of(procedure);

    /// <summary>The same path in terms of the method's parameters.</summary>
    public List<Origin> Expand(AccessPath path) => [.. whole.Substitute(new Origin.Named(path), null, Nowhere).Distinct()];

    /// <summary>Whether the path names one thing from the body's start to its end.</summary>
    public bool KeepsItsMeaning(AccessPath path) => !path.Variables.Any(whole.IsAssigned)
        && !footprint.MayChange(path)
        && !(footprint.RunsUnseenCode && path.Parts.Any(IsMutable));

    public void Fill(StatementGraph graph)
    {
        foreach (var step in procedure.Steps)
        {
            var syntax = step.Has(StepTraits.WithinLoop) ? step.Site.Syntax?.Parent : step.Site.Syntax;
            if (graph.SegmentOf(syntax) is not { } segment)
            {
                continue;
            }

            // What a using statement runs, it runs far from where it stands.
            var isDeferred = step.Callee?.Name is "Dispose" or "DisposeAsync"
                && step.Site.Syntax is not InvocationExpressionSyntax;
            var needs = local.Of(step).Select(use => Of(step, use, isDeferred)).OfType<Happening>().ToList();
            var outside = OutsideOf(step);
            var actsFirst = outside is [{ Effect.Kind: EffectKind.Act }] && LocksAfterActing(step);
            segment.Happenings.AddRange(actsFirst ? outside : []);
            needs.ForEach(need => (isDeferred && need is Happening.Need ? graph.Stops.Last() : segment).Happenings.Add(need));
            segment.Happenings.AddRange(actsFirst ? [] : outside);
            segment.Happenings.AddRange(IsWork(step) ? [new Happening.Work()] : []);
            if (step.Target is { Name: not null } variable && new AccessPath.Root(variable) is var own && Simplest(own) == own)
            {
                var sources = local.Origins.Of(step)
                    .Select(source => source is Origin.Named named ? named with { Path = Simplest(named.Path) } : source);
                segment.Happenings.Add(new Happening.Assignment(variable, [.. sources]));
            }
        }
    }

    private static bool IsMutable(AccessPath part) =>
        part is AccessPath.At or AccessPath.Field { Member.Kind: MemberKind.Mutable };

    private static bool IsWork(Step step) =>
        step.Op is Op.Call or Op.Invoke or Op.Foreign or Op.HeldMode or Op.Access or Op.Opaque or Op.MoveNext
        || step.Successors.Any(next => next.Index <= step.Index);

    private Happening? Of(Step step, StepEffect use, bool isDeferred)
    {
        var effect = use.Effect;
        var path = isDeferred || effect.Path is null ? null : Simplest(effect.Kind == EffectKind.Access ? Awaitable(effect.Path) : effect.Path);
        var isSure = use.IsCertain && (effect.Path?.IsPlural == true || !step.Has(StepTraits.ConditionalInStatement));
        Happening Unnamed(Mode mode) =>
            new Happening.Need(null, mode, IsCertain: false, step, effect with { Origin = Origin.Unknown });
        return effect.Kind switch
        {
            _ when effect.NeedsLock => isDeferred ? Unnamed(effect.Mode)
                : IsFresh(effect.Origin!) ? null
                : new Happening.Need(path, effect.Mode, isSure, step, effect),

            // A release ahead of it could be wrong, and the retry would show.
            EffectKind.Unseen or EffectKind.Invoke => Unnamed(Mode.X),
            EffectKind.UseHandle when effect.IsWaitUntil => new Happening.Rerun(step, effect),
            EffectKind.Link when path is not null => new Happening.Link(path),
            EffectKind.Acquire or EffectKind.Release =>
                new Happening.LockCall(step, path is null ? effect : effect with { Origin = new Origin.Named(path) }),
            _ => null,
        };
    }

    /// <summary>An async plan cannot name another class's private collection, and awaits the lock of the owner that covers it.</summary>
    private AccessPath Awaitable(AccessPath path) => procedure is { IsAsync: true, Outermost.Symbol.ContainingType: { } here }
        && ((path as AccessPath.Key)?.Dictionary ?? path)
            is AccessPath.Field { Owner: { } owner, Member: { Type: { IsCollection: true, Parent: not null, Scheme: Scheme.TwoPhase } } member }
        && (member.Symbol is not { } symbol || !compilation.IsSymbolAccessibleWithin(symbol, here))
            ? owner
            : path;

    /// <summary>A call that only finds a resource can be made again.</summary>
    private List<Happening.Outside> OutsideOf(Step step) =>
    [
        .. local.Of(step).Select(use => use.Effect)
            .Where(effect => effect.Kind is EffectKind.Act or EffectKind.Output
                || (effect is { Kind: EffectKind.Unseen or EffectKind.Invoke, Label: not Effect.Callback }
                    && step.Target?.Type.IsResource == false))
            .OrderBy(effect => effect.Kind != EffectKind.Act).Take(1).Select(effect => new Happening.Outside(step, effect)),
    ];

    /// <summary>
    /// A footprint has no order, so a helper's own steps must show whether one of its accesses can follow its call
    /// outside.
    /// </summary>
    private bool LocksAfterActing(Step call)
    {
        bool Does(Procedure helper)
        {
            var effects = new StepEffects(footprints, helper);
            return Paths.After(helper.Steps.Where(step => effects.Of(step).Any(use => use.Effect.Kind == EffectKind.Act)))
                .Any(step => effects.Of(step).Any(use => use.Effect is { NeedsLock: true } or { Kind: EffectKind.Acquire } or { IsWaitUntil: true }));
        }

        return !call.Has(StepTraits.MayAct)
            && call.Callee?.Dispatch.Targets.SelectMany(target => CallGraph.Reached(target.Procedure)).Any(Does) != false;
    }

    private bool IsFresh(Origin origin) => origin == Origin.Fresh
        || (origin is Origin.Named named && Expand(named.Path).FindAll(source => source is not Origin.Holder) is [_, ..] sources
            && sources.TrueForAll(source => source == Origin.Fresh));

    /// <summary>
    /// A local that only ever holds one parameter, or one member of it that cannot change, goes by that name.
    /// </summary>
    private AccessPath Simplest(AccessPath path)
    {
        if (!simplest.TryGetValue(path, out var name))
        {
            var only = Expand(path) is [Origin.Named { IsPartial: false } named] ? named.Path : null;
            var canBeSpelled = only?.IsPlural == path.IsPlural
                && !only.Parts.Any(part => part is AccessPath.Made or AccessPath.Key { First: null });
            simplest[path] = name = canBeSpelled && KeepsItsMeaning(only!) ? only! : path;
        }

        return name;
    }
}
