using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Footprints;

/// <summary>Computes footprints, callees first, and to a fixed point where calls go in a circle.</summary>
internal sealed class FootprintCache(CodeBase code)
{
    private readonly Dictionary<Procedure, Footprint> done = [];
    private Dictionary<Procedure, Footprint>? working;

    public Budget Budget => code.Budget;

    public Footprint Of(Procedure procedure)
    {
        if (done.TryGetValue(procedure, out var footprint))
        {
            return footprint;
        }

        if (working is not null)
        {
            return working.TryGetValue(procedure, out footprint) ? footprint : Footprint.Empty;
        }

        try
        {
            Solve(procedure);
            return done[procedure];
        }
        finally
        {
            working = null;
        }
    }

    /// <summary>What the first round finds is what a procedure names itself, or through callees outside the circle.</summary>
    private static int LimitIn(int round) =>
        round == 0 ? Limits.Effects
        : round < Limits.Rounds.Footprints / 3 ? Limits.EffectsInRecursion
        : 0;

    private static Effect Coarsen(Effect effect) =>
        effect.Kind <= EffectKind.Acquire && effect.Origin is Origin.Named ? effect with { Origin = Origin.Unknown } : effect;

    /// <summary>Whether the procedure can end, by a return or a throw of its own, without passing one of the steps.</summary>
    private static bool CanAvoid(Procedure procedure, HashSet<Step> steps)
    {
        var seen = new bool[procedure.Steps.Length];
        var pending = new Stack<Step?>([procedure.Steps[0]]);
        while (pending.Count > 0)
        {
            if (pending.Pop() is not { } step || seen[step.Index] || steps.Contains(step))
            {
                continue;
            }

            if (step.Op is Op.Return or Op.Throw)
            {
                return true;
            }

            seen[step.Index] = true;
            pending.Push(step.Next);
            pending.Push(step.Else);
        }

        return false;
    }

    private void Solve(Procedure start)
    {
        var order = CallGraph.CalleesFirst(start, done.ContainsKey, out var isRecursive);
        working = [];
        for (var round = 0; round < Limits.Rounds.Footprints; round++)
        {
            var changed = false;
            foreach (var procedure in order)
            {
                var (before, after) = (Of(procedure), Compute(procedure, LimitIn(round)));
                changed |= after.Effects.Count != before.Effects.Count
                    || after.Returns.Count != before.Returns.Count
                    || after.Size != before.Size;
                working[procedure] = after;
            }

            if (!changed || !isRecursive)
            {
                break;
            }
        }

        order.ForEach(procedure => done[procedure] = working[procedure]);
    }

    private Footprint Compute(Procedure procedure, int mostEffects)
    {
        var before = Of(procedure);
        var footprint = new Footprint();
        var effects = new StepEffects(this, procedure);
        var certainAt = new Dictionary<Effect, HashSet<Step>>();
        long size = procedure.Steps.Length;
        foreach (var step in procedure.Steps)
        {
            foreach (var (found, isCertain) in effects.Of(step))
            {
                var effect = footprint.Effects.Count >= mostEffects && !before.Effects.ContainsKey(found) ? Coarsen(found) : found;
                footprint.Effects[effect] = false;
                if (isCertain && effect is { NeedsLock: true, Path: not null })
                {
                    (certainAt.TryGetValue(effect, out var steps) ? steps : certainAt[effect] = []).Add(step);
                }
            }

            if (step.Op is Op.Call)
            {
                size += step.Callee!.Dispatch.Targets
                    .Sum(target => Of(target.Procedure) is { Size: > 0 and var known } ? (long)known : Limits.InlinedSize);
            }

            footprint.Returns.UnionWith(step.Op is Op.Return && step.Subject is not null ? effects.Origins.Of(step.Subject) : []);
        }

        foreach (var entry in certainAt)
        {
            footprint.Effects[entry.Key] = entry.Key.Path!.IsPlural || !CanAvoid(procedure, entry.Value);
        }

        // Keeping what earlier rounds found makes the rounds converge.
        foreach (var effect in before.Effects.Keys.Where(effect => !footprint.Effects.ContainsKey(effect)).ToList())
        {
            footprint.Effects[effect] = false;
        }

        footprint.Returns.UnionWith(procedure.IsConstructor ? effects.Origins.Initialized() : []);
        footprint.Returns.UnionWith(before.Returns);
        footprint.Size = (int)Math.Min(size, Limits.InlinedSize);
        return footprint;
    }
}
