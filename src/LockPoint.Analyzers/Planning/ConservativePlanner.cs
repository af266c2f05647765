using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>Plans every lock that any path needs, in its strongest mode, on entry.</summary>
internal static class ConservativePlanner
{
    /// <summary>A need is unmet if it has no name on entry, or one whose meaning the body may change.</summary>
    public static PlanResult For(Analysis analysis, Procedure procedure, SyntaxNode body, Plan plan)
    {
        var footprint = analysis.Footprints.Of(procedure);
        var namer = new Namer(analysis, procedure.Symbol!, body, isOptional: false);
        var effects = new StepEffects(analysis.Footprints, procedure);
        var needs = procedure.Steps.SelectMany(step => effects.Of(step).Select(use => new UnmetNeed(step, use.Effect)))
            .Where(need => IsInTheSet(need.Effect, procedure.Options!)).ToList();
        var locks = needs.Select(need => need.Effect).Where(effect => effect.Path is not null)
            .GroupBy(effect => effect.Path!, (path, same) => (
                Name: namer.Name(path, null),
                Effect: same.First() with { Mode = same.Aggregate(Mode.None, (all, effect) => all.Join(effect.Mode)) }))
            .Where(planned => planned.Name is { MayBeLazy: false }).ToList();

        bool IsMet(Effect need) => need.Path is { } path && locks.Exists(planned => planned.Effect.Path == path
            ? !footprint.MayChange(path)
            : planned.Effect.Path == (path as AccessPath.Key)?.Dictionary
                && planned.Effect.Mode.OnDescendants().Includes(need.Mode));

        var call = new PlannedCall(
            CallKind.Acquire,
            [.. locks.Select(planned => new PlannedLock(planned.Name!, planned.Effect.Mode))],
            "The whole set, all or nothing: none is held while another is awaited.");
        var unmet = needs.Where(need => !IsMet(need.Effect));
        return new PlanResult(plan with { Entry = locks.Count == 0 ? [] : [call] }, [.. unmet])
        {
            OnEntry = [.. locks.Select(planned => planned.Effect)],
        };
    }

    private static bool IsInTheSet(Effect effect, TransactionOptions options) =>
        (effect.Kind == EffectKind.Acquire || (effect.NeedsLock && options.InferLocks))
        && effect.Origin != Origin.Fresh && effect.Type?.Scheme is null or Scheme.TwoPhase
        && !(effect is { Kind: EffectKind.Access, Mode: Mode.S, IsBehindEntry: false } && options.ReadsBriefly);
}
