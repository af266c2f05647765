using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>Walks a body forwards to a fixed point, and lets a subclass say what goes into each gap.</summary>
internal abstract class BodyPlanner
{
    private readonly SyntaxNode body;
    private readonly SemanticModel model;
    private readonly Budget budget;
    private readonly Dictionary<(AccessPath, Gap?), ResourceName?> names = [];
    private readonly Dictionary<Stop, List<RepeatedAct>> repeated = [];

    protected BodyPlanner(Analysis analysis, Procedure procedure, SyntaxNode body, Scheme scheme)
    {
        this.body = body;
        budget = analysis.Code.Budget;
        Procedure = procedure;
        model = analysis.Code.ModelOf(body.SyntaxTree);
        var footprint = analysis.Footprints.Of(procedure);
        var isOptional = !footprint.Has(EffectKind.Contract) && !footprint.HasLockCalls;
        Namer = new Namer(analysis, procedure.Symbol!, body, isOptional);
        Graph = new StatementGraph(body);
        Happenings = new Happenings(procedure, analysis.Footprints, analysis.Code.Compilation);
        Happenings.Fill(Graph);
        Outlooks = Outlook.Of(Graph, scheme, budget);
    }

    public List<UnmetNeed> Unmet { get; } = [];

    public IEnumerable<RepeatedAct> Repeated =>
        repeated.Values.SelectMany(acts => acts).GroupBy(act => act.Step, (_, same) => same.First());

    protected Procedure Procedure { get; }

    protected StatementGraph Graph { get; }

    protected Happenings Happenings { get; }

    protected Dictionary<Stop, Outlook> Outlooks { get; }

    /// <summary>Whether a plan's lock on each element of a collection is sure to be taken, as a contract needs.</summary>
    protected virtual bool LocksCollections => false;

    private Namer Namer { get; }

    /// <param name="start">What is held on entry.</param>
    /// <param name="canInsert">False to find only what is unmet.</param>
    public ImmutableArray<Insertion> Run(Holdings start, bool canInsert)
    {
        var arrivals = new Dictionary<Stop, Holdings> { [Graph.Entry] = start };
        var calls = new Dictionary<Stop, List<PlannedCall>>();
        var dirty = new HashSet<Stop> { Graph.Entry };
        var unmet = new Dictionary<Stop, List<UnmetNeed>>();
        while (dirty.Count > 0)
        {
            foreach (var stop in Graph.Stops.Where(dirty.Remove))
            {
                budget.Spend(1 + ((arrivals[stop].Maybe.Count + Outlooks[stop].May.Count) / 4));
                var held = arrivals[stop].Clone();
                repeated[stop] = [];
                if (stop.Gap is not null && canInsert)
                {
                    Fill(stop, held, calls[stop] = []);
                    NoteWaitsOfPlan(stop, arrivals[stop], calls[stop]);
                }

                unmet[stop] = Pass(stop, held);
                if (Procedure.IsAsync
                    && calls.TryGetValue(stop, out var waits)
                    && waits.Exists(call => call.Kind < CallKind.Release)
                    && !AwaitRules.CanAwait(stop.Gap!, model))
                {
                    calls[stop] = [.. waits.Select(call => call with { Blocks = true })];
                    unmet[stop].AddRange(Outlook.Immediate(stop).OfType<Happening.Need>().Take(1)
                        .Select(need => new UnmetNeed(need.Step, need.Effect with { Kind = EffectKind.Access })));
                }

                foreach (var next in stop.Successors)
                {
                    if (!arrivals.TryGetValue(next, out var known))
                    {
                        arrivals[next] = held.Clone();
                        dirty.Add(next);
                    }
                    else if (known.Meet(held))
                    {
                        dirty.Add(next);
                    }
                }
            }
        }

        Unmet.AddRange(unmet.Values.SelectMany(needs => needs));
        return [.. calls.Where(gap => gap.Value.Count > 0).Select(gap => Insertion.At(gap.Key.Gap!, body, gap.Value))
            .OrderBy(insertion => insertion.Offset)];
    }

    public ResourceName? Name(AccessPath path, Gap? gap)
    {
        if (!names.TryGetValue((path, gap), out var name))
        {
            var lookups = path.Parts.OfType<AccessPath.At>().Where(Happenings.KeepsItsMeaning).Reverse()
                .Select(lookup => Namer.TextOf(lookup, gap)).OfType<string>();
            names[(path, gap)] = name = Namer.Name(path, gap) is { } spelled ? spelled with { Lookups = [.. lookups] } : null;
        }

        return name;
    }

    protected static string List(IEnumerable<PlannedLock> locks) =>
        string.Join(", ", locks.Select(planned => planned.Name.Display));

    /// <summary>One lock for each path, in a mode that meets all its needs. Each must have a name in the gap.</summary>
    protected ImmutableArray<PlannedLock> LocksFor(IEnumerable<Happening.Need> needs, Stop gap) =>
    [
        .. needs.GroupBy(need => need.Path!, need => need.Mode).Select(modes =>
            new PlannedLock(Name(modes.Key, gap.Gap)!, modes.Aggregate(Mode.None, (all, mode) => all.Join(mode)))),
    ];

    /// <summary>Chooses the calls for a gap, and updates what is held.</summary>
    protected abstract void Fill(Stop gap, Holdings held, List<PlannedCall> calls);

    protected abstract bool IsMet(Happening.Need need, Holdings held);

    /// <summary>
    /// The locks to keep, or null if one of them cannot be named. A dictionary's use may need more than the lock that
    /// names it.
    /// </summary>
    protected List<PlannedLock>? KeepList(Stop gap, Func<Mode, Mode> mode)
    {
        var outlook = Outlooks[gap];
        PlannedLock? Keep(AccessPath path, Mode needed) =>
            !path.IsPlural && Name(path, gap.Gap) is { Dictionary: null, IsWide: false } name
                ? new PlannedLock(name, mode(needed))
                : null;
        var keep = outlook.May.Select(need => Keep(need.Key, need.Value)).ToList();
        return outlook.NeedsUnnamed || keep.Contains(null)
            ? null
            : [.. keep.OfType<PlannedLock>().OrderBy(planned => planned.Name.Display, StringComparer.Ordinal)];
    }

    /// <summary>
    /// A contract is met by a call that insists, since no accessor will make up for a lock that was skipped.
    /// </summary>
    protected bool TryRequire(Happening.Need need, Stop gap, List<PlannedCall> calls)
    {
        if (need.Path is not { } path
            || Name(path, gap.Gap) is not { MayBeLazy: false } name
            || (path.IsPlural && !(need.IsContract && LocksCollections)))
        {
            return false;
        }

        // How long a read keeps its lock, and what a dictionary's use locks, is for the runtime to say.
        bool IsPlainLock() =>
            name is { Dictionary: null, IsWide: false } && (need.Mode != Mode.S || !Procedure.Options!.ReadsBriefly);
        var kind = !path.IsPlural && (need.IsContract || IsPlainLock()) ? CallKind.Require : CallKind.Acquire;
        bool Suffices(PlannedLock planned) => planned.Name.Display == name.Display && planned.Mode.Includes(need.Mode);
        if (!calls.Exists(call => call.Kind == kind && Suffices(call.Locks[0])))
        {
            var reason = need.IsContract
                ? $"{need.Effect.Label} requires it."
                : $"Awaits the lock that {need.Effect.Label} would block for.";
            calls.Add(new PlannedCall(kind, [new PlannedLock(name, need.Mode, need.Effect.Label)], reason));
        }

        Required.Add(need.Step);
        return true;
    }

    /// <summary>The steps whose needs a required lock meets.</summary>
    protected HashSet<Step> Required { get; } = [];

    private List<UnmetNeed> Pass(Stop stop, Holdings held)
    {
        var unmet = new List<UnmetNeed>();
        foreach (var happening in stop.Happenings)
        {
            if (happening is Happening.Assignment assignment)
            {
                held.Assign(assignment);
            }
            else if (happening is Happening.Need { Effect.NeedsLock: true } need)
            {
                var isMet = IsMet(need, held);
                unmet.AddRange(isMet ? [] : [new UnmetNeed(need.Step, need.Effect)]);
                var waits = !isMet && !IsHeld(need.Path, need.Mode, held);
                NoteWait(stop, held, waits ? new UnmetNeed(need.Step, need.Effect) : null);
                held.Take(need.Path, Normalize(need.Mode), need.IsCertain && !need.IsContract);
            }
            else if (happening is Happening.LockCall { Effect: { Kind: EffectKind.Acquire } locked } call
                && call.Step.Op is not Op.TryLock)
            {
                NoteWait(stop, held, IsHeld(locked.Path, locked.Mode, held) ? null : new UnmetNeed(call.Step, locked));
            }
            else if (happening is Happening.Rerun rerun)
            {
                NoteWait(stop, held, new UnmetNeed(rerun.Step, rerun.Effect));
            }
            else if (happening is Happening.Outside { Effect.Kind: EffectKind.Act } act)
            {
                held.Acts = held.Acts.Add(act);
            }
        }

        return unmet;
    }

    protected virtual bool IsHeld(AccessPath? path, Mode mode, Holdings held) =>
        path is not null && held.ModeOf(path).Includes(mode);

    private void NoteWaitsOfPlan(Stop gap, Holdings before, List<PlannedCall> calls)
    {
        if (!before.Acts.IsEmpty && calls.Exists(call => call.Kind < CallKind.Release))
        {
            var need = Outlook.Immediate(gap).OfType<Happening.Need>()
                .FirstOrDefault(need => !IsHeld(need.Path, need.Mode, before));
            NoteWait(gap, before, need is null ? null : new UnmetNeed(need.Step, need.Effect));
        }
    }

    private void NoteWait(Stop stop, Holdings held, UnmetNeed? wait) =>
        repeated[stop].AddRange(wait is null ? [] : held.Acts.Select(act => new RepeatedAct(act.Step, act.Effect.Label, wait)));

    protected virtual Mode Normalize(Mode mode) => mode;
}
