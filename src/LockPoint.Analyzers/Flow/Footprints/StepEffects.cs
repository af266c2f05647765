using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Footprints;

/// <summary>What each step of one procedure does, its callees included.</summary>
internal sealed class StepEffects(FootprintCache footprints, Procedure procedure, bool stopsAtLocals = false)
{
    private readonly Dictionary<Step, List<StepEffect>> known = [];

    /// <summary>
    /// The functions that the current step runs with no known arguments. Queries that refer to each other are entered
    /// once.
    /// </summary>
    private readonly HashSet<(Procedure, bool)> entered = [];
    private readonly ILookup<Variable?, Step> constants =
        procedure.Steps.Where(step => step.Op is Op.Constant).ToLookup(step => step.Target);

    public Origins Origins { get; } = new(footprints, procedure, stopsAtLocals);

    private EscapeEffects Escapes => new(footprints, Origins);

    /// <summary>A rollback undoes the commands of a procedure that enlists its database, itself or through a helper.</summary>
    private bool Enlists => procedure.Steps.Any(step => step.Op is Op.UseHandle { Use: HandleUse.Enlist }
        || (step.Op is Op.Call && step.Callee!.Dispatch.Targets.Any(target => footprints.Of(target.Procedure).Uses(HandleUse.Enlist))));

    public List<StepEffect> Of(Step step)
    {
        if (!known.TryGetValue(step, out var effects))
        {
            footprints.Budget.Spend();
            entered.Clear();
            known[step] = effects = [.. Find(step).Distinct()];
        }

        return effects;
    }

    private IEnumerable<StepEffect> Find(Step step) => step.Op switch
    {
        Op.Read read => On(step, new Effect(EffectKind.Access, Mode: Mode.S) { Label = read.Member.Name }),
        Op.Write write => On(step, new Effect(EffectKind.Access, Mode: Mode.X) { Label = write.Member.Name }).Concat(Links(step)),
        Op.Require require => On(step, new Effect(NeedsLockBeforehand(step) ? EffectKind.Contract : EffectKind.Access)
        {
            Mode = require.Mode,
            Label = require.Asker,
        }),
        Op.Lock or Op.TryLock or Op.Upgrade =>
            On(step, new Effect(EffectKind.Acquire, Mode: ModeOf(step)) { Label = (step.Op as Op.Lock)?.Method ?? "" })
                .Concat(step.Op is Op.TryLock || step.Has(StepTraits.Awaitable) ? [] : Only(new Effect(EffectKind.Block))),
        Op.Unlock or Op.Downgrade or Op.ReleaseTheRest => Only(new Effect(EffectKind.Release)),
        Op.UseHandle use => Only(new Effect(EffectKind.UseHandle) { HandleUse = use.Use }),
        Op.HeldMode => Only(new Effect(EffectKind.UseHandle)),
        Op.Wait wait when !wait.OnlyIfPolling || Polling.Surrounds(step, Of) => Only(new Effect(EffectKind.Wait) { Label = wait.Method }),
        Op.Call { Callee.Dispatch: { Unseen: Unseen.Library } guess } => CalledBack(step, guess),
        Op.Call => Called(step).Concat(Hidden(step)).Concat(Acts(step)),
        Op.Invoke invoke => Run(step, new Effect(EffectKind.Invoke) { Carrier = invoke.Carrier }).Concat(Acts(step)),
        Op.Enumerate enumerate => Run(step, new Effect(EffectKind.Enumerate) { Carrier = enumerate.Carrier }),
        Op.Transact => Origins.Of(step.Subject)
            .SelectMany(origin => Run(null, new Effect(EffectKind.Invoke, origin), isCertain: false))
            .Select(use => use with { Effect = use.Effect with { IsBehindEntry = true } }),
        Op.MayRun kept => Only(new Effect(EffectKind.MayRun) { Carrier = kept.Carrier }),
        Op.Escape escape => Origins.Of(step.Subject).SelectMany(origin => Escapes.Leave(step, escape.How, origin)),
        Op.Act when step.Has(StepTraits.Command) && Enlists => [],
        Op.Act act => Only(new Effect(EffectKind.Act) { Label = act.Method, IsCommand = step.Has(StepTraits.Command) }),
        Op.Detach detach => Only(new Effect(EffectKind.Detach) { Label = detach.Problem }),
        Op.Foreign => Only(new Effect(EffectKind.Foreign)),
        Op.Output output => Only(new Effect(EffectKind.Output) { Label = output.Method }),
        Op.Opaque => Only(new Effect(EffectKind.Unseen, Given(step))
        {
            Type = step.Has(StepTraits.Untracked) ? step.Subject?.Type : null,
        }),
        Op.Store store when !step.Has(StepTraits.Initializes) => Only(new Effect(EffectKind.Store) { Member = store.Member }),
        Op.Append or Op.Mutate or Op.Reorder or Op.Take => Origins.Of(step.Subject).Select(origin => Always(
            new Effect(EffectKind.Mutate, origin is Origin.Named ? origin : Origin.Unknown)
            {
                OnPlainValues = step.Has(StepTraits.HoldsPlainValues),
            })),
        _ => [],
    };

    private IEnumerable<StepEffect> Links(Step write) => write.Member!.Kind == MemberKind.ChildLink
        ? Origins.Of(write.Operands[1]).Select(child => Always(new Effect(EffectKind.Link, child)))
        : [];

    /// <summary>
    /// Nothing is known of what a callback is given, so it counts as unseen code. The schemes that it uses are known.
    /// </summary>
    private IEnumerable<StepEffect> CalledBack(Step call, Dispatch guess)
    {
        var isOwnMaking = call.Subject is not null
            && Origins.Of(call.Subject).Any(origin => origin is Origin.Code or Origin.Holder { Member: null });
        var bodies = guess.Targets
            .Select(target => footprints.Of(target.Procedure))
            .Where(body => !isOwnMaking && body.MayNeedLocks)
            .ToList();
        var types = bodies.SelectMany(body => body.Effects.Keys)
            .Where(effect => effect.NeedsLock && effect.Origin != Origin.Fresh)
            .Select(effect => effect.Type)
            .GroupBy(type => type?.Scheme, (_, same) => same.First())
            .DefaultIfEmpty();
        return bodies.Count == 0
            ? Only(new Effect(EffectKind.Foreign))
            : types.Select(type => Always(new Effect(EffectKind.Unseen) { Type = type, Label = Effect.Callback }));
    }

    /// <inheritdoc cref="EscapeEffects.Escape(Effect)"/>
    public IEnumerable<StepEffect> Escape(Effect escape) => Escapes.Escape(escape);

    /// <summary>
    /// An implementation that can be seen acts only if it changes something, awaits, or calls what cannot be seen.
    /// </summary>
    private IEnumerable<StepEffect> Acts(Step call)
    {
        bool HasEffect(Procedure target) => target.IsAsync || footprints.Of(target).Effects.Keys.Any(effect => effect.Kind
            is EffectKind.Store or EffectKind.Output or EffectKind.Act or EffectKind.Unseen or EffectKind.Invoke
            || effect is { Kind: EffectKind.Mutate, Origin: Origin.Named });

        var acts = call.Has(StepTraits.MayAct) && (call.Op is Op.Invoke
            ? Origins.Of(call.Subject).Any(origin => origin is not Origin.Code)
            : call.Callee!.Dispatch is var (targets, unseen)
                && (unseen == Unseen.Body
                    || targets.IsEmpty
                    || targets.Any(target => !target.IsJoined && HasEffect(target.Procedure))));
        return acts
            ? [Always(new Effect(EffectKind.Act) { Label = call.Callee?.Name ?? call.Site.Subject ?? "the delegate" })]
            : [];
    }

    private static StepEffect Always(Effect effect) => new(effect, IsCertain: true);

    private static StepEffect[] Only(Effect effect) => [Always(effect)];

    private static Origin? Given(Step call) =>
        call.PassesHandle ? Origin.Handle : call.PassesResourceOrHandle ? Origin.Unknown : null;

    private static StepEffect[] Hidden(Step call) => call.Callee!.Dispatch.Unseen switch
    {
        Unseen.Nothing => [],
        Unseen.Inert => [Always(new Effect(EffectKind.Foreign))],
        _ when call.Has(StepTraits.HasContract) && Given(call) != Origin.Handle => Only(new Effect(EffectKind.Unseen)),
        _ => Only(new Effect(EffectKind.Unseen, Given(call))),
    };

    private IEnumerable<StepEffect> Called(Step call)
    {
        var dispatch = call.Callee!.Dispatch;
        var isCertain = dispatch is { Targets.Length: 1, Unseen: Unseen.Nothing };
        var uses = dispatch.Targets.SelectMany(target => Inline(call, target, isCertain));
        var schemeVaries = dispatch.Targets.Length > 1
            && dispatch.Targets.Select(SchemesOf).Where(schemes => schemes != 0).Distinct().Count() > 1;
        return schemeVaries
            ? uses.Select(use => use with { Effect = use.Effect with { SchemeVaries = true } })
            : uses;
    }

    private int SchemesOf(Target target) => footprints.Of(target.Procedure).Effects.Keys
        .Aggregate(0, (all, effect) => effect.Scheme is { } scheme ? all | (1 << ((int)scheme & 15)) : all);

    private bool NeedsLockBeforehand(Step require)
    {
        static bool OnlyAccesses(Footprint body) =>
            body.IsSelfContained && !body.Has(EffectKind.Store) && !body.Has(EffectKind.Mutate) && body.Has(EffectKind.Access);

        return require.Has(StepTraits.HasContract)
            && (require.Subject?.Type.IsKeyed == true
                || require.Callee?.Dispatch is not { Unseen: Unseen.Nothing } dispatch
                || !dispatch.Targets.All(target => OnlyAccesses(footprints.Of(target.Procedure))));
    }

    /// <summary>A mode that only shows at run time counts as the strongest.</summary>
    private Mode ModeOf(Step call) => constants[call.Operands.ElementAtOrDefault(1)].ToList() switch
    {
        [{ Op: Op.Constant { Value: >= 0 and < ModeTable.Count - 1 and var mode } }] => (Mode)(mode + 1),
        _ => Mode.X,
    };

    private IEnumerable<StepEffect> On(Step step, Effect effect)
    {
        var origins = Origins.Of(step.Subject).Where(origin => origin is not Origin.Holder).ToList();
        return origins.Select(origin =>
            Restate(step, effect with { Origin = origin, Type = step.Subject?.Type }, origins.Count == 1));
    }

    private static StepEffect Restate(Step? step, Effect effect, bool isCertain, bool wasPlural = false) => new(
        effect,
        isCertain
            && effect.Origin is not Origin.Named { IsPartial: true }
            && (wasPlural || effect.Path?.IsPlural != true || step?.Has(StepTraits.ConditionalInLoop) != true));

    private IEnumerable<StepEffect> Run(Step step, Effect run)
    {
        var origins = Origins.Of(step.Subject);
        var isQuery = run.Kind == EffectKind.Enumerate;

        // A query's own code enumerates its source, and says what that is.
        run = isQuery && origins.Any(origin => origin is Origin.Code) ? run with { Carrier = null } : run;
        var isCertain = isQuery || origins.Length == 1;
        return origins.SelectMany(origin => Run(isQuery ? null : step, run with { Origin = origin }, isCertain));
    }

    /// <summary>Code that is known is followed. What a parameter holds is left to the callers.</summary>
    private IEnumerable<StepEffect> Run(Step? call, Effect run, bool isCertain)
    {
        var given = call is null ? null : Given(call);
        return run.Origin switch
        {
            Origin.Code code =>
                call is not null || entered.Add((code.Procedure, isCertain))
                    ? Inline(call, new Target(code.Procedure), isCertain)
                    : [],
            Origin.Named { Path: AccessPath.Root } => Only(run with { Type = given == Origin.Handle ? TypeKey.Handle : null }),
            _ when run.Kind == EffectKind.Invoke =>
                Only(new Effect(EffectKind.Unseen, given) { Label = Effect.Delegate, Carrier = run.Carrier }),
            Origin.Holder or Origin.Named { Path: AccessPath.Field { Member.Type.IsLazy: false } } => [],
            _ when run.Carrier is null => [],
            _ => Only(new Effect(EffectKind.MayRun) { Carrier = run.Carrier, Member = (run.Path as AccessPath.Field)?.Member }),
        };
    }

    /// <summary>
    /// Whether a path goes through a member that only one of many overriding classes has. The caller could not spell it, and in a
    /// composite such paths multiply.
    /// </summary>
    private static bool IsLostInTheCrowd(Step? call, Target target, AccessPath? path) =>
        call?.Callee is { Dispatch.Targets.Length: > Limits.NamedOverrides, Symbol.ContainingType: { } declared }
        && path is not null
        && path.Parts.Any(part => part is AccessPath.Field { Owner: AccessPath.Root root, Member.Symbol.ContainingType: var owner }
            && root.Variable == target.Procedure.Parameters[0] && !declared.SelfAndBases().Any(level => level.Is(owner)));

    private IEnumerable<StepEffect> Inline(Step? call, Target target, bool isCertain)
    {
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        var callee = target.Procedure;
        if (target.IsJoined && callee.Options is { InferLocks: false })
        {
            yield return Always(new Effect(EffectKind.NoInference));
        }

        if (target.IsJoined && callee.IsAsync)
        {
            yield return Always(new Effect(EffectKind.Foreign));
        }

        foreach (var entry in footprints.Of(callee).Effects.ToList())
        {
            var effect = entry.Key;
            footprints.Budget.Spend(4);
            if (effect.IsCommand && Enlists)
            {
                continue;
            }

            if (callee.Options is not null && AnswersFor(target, effect))
            {
                continue;
            }

            if (effect.Kind is EffectKind.Output or EffectKind.Act && call?.Has(StepTraits.HasContract) == true)
            {
                continue;
            }

            foreach (var use in ForCaller(call, target, AcrossCall(call, target, effect), isCertain && entry.Value))
            {
                yield return use;
            }
        }
    }

    /// <summary>The effects that a transaction method answers for itself.</summary>
    private static bool AnswersFor(Target target, Effect effect) => effect.Kind switch
    {
        EffectKind.Output or EffectKind.Wait => true,
        EffectKind.Escape => effect.Origin is not Origin.Named,
        EffectKind.Block => target.Procedure.IsAsync,
        EffectKind.Detach => target.Procedure.IsAsync || !effect.NeedsFlow || target.IsJoined,
        _ => false,
    };

    /// <summary>What is left of a callee's effect outside the call, still in the callee's terms.</summary>
    private Effect AcrossCall(Step? call, Target target, Effect effect)
    {
        // A lock taken before the call would be on what the name meant then.
        if (effect is { Kind: EffectKind.Contract, Path: { } named } && footprints.Of(target.Procedure).MayChange(named))
        {
            effect = effect with { Origin = Origin.Unknown };
        }

        if (effect.NeedsLock && IsLostInTheCrowd(call, target, effect.Path))
        {
            effect = effect with { Origin = Origin.Unknown };
        }

        return !target.IsJoined ? effect : effect with
        {
            IsBehindEntry = true,
            IsAwaited = effect.IsAwaited || target.Procedure.IsAsync,
            Kind = effect.Kind == EffectKind.Contract ? EffectKind.Access : effect.Kind,
        };
    }

    private IEnumerable<StepEffect> ForCaller(Step? call, Target target, Effect effect, bool isCertain)
    {
        if (effect.Origin is null)
        {
            return [new StepEffect(effect, isCertain)];
        }

        var origins = Origins.Substitute(effect.Origin, call, target)
            .Where(origin => origin is not Origin.Holder || effect.Kind == EffectKind.Escape)
            .ToList();
        var argument = effect.Type is { IsResource: true, Scheme: null } && effect.Path is AccessPath.Root root
            ? call?.Operands.ElementAtOrDefault(target.OperandFor(target.Procedure.Parameters.IndexOf(root.Variable)))
            : null;
        var type = argument?.Type ?? effect.Type;
        var entersCode = effect.Kind == EffectKind.Enumerate && origins.Exists(origin => origin is Origin.Code);
        var carrier = entersCode ? null : effect.Carrier;
        var wasPlural = effect.Path?.IsPlural == true;
        return origins.SelectMany(origin => effect.Kind switch
        {
            EffectKind.Invoke when origin is not Origin.Code && effect.Type == TypeKey.Handle =>
                origin is Origin.Named { Path: AccessPath.Root }
                    ? Only(effect with { Origin = origin })
                    : Only(new Effect(EffectKind.Unseen, Origin.Handle)),
            EffectKind.Invoke or EffectKind.Enumerate =>
                Run(null, new Effect(effect.Kind, origin) { Carrier = carrier }, isCertain: false),
            EffectKind.Escape => Escape(effect with { Origin = origin }),
            EffectKind.Detach => Escapes.Detach(origin, effect.Ticks),
            _ => [Restate(call, effect with { Origin = origin, Type = type }, isCertain && origins.Count == 1, wasPlural)],
        });
    }
}
