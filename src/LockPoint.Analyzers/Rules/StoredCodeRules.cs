using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP9001: a body may run a delegate or a query that was made elsewhere, and that needs what it cannot have there.</summary>
internal sealed class StoredCodeRules(Analysis analysis, Root root)
{
    private readonly Footprint footprint = analysis.Footprints.Of(root.Procedure);

    private bool IsAlwaysFragile => root.Options is { InferLocks: false } or { Protocol: Protocol.ConservativeTwoPhase or Protocol.Tree }
        || footprint.Has(EffectKind.NoInference);

    public IEnumerable<Finding> Check()
    {
        var mayClash = !root.Options.AllowsLockCalls || analysis.Code.Hierarchy.Schemes.Any(scheme => scheme != root.Options.Scheme);
        if (!footprint.Effects.Keys.Any(RunsStoredCode) || !(mayClash || IsAlwaysFragile || footprint.Has(EffectKind.Release)))
        {
            yield break;
        }

        var effects = new StepEffects(analysis.Footprints, root.Procedure);
        var releases = root.Procedure.Steps.Where(step => effects.Of(step).Exists(use => use.Effect.Kind == EffectKind.Release)).ToList();
        var shrinking = Paths.After(releases);
        shrinking.UnionWith(releases);
        foreach (var step in root.Procedure.Steps)
        {
            var isFragile = IsAlwaysFragile || shrinking.Contains(step);
            var reason = effects.Of(step).Select(use => use.Effect).Where(effect => RunsStoredCode(effect) && (isFragile || mayClash))
                .Select(effect => ProblemWith(effect, isFragile)).FirstOrDefault(problem => problem is not null);
            if (reason is not null)
            {
                yield return new Finding(Descriptors.Unproved, step.Site, reason);
            }
        }
    }

    private static bool RunsStoredCode(Effect effect) => effect.Carrier is not null
        && !(effect is { Kind: EffectKind.Enumerate, Path: AccessPath.Root { Variable.Type.IsLazy: false } });

    private static string Describe(Procedure code) => code.Outermost.Syntax is null || code == code.Outermost || code.Symbol is null
        ? $"'{code.Name}'"
        : $"a lambda in '{code.Outermost.Name.Trim('<', '>', '$')}'";

    private string? ProblemWith(Effect run, bool isFragile)
    {
        // The solver has reported a delegate that is invoked at such a point.
        var needsLock = isFragile && run.Kind is EffectKind.Enumerate or EffectKind.MayRun;
        if (needsLock && run.Member?.Symbol is { } member && !analysis.Code.IsOwn(member) && analysis.Code.IsUserCode(member))
        {
            return $"'{member.Name}' may be a query of another project, and a lock that it needs might not be allowed here";
        }

        foreach (var code in analysis.Stored.In(run.Carrier!))
        {
            var needs = analysis.Footprints.Of(code).Effects.Keys.Where(effect => effect.Origin != Origin.Fresh).ToList();
            if (needs.Find(effect => OtherSchemeOf(effect) is not null) is { Type: { } type } stranger)
            {
                return $"this may run {Describe(code)}, which uses '{type.Name}' of Scheme.{OtherSchemeOf(stranger)}";
            }

            if (needsLock || (!root.Options.AllowsLockCalls && analysis.Footprints.Of(code).HasLockCalls))
            {
                return $"this may run {Describe(code)}, and a lock that it needs might not be allowed here";
            }
        }

        return null;
    }

    private Scheme? OtherSchemeOf(Effect effect) => effect.SchemeOtherThan(root.Options.Scheme, analysis.Code.Hierarchy);
}
