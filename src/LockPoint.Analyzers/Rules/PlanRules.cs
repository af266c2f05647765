using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;

namespace LockPoint.Analyzers.Rules;

/// <summary>What a transaction's plan leaves unmet, where no accessor can make up for it.</summary>
internal sealed class PlanRules(Analysis analysis, Root root, Lazy<PlanResult> planned)
{
    private readonly Footprint footprint = analysis.Footprints.Of(root.Procedure);
    private Verdict? afterEntry;

    private PlanResult Result => planned.Value;

    private Verdict AfterEntry =>
        afterEntry ??= analysis.VerdictOn(root with { Entry = EntrySteps.Of(root.Procedure, Result.OnEntry, analysis.Code.Keys) })!;

    private bool MustBeMet => root.LocksOnEntry
        || ((root.Options.InferLocks || root.Options.Protocol == Protocol.ConservativeTwoPhase)
            && (root.IsAsync || footprint.Has(EffectKind.Contract))
            && (root.Options.AllowsLockCalls || root.Options.Protocol == Protocol.TwoVersionLocking));

    public IEnumerable<Finding> Check()
    {
        IEnumerable<Finding> unmet = MustBeMet ? [.. AsEmitted(), .. root.LocksOnEntry ? OutsideTheSet() : ContractsAndWaits()] : [];
        return unmet.Concat(footprint.Has(EffectKind.Act) ? Result.Repeated.Select(Repeated) : []);
    }

    /// <summary>Whether an access only seems uncovered: its lock call comes later, but a conservative plan takes it on entry.</summary>
    public bool IsMetOnEntry(Finding finding) => root.LocksOnEntry && finding.Rule == Descriptors.NotCovered
        && !AfterEntry.Findings.Exists(late => late.Offender == finding.Offender || late.Rule == Descriptors.Unproved);

    private IEnumerable<Finding> AsEmitted()
    {
        var site = new Site(root.Procedure.Syntax);
        if (root.Kind == RootKind.Method && Result.Plan.Digest is { } digest
            && EntryPoints.GeneratedText(root.Procedure.Symbol!)?.Contains(digest) == false)
        {
            yield return new Finding(Descriptors.Unproved, site,
                "its locks were planned without what another generator writes; put that in a local of a stated type first");
        }

        var locks = Result.Plan.Calls.SelectMany(call => call.Locks);
        if (locks.FirstOrDefault(needed => needed.Name.RunsAhead is not null) is { Name: var name })
        {
            yield return new Finding(Descriptors.Unproved, site,
                $"to lock '{name.Display}' ahead of its use, the plan may run {name.RunsAhead} early or twice; "
                + "pass the resources in an array");
        }
    }

    /// <summary>A footprint cannot say which path a need is on, or what a name means by then. The solver can.</summary>
    private IEnumerable<Finding> OutsideTheSet() => Result.Unmet.IsEmpty
        ? []
        : AfterEntry.Findings.Where(finding => finding.Rule == Descriptors.NotNamedOnEntry || finding.Rule == Descriptors.Unproved);

    private IEnumerable<Finding> ContractsAndWaits()
    {
        // A derived class runs an overridable method as written, in case it has overridden it.
        var unmet = root.Kind != RootKind.Method ? AsWritten() : Result.Unmet
            .Concat(root.Procedure.Symbol!.CanBeOverridden() ? AsWritten().Where(need => need.Effect.Kind == EffectKind.Contract) : []);
        var named = new HashSet<(Origin?, string?)>();
        foreach (var (step, effect) in unmet.Where(need => IsAllowed(need.Effect)).OrderBy(need => need.Step.Index))
        {
            var name = EffectRules.NameOf(step, effect);
            if (effect.Kind == EffectKind.Contract)
            {
                yield return new Finding(Descriptors.NotCovered, step.Site, name, effect.Mode.LongName(), effect.Label)
                {
                    Mode = effect.Mode,
                };
            }
            else if (root.IsAsync && !effect.IsAwaited && !IsOnListInUse(effect) && named.Add((effect.Origin, name)))
            {
                yield return new Finding(Descriptors.BlockingWait, step.Site, name, HowToAwait(step, effect));
            }
        }
    }

    /// <summary>A node is all but surely in a list that the body names, and whose lock the plan awaits.</summary>
    private bool IsOnListInUse(Effect effect) => effect.Type == TypeKey.ListOfNode
        && footprint.Effects.Keys.Any(other => other is { Type.IsCollection: true, Path: not null } && other.Mode.Includes(effect.Mode));

    /// <summary>What the transaction may not do at all has been reported as that.</summary>
    private bool IsAllowed(Effect effect) =>
        effect.SchemeOtherThan(root.Options.Scheme, analysis.Code.Hierarchy) is null && !EffectRules.IsRefusedCall(effect, root.Options);

    private IEnumerable<UnmetNeed> AsWritten()
    {
        var (effects, verdict) = (new StepEffects(analysis.Footprints, root.Procedure), analysis.VerdictOn(root));
        bool TakesLock(Effect effect) => effect.NeedsLock && effect.Origin != Origin.Fresh
            && (effect is not { Kind: EffectKind.Access, Mode: Mode.S } || root.Options.Isolation != Isolation.ReadUncommitted);

        return root.Procedure.Steps.SelectMany(step => effects.Of(step).Select(use => new UnmetNeed(step, use.Effect)))
            .Where(need => TakesLock(need.Effect) && verdict?.LeavesUnmet(need.Step, need.Effect.Kind == EffectKind.Contract) != false);
    }

    private string HowToAwait(Step step, Effect effect)
    {
        if (effect.Type == TypeKey.ListOfNode)
        {
            return "use the node's list by its name in this method, or await LockAllAsync on it first";
        }

        var isKey = effect.Type == TypeKey.DictionaryKey;
        if (root.Kind == RootKind.Method && !footprint.HasLockCalls)
        {
            return isKey && step.Op is Op.Call
                ? "pass the key as a plain argument, and keep the collection where this method can name it; "
                    + "or make the helper an async [Transaction] method, and await its entry point"
                : $"put the {(isKey ? "collection and the key" : "resource")} in a local variable in an earlier statement "
                    + "of an async method, and use it where an await is allowed";
        }

        var call = isKey ? "LockKeyAsync or LockRangeAsync" : effect.Type?.IsCollection == true ? "LockAllAsync" : "LockAsync";
        return root.Options.AllowsLockCalls ? $"await {call} on it first" : "make this a [Transaction] method, whose plan awaits it";
    }

    private Finding Repeated(RepeatedAct act)
    {
        var reason = act.Wait is null
            ? $", since under Protocol.{root.Options.Protocol} a commit can fail; move it into BeforeCommit or OnCommit"
            : act.Wait.Effect.IsWaitUntil ? ", since WaitUntil runs the body again; move it after the wait, or into BeforeCommit"
            : $", since a lock on '{EffectRules.NameOf(act.Wait.Step, act.Wait.Effect)}' is taken after it; "
                + "name or lock that first, or move the call out of the body";
        return new Finding(Descriptors.RepeatedOutput, act.Step.Site, act.Label, reason) { Cause = act.Wait?.Step.Site };
    }
}
