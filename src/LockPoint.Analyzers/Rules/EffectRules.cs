using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Rules;

/// <summary>What a transaction must not do on any path: use another scheme, let its handle escape, block, or act outside.</summary>
internal sealed class EffectRules(Analysis analysis, Root root)
{
    private readonly Footprint footprint = analysis.Footprints.Of(root.Procedure);
    private readonly HashSet<TypeKey> foreignTypes = [];

    /// <summary>What a message calls the resource of an effect.</summary>
    public static string NameOf(Step step, Effect effect) =>
        (step.Op is Op.Running ? null : step.Site.Subject) ?? effect.Type?.Name ?? "the resource";

    public static bool IsRefusedCall(Effect effect, TransactionOptions options) => options.AllowsLockCalls
        ? options.Protocol == Protocol.Tree && effect is { Kind: EffectKind.Acquire, Label: "LockAll" or "LockAllAsync" }
        : effect.Kind is EffectKind.Acquire or EffectKind.Release or EffectKind.Contract;

    public IEnumerable<Finding> Check()
    {
        var results = root.Procedure.Parameters.Where(parameter => parameter?.IsByReference == true).ToList();
        if (!footprint.Effects.Keys.Any(MayBeWrong) && footprint.Returns.Count == 0 && results.Count == 0)
        {
            return [];
        }

        var effects = new StepEffects(analysis.Footprints, root.Procedure);
        results.AddRange(root.Procedure.Steps.Where(step => step.Op is Op.Return).Select(step => step.Subject));
        return root.Procedure.Steps
            .SelectMany(step => effects.Of(step).Select(use => Judge(step, use.Effect, effects))).OfType<Finding>()
            .Concat(root.Procedure.Steps.Where(step => step.Op is Op.Copy && results.Contains(step.Target))
                .SelectMany(step => InResult(step, effects)));
    }

    private static Finding Escapes(Step step, Effect escape)
    {
        var what = escape.Origin == Origin.Handle ? "The transaction" : "Code that needs the transaction";
        return new(Descriptors.Escapes, step.Site, what, escape.Label);
    }

    private static IEnumerable<Finding> InResult(Step step, StepEffects effects) => effects.Origins.Of(step)
        .SelectMany(origin => effects.Escape(new Effect(EffectKind.Escape, origin) { Label = "in the result, to run after the commit" }))
        .Where(use => use.Effect.Origin is not Origin.Named).Select(use => Escapes(step, use.Effect));

    private static Finding Blocks(Step step) => step.Op is Op.LockCall call
        ? new(Descriptors.BlockingWait, step.Site, step.Site.Subject ?? "the lock",
            $"await {(call as Op.Lock)?.Method ?? call.GetType().Name}Async instead")
        : new(Descriptors.BlockingWait, step.Site, "a lock", "make the helper async, and await its lock calls");

    private bool MayBeWrong(Effect effect) => IsOfAnotherScheme(effect) || MayHaveNoParent(effect) || IsRefusedCall(effect, root.Options)
        || effect.Kind is EffectKind.Escape or EffectKind.Output or EffectKind.Detach or EffectKind.Wait
        || (root.IsAsync && effect is { Kind: EffectKind.Block } or { Kind: EffectKind.Unseen, Type.IsCollection: true });

    private bool IsOfAnotherScheme(Effect effect) =>
        effect.Kind is <= EffectKind.Acquire or EffectKind.Unseen && effect.Origin != Origin.Fresh && OtherSchemeOf(effect) is not null;

    private Scheme? OtherSchemeOf(Effect effect) => effect.SchemeOtherThan(root.Options.Scheme, analysis.Code.Hierarchy);

    /// <summary>A collection with no parent has two-phase locks. One that is passed in is its caller's affair, as any resource behind an interface is.</summary>
    private bool MayHaveNoParent(Effect effect) => root.Options.Scheme != Scheme.TwoPhase
        && effect is { NeedsLock: true, Type.IsCollectionOrKey: true, Scheme: null }
        && effect.Type != TypeKey.ListOfNode
        && effect.Origin != Origin.Fresh
        && ((effect.Path as AccessPath.Key)?.Dictionary ?? effect.Path) switch
        {
            AccessPath.Root => false,
            AccessPath.Field { Member.Symbol: { } member } when analysis.Code.IsOwn(member) =>
                !CollectionMembers.IsGivenParentOf(root.Options.Scheme, member, analysis.Code.ModelOf),
            _ => true,
        };

    private Finding? Judge(Step step, Effect effect, StepEffects effects) => effect switch
    {
        _ when IsOfAnotherScheme(effect) => WrongScheme(step, effect, effects),
        _ when MayHaveNoParent(effect) && foreignTypes.Add(TypeKey.DictionaryKey) => new(Descriptors.Unproved, step.Site,
            $"nothing shows that '{NameOf(step, effect)}' has a parent of Scheme.{root.Options.Scheme}; "
            + "make the collection in a readonly member of such a resource"),
        _ when IsRefusedCall(effect, root.Options) => Refused(step, effect),
        { Kind: EffectKind.Unseen, Type.IsCollection: true, IsAwaited: false, Label: not Effect.Callback }
            when root.IsAsync && !footprint.HasLockCalls =>
            new(Descriptors.BlockingWait, step.Site, "a collection behind an interface",
                "use it by its own type, or await LockAllAsync on it first"),
        { Kind: EffectKind.Escape, Origin: not Origin.Named } when !StaysInNewObject(step, effect) => Escapes(step, effect),
        { Kind: EffectKind.Output } when !root.LocksOnEntry || footprint.Uses(HandleUse.WaitUntil) =>
            new(Descriptors.RepeatedOutput, step.Site, effect.Label, " and not undone by a rollback; move it into BeforeCommit or OnCommit"),
        { Kind: EffectKind.Wait } => new(Descriptors.EndlessWait, step.Site,
            $"'{effect.Label}' waits while the transaction keeps its locks, so what it waits for may never come",
            "use tx.WaitUntil(condition) on guarded state, or wait before the transaction starts"),
        { Kind: EffectKind.Detach } when root.IsAsync || !effect.NeedsFlow => new(Descriptors.DetachedWork, step.Site, effect.Label),
        { Kind: EffectKind.Block } when root is { IsAsync: true, LocksOnEntry: false, Options.AllowsLockCalls: true } => Blocks(step),
        _ => null,
    };

    /// <summary>Whether a method keeps the code in its own object, which the body has made and never lets go.</summary>
    private bool StaysInNewObject(Step step, Effect escape)
    {
        if (step.Op is not Op.Call || escape.Label != Op.Escape.ToAField)
        {
            return false;
        }

        var uses = analysis.Usages.Within(root.Procedure);
        var holders = uses.Referents.Of(step.Subject, step);
        var returned = root.Procedure.Steps.Where(end => end.Op is Op.Return).SelectMany(end => uses.Referents.Of(end.Subject, end));
        var letGo = uses.All.Where(entry => entry.Use.Kind is UseKind.Give or UseKind.Keep)
            .Select(entry => entry.Use.Target)
            .Concat(uses.Closure(returned));
        return holders.TrueForAll(holder => holder is Referent.Made)
            && !letGo.Intersect(holders).Any()
            && !uses.Of(step).Exists(use => use.Kind == UseKind.Change);
    }

    private Finding? WrongScheme(Step step, Effect effect, StepEffects effects)
    {
        var (type, scheme) = (effect.Type!, OtherSchemeOf(effect)!.Value);
        var mayBeAnother = effect.SchemeVaries
            && effects.Of(step).Any(use => use.Effect.SchemeVaries && use.Effect.Scheme == root.Options.Scheme);
        if (mayBeAnother || effect.Label == Effect.Callback)
        {
            return new(Descriptors.Unproved, step.Site, $"the call may also reach '{type.Name}', which has Scheme.{scheme}");
        }

        var protocols = $"use {TransactionOptions.ProtocolsOf(scheme)}";
        var remedy = type.IsCollectionOrKey && scheme == Scheme.TwoPhase && root.Options.Scheme != Scheme.Tree
            ? $"put the collection under a resource of Scheme.{root.Options.Scheme}, with [Child] or new(this), or {protocols}"
            : protocols;
        var protocol = root.Options.Protocol.ToString();
        return foreignTypes.Add(type.IsCollectionOrKey ? TypeKey.Collection : type)
            ? new(Descriptors.WrongScheme, step.Site, NameOf(step, effect), scheme.ToString(), protocol, remedy)
            : null;
    }

    private Finding Refused(Step step, Effect effect)
    {
        var (what, remedy) = root.Options.AllowsLockCalls
            ? ("Several nodes are locked at once", "lock each under its parent")
            : (effect.Kind switch
            {
                EffectKind.Contract => $"'{effect.Label}' requires a lock for more than guarded accesses",
                EffectKind.Acquire => "A lock is taken by hand",
                _ => "A lock is released by hand",
            }, "drop the call, or use a two-phase protocol and resources");
        return new(Descriptors.NoLockCalls, step.Site, what, root.Options.Protocol.ToString(), remedy);
    }
}
