using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;

namespace LockPoint.Analyzers.Rules;

/// <summary>Judges one transaction: by its paths, by its footprint, and by what its plan leaves unmet.</summary>
internal sealed class TransactionRules(Analysis analysis, Root root, Site? call, Reporter reporter)
{
    private readonly Footprint footprint = analysis.Footprints.Of(root.Procedure);
    private readonly Verdict? verdict = analysis.VerdictOn(root);

    private PlanResult? plan;

    private PlanResult Plan => plan ??= root.Kind == RootKind.Method ? Planner.For(analysis, root.Procedure) : Planner.AsWritten(analysis, root);

    private bool IsAsync => root.Procedure.IsAsync || root.Procedure.Symbol?.ReturnType.IsTask() == true;

    /// <param name="analysis">The analysis.</param>
    /// <param name="root">The transaction.</param>
    /// <param name="call">The call of <c>Run</c> that starts it, if it has no entry point.</param>
    /// <param name="order">Collects the orders in which locks are taken.</param>
    /// <param name="reporter">Collects the findings.</param>
    public static void Check(Analysis analysis, Root root, Site? call, LockOrderRules order, Reporter reporter)
    {
        var rules = new TransactionRules(analysis, root, call, reporter);
        rules.CheckPaths(order);
        rules.CheckEffects();
        rules.CheckPlan();
        rules.CheckUses();
    }

    private static string NameOf(Step step, Effect effect) => step.Op is Op.Call or Op.Invoke or Op.Enumerate or Op.Transact ? effect.Type?.Name ?? "the resource" : step.Site.Subject ?? effect.Type?.Name ?? "the resource";

    private void Report(DiagnosticDescriptor rule, Site site, params string[] arguments) => Report(new Finding(rule.Id, site, arguments));

    /// <summary>Code that stands in another member is reported at the call that runs it.</summary>
    private void Report(Finding finding) =>
        reporter.Add(call is null || (finding.Site.Syntax is { } syntax && syntax.SyntaxTree == call.Syntax!.SyntaxTree && root.Procedure.Enclosing is not null) ? finding : finding with { Site = call });

    private void CheckPaths(LockOrderRules order)
    {
        if (verdict is null)
        {
            return;
        }

        var direct = verdict.Findings.Where(finding => finding.Trail.Count == 1).Select(finding => (finding.Rule, finding.Offender)).ToImmutableHashSet();
        foreach (var finding in verdict.Findings.Where(finding => finding.Trail.Count <= 1 || !(direct.Contains((finding.Rule, finding.Offender)) || IsReportedInCallee(finding))))
        {
            Report(finding);
        }

        // An entry point tells the runtime to keep its locks longer; nothing else can.
        if (verdict is { AliasHazard: { } hazard, IsClean: true } && (root.Kind != RootKind.Method || root.Procedure.Symbol!.CanBeOverridden()))
        {
            Report(hazard);
        }

        order.Add(root.Procedure.Outermost.Symbol is { } method ? $"{method.ContainingType.Name}.{method.Name}" : root.Procedure.Outermost.Name, verdict.Order);
    }

    private bool IsReportedInCallee(Finding finding) => finding.Through.Any(callee => callee != root.Procedure && callee.Syntax is not null
        && analysis.VerdictOn(new Root(callee, callee.Options!, RootKind.Method))?.Findings
            .Exists(own => own.Rule == finding.Rule && own.Offender == finding.Offender) == true);

    private void CheckEffects()
    {
        bool IsForeignScheme(Effect effect) => effect is { Kind: <= EffectKind.Acquire or EffectKind.Unseen, Type.Scheme: { } scheme } && scheme != root.Options.Scheme && effect.Origin != Origin.Fresh;
        var isConservative = root is { Kind: RootKind.Method, Options.Protocol: Protocol.ConservativeTwoPhase };
        if (!footprint.Effects.Keys.Any(effect => IsForeignScheme(effect) || IsRefusedCall(effect)
            || effect.Kind is EffectKind.Escape or EffectKind.Output or EffectKind.Detach
            || (IsAsync && effect is { Kind: EffectKind.Block } or { Kind: EffectKind.Unseen, Type.IsDictionary: true }))
            && footprint.Returns.Count == 0
            && !root.Procedure.Parameters.Exists(parameter => parameter?.IsByReference == true))
        {
            return;
        }

        var effects = new StepEffects(analysis.Footprints, root.Procedure);
        var foreignTypes = new HashSet<TypeKey?>();
        var unproved = new HashSet<Step>();
        foreach (var (step, effect) in root.Procedure.Steps.SelectMany(step => effects.Of(step).Select(use => (step, use.Effect))))
        {
            if (IsForeignScheme(effect) && effect.SchemeVaries && effects.Of(step).Any(use => use.Effect.SchemeVaries && use.Effect.Type?.Scheme == root.Options.Scheme))
            {
                if (unproved.Add(step))
                {
                    Report(Descriptors.Unproved, step.Site, $"the call may also reach '{effect.Type!.Name}', which has Scheme.{effect.Type.Scheme}");
                }
            }
            else if (IsForeignScheme(effect))
            {
                var isDictionary = effect.Type!.IsDictionary || effect.Type == TypeKey.DictionaryKey;
                if (foreignTypes.Add(isDictionary ? TypeKey.Dictionary : effect.Type))
                {
                    var remedy = $"{(isDictionary ? "guarded dictionaries have no other scheme, so " : "")}use {TransactionOptions.ProtocolsOf(effect.Type.Scheme!.Value)}";
                    Report(Descriptors.WrongScheme, step.Site, NameOf(step, effect), effect.Type.Scheme.ToString(), root.Options.Protocol.ToString(), remedy);
                }
            }
            else if (IsRefusedCall(effect))
            {
                ReportRefusedCall(step, effect);
            }
            else if (effect is { Kind: EffectKind.Unseen, Type.IsDictionary: true, IsAwaited: false } && IsAsync && !footprint.HasLockCalls)
            {
                Report(Descriptors.BlockingWait, step.Site, "a dictionary behind an interface", "use it by its own type, or await LockAllAsync on it first");
            }
            else if (effect is { Kind: EffectKind.Escape, Origin: not Origin.Named })
            {
                ReportEscape(step.Site, effect);
            }
            else if (effect.Kind == EffectKind.Output && !isConservative)
            {
                Report(Descriptors.RepeatedOutput, step.Site, effect.Label, " and not undone by a rollback; move it into OnCommit");
            }
            else if (effect.Kind == EffectKind.Detach && (IsAsync || !effect.NeedsFlow))
            {
                Report(Descriptors.DetachedWork, step.Site, effect.Label);
            }
            else if (effect.Kind == EffectKind.Block && IsAsync && !isConservative && root.Options.AllowsLockCalls)
            {
                Report(Descriptors.BlockingWait, step.Site, step.IsLockCall ? step.Site.Subject ?? "the lock" : "a lock", step.IsLockCall ? $"await {(step.Label.Length > 0 ? step.Label : step.Op)}Async instead" : "make the helper async, and await its lock calls");
            }
        }

        var results = root.Procedure.Steps.Where(step => step.Op == Op.Return).Select(step => step.Subject).Concat(root.Procedure.Parameters.Where(parameter => parameter?.IsByReference == true)).ToImmutableHashSet();
        foreach (var step in root.Procedure.Steps.Where(step => step.Op == Op.Copy && results.Contains(step.Target)))
        {
            foreach (var (escape, _) in effects.Origins.Of(step).SelectMany(origin => effects.Escape(new Effect(EffectKind.Escape, origin) { Label = "in the result, to run after the commit" })).Where(use => use.Effect.Origin is not Origin.Named))
            {
                ReportEscape(step.Site, escape);
            }
        }
    }

    private bool IsRefusedCall(Effect effect) => root.Options.AllowsLockCalls
        ? root.Options.Protocol == Protocol.Tree && effect is { Kind: EffectKind.Acquire, Label: "LockAll" or "LockAllAsync" }
        : effect.Kind is EffectKind.Acquire or EffectKind.Release or EffectKind.Contract;

    private void ReportRefusedCall(Step step, Effect effect) => Report(
        Descriptors.NoLockCalls,
        step.Site,
        root.Options.AllowsLockCalls ? "Several nodes are locked at once"
        : effect.Kind == EffectKind.Contract ? $"'{effect.Label}' requires a lock for more than guarded accesses"
        : effect.Kind == EffectKind.Acquire ? "A lock is taken by hand" : "A lock is released by hand",
        root.Options.Protocol.ToString(),
        root.Options.AllowsLockCalls ? "lock each under its parent" : "drop the call, or use a two-phase protocol and resources");

    private void ReportEscape(Site site, Effect escape) =>
        Report(Descriptors.Escapes, site, escape.Origin == Origin.Handle ? "The transaction" : "Code that needs the transaction", escape.Label);

    private void CheckPlan()
    {
        var isConservative = root.Options.Protocol == Protocol.ConservativeTwoPhase;
        if (!root.Options.InferLocks && !isConservative || !(IsAsync || footprint.Has(EffectKind.Contract) || isConservative)
            || !(root.Options.AllowsLockCalls || root.Options.Protocol == Protocol.TwoVersionLocking))
        {
            return;
        }

        if (root.Kind == RootKind.Method && Plan.Plan.Digest is { } digest
            && EntryPoints.GeneratedText(root.Procedure.Symbol!)?.Contains(digest) == false)
        {
            const string Reason = "its locks were planned without what another generator writes; put that in a local of a stated type first";
            Report(Descriptors.Unproved, new Site(root.Procedure.Syntax), Reason);
        }

        var effects = new StepEffects(analysis.Footprints, root.Procedure);
        var asWritten = root.Procedure.Steps.SelectMany(step => effects.Of(step).Where(use => use.Effect.NeedsLock && use.Effect.Origin != Origin.Fresh).Select(use => new UnmetNeed(step, use.Effect)))
            .Where(need => need.Effect is not { Kind: EffectKind.Access, Mode: Mode.S } || root.Options.Isolation != Isolation.ReadUncommitted)
            .Where(need => verdict is null || (need.Effect.Kind == EffectKind.Contract ? verdict.UnmetContracts.Contains(need.Step) : verdict.OnDemand.ContainsKey(need.Step)));

        // A derived class runs an overridable method as written, in case it has overridden it.
        var unmet = root.Kind != RootKind.Method ? asWritten : Plan.Unmet
            .Concat(root.Procedure.Symbol!.CanBeOverridden() && !isConservative ? asWritten.Where(need => need.Effect.Kind == EffectKind.Contract) : []);
        var named = new HashSet<(Origin?, string?)>();
        foreach (var (step, effect) in unmet.Where(need => (need.Effect.Type?.Scheme is not { } scheme || scheme == root.Options.Scheme) && !IsRefusedCall(need.Effect)).OrderBy(need => need.Step.Index))
        {
            var name = NameOf(step, effect);
            if (isConservative && root.Kind == RootKind.Method)
            {
                if (named.Add((effect.Origin, name)))
                {
                    ReportUnnamed(step, effect, name);
                }
            }
            else if (effect.Kind == EffectKind.Contract)
            {
                Report(new Finding(Descriptors.NotCovered.Id, step.Site, name, effect.Mode.LongName(), effect.Label) { Mode = effect.Mode });
            }
            else if (IsAsync && !effect.IsAwaited && named.Add((effect.Origin, name)))
            {
                var isKey = effect.Type == TypeKey.DictionaryKey;
                Report(Descriptors.BlockingWait, step.Site, name, root.Kind == RootKind.Method && !footprint.HasLockCalls
                    ? isKey && step.Op == Op.Call ? "pass the key as a plain argument, and keep the dictionary where this method can name it; or make the helper an async [Transaction] method, and await its entry point"
                    : $"put the {(isKey ? "dictionary and the key" : "resource")} in a local variable in an earlier statement of an async method, and use it where an await is allowed"
                    : !root.Options.AllowsLockCalls ? "make this a [Transaction] method, whose plan awaits it"
                    : $"await {(isKey ? "LockKeyAsync or LockRangeAsync" : effect.Type?.IsDictionary == true ? "LockAllAsync" : "LockAsync")} on it first");
            }
        }
    }

    private void CheckUses()
    {
        var uses = analysis.Usages.Within(root.Procedure);
        var hasContract = root.Procedure.Symbol is { } method && !analysis.Code.ContractsOf(method).IsEmpty;
        var findings = (hasContract ? [] : UnguardedStateRules.Check(analysis.Code, root.Procedure, uses))
            .Concat(SetUpRules.Check(root.Procedure, footprint, uses, () => Plan.Plan.MarksHandOvers))
            .Concat(footprint.Has(EffectKind.Act) ? Plan.Repeated.Select(Repeated) : []);
        foreach (var finding in findings)
        {
            Report(finding);
        }
    }

    private Finding Repeated(RepeatedAct act)
    {
        var reason = act.Wait is null
            ? $", since under Protocol.{root.Options.Protocol} a commit can fail; move it into OnCommit"
            : $", since a lock on '{NameOf(act.Wait.Step, act.Wait.Effect)}' is taken after it; name or lock that first, or move the call out of the body";
        return new Finding(Descriptors.RepeatedOutput.Id, act.Step.Site, act.Label, reason) { Cause = act.Wait?.Step.Site };
    }

    private void ReportUnnamed(Step step, Effect effect, string name)
    {
        var ancestors = new List<TypeKey>();
        for (var type = effect.Type?.Parent?.Type; type is not null && !ancestors.Contains(type); type = type.Parent?.Type)
        {
            ancestors.Add(type);
        }

        if (effect.NeedsLock && footprint.Effects.Keys.Any(other => other is { Kind: EffectKind.Acquire, Type: { } type } && other.Mode.OnDescendants().Includes(effect.Mode) && ancestors.Exists(type.MayOverlap)))
        {
            Report(Descriptors.Unproved, step.Site, $"nothing shows whether a lock taken on entry covers '{name}'");
        }
        else
        {
            Report(Descriptors.NotNamedOnEntry, step.Site, name, effect.Type == TypeKey.DictionaryKey ? "pass the key, or a list of keys, as an argument, or lock the whole dictionary" : "pass it, or a list that holds it, as an argument");
        }
    }
}
