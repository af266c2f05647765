using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Footprints;

/// <summary>The effects of values that leave a transaction, and of code that runs on beside it.</summary>
internal sealed class EscapeEffects(FootprintCache footprints, Origins origins)
{
    /// <summary>The ways in which a value that leaves the transaction takes it along.</summary>
    public IEnumerable<StepEffect> Escape(Effect escape) => Escape(escape, []);

    /// <summary>
    /// Code that runs beside the body calls entry points. Those of a synchronous body commit alone, and those of an async one
    /// join it at any moment. A timer's are meant to commit alone.
    /// </summary>
    public IEnumerable<StepEffect> Detach(Origin origin, bool ticks)
    {
        var work = origin is Origin.Code code ? footprints.Of(code.Procedure) : null;
        var callsEntry = work?.Effects.Keys.Any(effect => effect is { NeedsLock: true, IsBehindEntry: true }) == true;
        if (!callsEntry && work is { RunsUnknownDelegate: false })
        {
            return [];
        }

        var label = (ticks, callsEntry) switch
        {
            (true, _) =>
                "A timer or callback that is started here makes its transactions part of this one, and a rollback undoes them",
            (_, true) => "Transactions are called on another thread, or in a task that is not awaited, "
                + "so they do not commit or roll back with this one",
            _ => "A delegate runs on beside the body, and any transaction that it calls becomes part of this one",
        };
        var given = origin is Origin.Named { Path: AccessPath.Root } ? origin : null;
        return [Always(new Effect(EffectKind.Detach, given) { Label = label, NeedsFlow = ticks || !callsEntry, Ticks = ticks })];
    }

    public IEnumerable<StepEffect> Leave(Step step, string how, Origin origin)
    {
        var escape = new Effect(EffectKind.Escape, origin)
        {
            Label = how,
            IsAfterTheEnd = step.Has(StepTraits.AfterTheEnd),
            StaysInFlow = step.Has(StepTraits.Awaitable),
        };

        // A retry starts work on another thread again, and so repeats what that does outside.
        var acts = how == Op.Escape.ToAnotherThread && origin is Origin.Code work
            ? footprints.Of(work.Procedure).Effects.Keys.Where(effect => effect.Kind is EffectKind.Act or EffectKind.Output)
            : [];
        return Escape(escape)
            .Concat(step.Has(StepTraits.RunsBeside) ? Detach(origin, step.Has(StepTraits.Ticks)) : [])
            .Concat(acts.Select(effect => Always(effect with { Kind = EffectKind.Act })));
    }

    private static StepEffect Always(Effect effect) => new(effect, IsCertain: true);

    private static bool NeedsTransaction(Footprint code, Effect escape) => code.Effects.Keys.Any(effect =>
        escape.Label == Op.Escape.ToBeforeCommit ? NeedsTheBody(effect)
        : effect.Kind <= EffectKind.UseHandle
            && (!effect.IsBehindEntry || (escape.StaysInFlow && effect.IsAwaited))
            && (!escape.IsAfterTheEnd || !effect.NeedsLock));

    /// <summary>An action before the commit is still in the transaction, which entry points join. Its own writes have a rule of their own.</summary>
    private static bool NeedsTheBody(Effect effect) => effect is { Kind: EffectKind.Acquire or EffectKind.Release } or { IsWaitUntil: true }
        || (effect is { NeedsLock: true, IsBehindEntry: true, Mode: not Mode.S } && effect.Origin != Origin.Fresh);

    private IEnumerable<StepEffect> Escape(Effect escape, HashSet<Origin?> seen) => escape.Origin switch
    {
        _ when !seen.Add(escape.Origin) => [],
        Origin.Holder holder => Escape(escape with { Origin = holder.Content }, seen),
        Origin.Code code when NeedsTransaction(footprints.Of(code.Procedure), escape) => [Always(escape)],
        Origin.Code code => footprints.Of(code.Procedure).Effects.Keys
            .Where(effect => effect.Kind is EffectKind.Invoke or EffectKind.Enumerate)
            .SelectMany(effect => origins.Substitute(effect.Origin!, null, new Target(code.Procedure)))
            .OfType<Origin.Named>()
            .SelectMany(captured => Escape(escape with { Origin = captured }, seen)),
        Origin.Named { Path: AccessPath.Root } => [Always(escape)],
        _ => escape.Origin == Origin.Handle ? [Always(escape)] : [],
    };
}
