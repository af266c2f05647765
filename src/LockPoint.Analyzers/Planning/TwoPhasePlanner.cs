using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Plans a two-phase body that has no lock calls: S for reads, X for certain writes, U until a write is certain.
/// </summary>
internal sealed class TwoPhasePlanner(Analysis analysis, Procedure procedure, SyntaxNode body, Protocol protocol, bool awaits)
    : BodyPlanner(analysis, procedure, body, Scheme.TwoPhase)
{
    private readonly Dictionary<AccessPath, Mode> onEntry = [];
    private readonly Dictionary<AccessPath, Mode> throughEntry = [];
    private readonly Footprint footprint = analysis.Footprints.Of(procedure);

    protected override bool LocksCollections => true;

    /// <summary>
    /// Plans the locks that the arguments name. A collection is locked only if the body touches all of it.
    /// </summary>
    public ImmutableArray<PlannedCall> PlanEntry(Holdings held)
    {
        var locks = new List<PlannedLock>();
        var needs = footprint.Effects.Keys.Where(effect => effect.NeedsLock).Select(effect => (effect.Path, effect.Mode));
        var resources = footprint.Effects
            .Where(effect => effect.Key is { NeedsLock: true, Path: not null, Type.Scheme: not Scheme.Tree })
            .GroupBy(effect => effect.Key.Path!, effect => (effect.Key.Mode, IsCertain: effect.Value));
        var scansToCome = resources.Where(resource => IsWide(resource.Key, null) && !resource.Any(use => use.IsCertain))
            .Select(resource => resource.Key);
        foreach (var resource in resources)
        {
            if (Name(resource.Key, null) is { } name
                && (!(resource.Key.IsPlural || name.IsWide || IsKeyOf(scansToCome, resource.Key)) || resource.Any(use => use.IsCertain)))
            {
                var mode = resource
                    .Where(use => use.IsCertain || !name.IsWide)
                    .Aggregate(Mode.None, (all, use) => all.Join(use.IsCertain ? use.Mode : Tentative(use.Mode)));
                onEntry[resource.Key] = mode = WithUpdates(resource.Key, mode, needs);
                held.Take(resource.Key, mode, isCertain: true);
                locks.Add(new PlannedLock(name, mode));
            }
        }

        const string Reason = "Known on entry: taken in the global order, under intention locks.";
        return locks.Count == 0 ? [] : [new PlannedCall(CallKind.Acquire, [.. locks], Reason)];
    }

    protected override bool IsMet(Happening.Need need, Holdings held) =>
        need is { IsContract: true, Path: not null } ? Required.Contains(need.Step) : IsHeld(need.Path, need.Mode, held);

    protected override void Fill(Stop gap, Holdings held, List<PlannedCall> calls)
    {
        var needs = Outlook.Immediate(gap).OfType<Happening.Need>().ToList();
        var isLastChance = Outlook.Immediate(gap).Exists(happening => happening is Happening.Outside);
        Acquire(gap, held, needs, calls, isLastChance);
        var contracts = needs.Where(need => need.IsContract);
        foreach (var contract in contracts.Where(need => IsLockedWhole(need, gap, held) || TryRequire(need, gap, calls)))
        {
            Required.Add(contract.Step);
            held.Take(contract.Path, contract.Mode, isCertain: true);
        }

        if (protocol is Protocol.StrictTwoPhase or Protocol.TwoPhase && Outlooks[gap].HasWork && !gap.Gap!.IsAfter)
        {
            Release(gap, held, calls);
        }
    }

    protected override bool IsHeld(AccessPath? path, Mode mode, Holdings held) =>
        path is not null && ModeOf(path, held).Includes(mode);

    private static Mode Tentative(Mode mode) => mode == Mode.X ? Mode.U : mode;

    /// <summary>
    /// A scan of a dictionary whose keys are also written takes SIX at once: two that each held S would deadlock.
    /// </summary>
    private static Mode WithUpdates(AccessPath path, Mode mode, IEnumerable<(AccessPath? Path, Mode Mode)> needs) =>
        needs.Any(need => need is { Path: AccessPath.Key key, Mode: Mode.X } && key.Dictionary == path)
            ? mode.Join(Mode.IX)
            : mode;

    private bool IsWide(AccessPath path, Gap? gap) => Name(path, gap) is { IsWide: true };

    /// <summary>
    /// A key is not locked ahead of need if a later step may scan its dictionary. The intention lock above the key would stop
    /// another caller's scan, while that caller's stops this one's. Naming is dear, so the dictionaries are listed only for a key.
    /// </summary>
    private bool IsKeyOf(IEnumerable<AccessPath> dictionaries, AccessPath path) => path is AccessPath.Key key
        && dictionaries.Any(scanned => scanned == key.Dictionary
            || Happenings.Expand(scanned).OfType<Origin.Named>().Intersect(Happenings.Expand(key.Dictionary)).Any());

    /// <summary>Whether a collection that cannot have changed has had all its elements locked.</summary>
    private bool IsLockedWhole(Happening.Need need, Stop gap, Holdings held) =>
        need.Path is { IsPlural: true } path
        && !footprint.MayChange(path)
        && Name(path, gap.Gap) is { MayBeLazy: false }
        && ModeOf(path, held).Includes(need.Mode);

    private Mode ModeOf(AccessPath path, Holdings held) =>
        OwnMode(path, held).Join(path is AccessPath.Key key ? OwnMode(key.Dictionary, held).OnDescendants() : Mode.None);

    private Mode OwnMode(AccessPath path, Holdings held)
    {
        if (!throughEntry.TryGetValue(path, out var mode))
        {
            Mode Meet(Mode all, Origin origin) =>
                origin is Origin.Named named && onEntry.TryGetValue(named.Path, out var taken) ? all.Meet(taken) : Mode.None;
            throughEntry[path] = mode = Happenings.Expand(path)
                .Where(origin => origin != Origin.Fresh && origin is not Origin.Holder)
                .Aggregate(Mode.X, Meet);
        }

        return held.ModeOf(path).Join(mode);
    }

    /// <param name="gap">Where.</param>
    /// <param name="held">What is held there.</param>
    /// <param name="needs">What the next statement needs.</param>
    /// <param name="calls">Gets the calls.</param>
    /// <param name="isLastChance">
    /// Whether that statement makes a call which a wait after it could cause to be repeated.
    /// </param>
    private void Acquire(Stop gap, Holdings held, List<Happening.Need> needs, List<PlannedCall> calls, bool isLastChance)
    {
        var outlook = Outlooks[gap];
        var wanted = new List<(AccessPath Path, Mode Mode)>();
        var findsNew = needs.Exists(need => need.Path is { } path && ModeOf(path, held) == Mode.None);
        var ahead = outlook.May.Concat(isLastChance ? outlook.Elements : []);
        var scansToCome = outlook.May
            .Where(need => IsWide(need.Key, gap.Gap) && !ModeOf(need.Key, held).Includes(need.Value))
            .Select(need => need.Key)
            .Where(path => !needs.Exists(need => need.Path == path && (need.IsCertain || awaits)));
        foreach (var (path, strongest) in ahead.Select(need => (need.Key, need.Value)))
        {
            // A write that cannot be awaited where it happens, or a contract, gets its lock even if it may not happen.
            var now = needs.Where(need => need.Path == path).ToList();
            var mode = now.Where(need => need.IsCertain || awaits || need.IsContract).Aggregate(
                isLastChance || outlook.Written?.Contains(path) == true ? strongest : Tentative(strongest),
                (all, need) => all.Join(need.Mode));
            var has = ModeOf(path, held);

            // Under its dictionary's SIX, nobody else can come to write a key.
            mode = mode == Mode.U && path is AccessPath.Key key && OwnMode(key.Dictionary, held) == Mode.SIX ? Mode.S : mode;
            var isDue = isLastChance
                || (path.IsPlural ? now.Exists(need => need.IsCertain || need.IsContract) : has != Mode.None || findsNew);
            if (isDue
                && (isLastChance || now.Count > 0 || !IsKeyOf(scansToCome, path))
                && !has.Includes(mode)
                && !(gap.Gap!.IsAfter && now.Count == 0 && !isLastChance)
                && Name(path, gap.Gap) is { } name)
            {
                mode = name.IsWide && !isLastChance
                    ? now.Where(need => need.IsCertain || awaits).Aggregate(Mode.None, (all, need) => all.Join(need.Mode))
                    : mode;
                var later = outlook.May.Select(need => ((AccessPath?)need.Key, need.Value));
                wanted.AddRange(has.Includes(mode) ? [] : [(path, WithUpdates(path, mode, later))]);
            }
        }

        if (wanted.Count > 0)
        {
            var locks = wanted
                .Select(want => new PlannedLock(Name(want.Path, gap.Gap)!, want.Mode))
                .OrderBy(planned => planned.Name.Display, StringComparer.Ordinal)
                .ToImmutableArray();
            var upgrades = wanted.TrueForAll(want => ModeOf(want.Path, held) != Mode.None);
            var reason = isLastChance ? $"Ahead of a call that a retry would repeat: {List(locks)}."
                : upgrades ? $"Upgrade: {List(locks)} will now be written."
                : $"Known from here on: {List(locks)}.";
            calls.Add(new PlannedCall(CallKind.Acquire, locks, reason));
            wanted.ForEach(want => held.Take(want.Path, want.Mode, isCertain: true));
        }
    }

    private void Release(Stop gap, Holdings held, List<PlannedCall> calls)
    {
        var outlook = Outlooks[gap];
        Mode Needed(AccessPath? path) => path is not null && outlook.May.TryGetValue(path, out var mode) ? mode : Mode.None;
        Mode Kept(AccessPath? path, Mode mode) =>
            protocol == Protocol.TwoPhase ? Needed(path) : Needed(path).Join(mode.WritePart());
        var unnamed = Enumerable.Range(1, ModeTable.Count - 1)
            .Select(mode => (Mode)mode)
            .Where(mode => (held.Unnamed & mode.Bit()) != 0)
            .ToList();
        bool HoldsTooMuch() => held.Maybe.Concat(held.Surely).Any(taken => !Kept(taken.Key, taken.Value).Includes(taken.Value))
            || unnamed.Exists(mode => Kept(null, mode) != mode);
        if (outlook.May.Any(need => !ModeOf(need.Key, held).Includes(need.Value))
            || !HoldsTooMuch()
            || KeepList(gap, mode => mode) is not { } keep)
        {
            return;
        }

        var rest = protocol == Protocol.TwoPhase ? "the other locks go" : "the other read locks go";
        calls.Add(new PlannedCall(CallKind.Release, [.. keep], keep.Count == 0
            ? $"Past the last access: {(protocol == Protocol.TwoPhase ? "every lock goes" : "the read locks go")}, leaf first."
            : $"Past the lock point: only {List(keep)} still needed, so {rest} or weaken, leaf first."));
        held.Unnamed = unnamed.Aggregate(0, (set, mode) => Kept(null, mode) == mode ? set | mode.Bit() : set);
        foreach (var modes in new[] { held.Maybe, held.Surely })
        {
            modes.ToList().ForEach(taken => modes[taken.Key] = taken.Value.Meet(Kept(taken.Key, taken.Value)));
        }
    }
}
