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

    /// <summary>A tree node is linked in. Until then it may hang nowhere, so its lock cannot be kept on account of a node above it.</summary>
    public sealed record Link(AccessPath Path) : Happening;

    /// <summary>A hand-written lock call.</summary>
    public sealed record LockCall(Step Step, Effect Effect) : Happening;

    /// <summary>A call that cannot be seen, or that is known to act outside. A retry would repeat it.</summary>
    public sealed record Outside(Step Step, Effect Effect) : Happening;

    /// <summary>Something that takes time or can be observed, and so is worth releasing a lock for.</summary>
    public sealed record Work : Happening;
}

/// <summary>Fills a statement graph with what happens in each segment.</summary>
internal static class Happenings
{
    public static void Fill(StatementGraph graph, Procedure procedure, FootprintCache footprints)
    {
        var local = new StepEffects(footprints, procedure, stopsAtLocals: true);
        var whole = new Origins(footprints, procedure, stopsAtLocals: false);
        foreach (var step in procedure.Steps)
        {
            var syntax = step.Has(StepTraits.WithinLoop) ? step.Site.Syntax?.Parent : step.Site.Syntax;
            if (graph.SegmentOf(syntax) is not { } segment)
            {
                continue;
            }

            // What a using statement runs, it runs far from where it stands.
            var isDeferred = step.Callee?.Name is "Dispose" or "DisposeAsync" && step.Site.Syntax is not Microsoft.CodeAnalysis.CSharp.Syntax.InvocationExpressionSyntax;
            var effects = local.Of(step).ToList();

            // A call that only finds a resource can be made again.
            var outside = effects.Select(use => use.Effect)
                .Where(effect => effect.Kind is EffectKind.Act or EffectKind.Output
                    || (effect.Kind is EffectKind.Unseen or EffectKind.Invoke && step.Target?.Type.IsResource == false))
                .OrderBy(effect => effect.Kind != EffectKind.Act).Take(1).Select(effect => new Happening.Outside(step, effect)).ToList();
            var locksAfterwards = outside is [{ Effect.Kind: EffectKind.Act }] && LocksAfterActing(step, footprints);
            segment.Happenings.AddRange(locksAfterwards ? outside : []);
            foreach (var (effect, isCertain) in effects)
            {
                if (effect.NeedsLock && isDeferred)
                {
                    graph.Stops.Last().Happenings.Add(new Happening.Need(null, effect.Mode, false, step, effect with { Origin = Origin.Unknown }));
                }
                else if (effect.NeedsLock && !IsFresh(effect.Origin!, whole))
                {
                    var isSure = isCertain && (effect.Path?.IsPlural == true || !step.Has(StepTraits.ConditionalInStatement));
                    segment.Happenings.Add(new Happening.Need(effect.Path is { } path ? Simplest(path, whole) : null, effect.Mode, isSure, step, effect));
                }
                else if (effect.Kind is EffectKind.Unseen or EffectKind.Invoke)
                {
                    segment.Happenings.Add(new Happening.Need(null, Mode.X, false, step, effect with { Origin = Origin.Unknown }));
                }
                else if (effect is { Kind: EffectKind.Link, Path: { } child })
                {
                    segment.Happenings.Add(new Happening.Link(Simplest(child, whole)));
                }
                else if (effect.Kind is EffectKind.Acquire or EffectKind.Release)
                {
                    segment.Happenings.Add(new Happening.LockCall(step,
                        effect with { Origin = effect.Path is { } locked ? new Origin.Named(Simplest(locked, whole)) : effect.Origin }));
                }
            }

            segment.Happenings.AddRange(locksAfterwards ? [] : outside);
            if (step.Op is Op.Call or Op.Invoke or Op.Foreign or Op.HeldMode or Op.Read or Op.Write or Op.Opaque or Op.MoveNext || step.Successors.Any(next => next.Index <= step.Index))
            {
                segment.Happenings.Add(new Happening.Work());
            }

            if (step.Target is { Name: not null } variable)
            {
                segment.Happenings.Add(new Happening.Assignment(variable, [.. local.Origins.Of(step)]));
            }
        }
    }

    /// <summary>The same path in terms of the method's parameters.</summary>
    public static List<Origin> Expand(AccessPath path, Origins whole) => [.. whole.Substitute(new Origin.Named(path), null, new Target(Nowhere)).Distinct()];

    /// <summary>A footprint has no order, so a helper's own steps must show whether one of its accesses can follow its call outside.</summary>
    private static bool LocksAfterActing(Step call, FootprintCache footprints)
    {
        var helpers = (call.Callee?.Dispatch.Targets ?? []).SelectMany(target => CallGraph.CalleesFirst(target.Procedure, _ => false, out _));
        return !call.Has(StepTraits.MayAct) && (call.Callee is null || helpers.Any(helper =>
        {
            var effects = new StepEffects(footprints, helper);
            return Paths.After(helper.Steps.Where(step => effects.Of(step).Any(use => use.Effect.Kind == EffectKind.Act)))
                .Any(step => effects.Of(step).Any(use => use.Effect.NeedsLock || use.Effect.Kind == EffectKind.Acquire));
        }));
    }

    private static Procedure Nowhere { get; } = new("", null);

    private static bool IsFresh(Origin origin, Origins whole) =>
        origin == Origin.Fresh || (origin is Origin.Named named && Expand(named.Path, whole).Where(source => source is not Origin.Holder).ToList() is [_, ..] sources && sources.TrueForAll(source => source == Origin.Fresh));

    /// <summary>A local that only ever holds one parameter, or one member of it, goes by that name.</summary>
    private static AccessPath Simplest(AccessPath path, Origins whole) =>
        Expand(path, whole) is [Origin.Named { IsPartial: false, Path: var only }] && only.IsPlural == path.IsPlural && !only.Variables.Any(whole.IsAssigned)
        && !only.Parts.Any(part => part is AccessPath.Made or AccessPath.Key { First: null }) ? only : path;
}
