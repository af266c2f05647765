using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>Chooses how a transaction method is planned. The generator emits the result, and the analyzer reports what it leaves unmet.</summary>
internal static class Planner
{
    public static SyntaxNode? BodyOf(MethodDeclarationSyntax? method) => (SyntaxNode?)method?.Body ?? method?.ExpressionBody;

    public static PlanResult For(Analysis analysis, Procedure procedure)
    {
        var options = procedure.Options!;
        var footprint = analysis.Footprints.Of(procedure);
        var verdict = footprint.HasLockCalls ? analysis.VerdictOn(new Root(procedure, options, RootKind.Method)) : null;
        var plan = new Plan
        {
            IsSelfContained = footprint.IsSelfContained && !procedure.HasErrors && (procedure.Symbol!.IsAsync || !procedure.Symbol.ReturnType.IsTask()),
            NamesMayAlias = verdict is { AliasHazard: not null, IsClean: true },
            HasLockCalls = footprint.HasLockCalls,
            IsReadOnly = !options.AllowsLockCalls && !footprint.MayWrite && !footprint.Enlists && !procedure.HasErrors,
        };
        if (BodyOf(procedure.Syntax as MethodDeclarationSyntax) is not { } body || !HasWaitsToPlan(procedure))
        {
            return new PlanResult(plan, []);
        }

        try
        {
            return options.Protocol == Protocol.ConservativeTwoPhase ? Conservative(analysis, procedure, body, plan)
                : options.InferLocks ? Inferred(analysis, procedure, body, verdict, plan with { Fallback = WhyNotWoven(procedure.Symbol!, body) })
                : new PlanResult(plan, []);
        }
        catch (InsufficientExecutionStackException)
        {
            return new PlanResult(plan with { Fallback = "it is nested too deeply", LocksOnDemand = true }, []);
        }
    }

    /// <summary>Why a copy of the body would not mean the same, or null.</summary>
    public static string? WhyNotWoven(IMethodSymbol method, SyntaxNode body)
    {
        var fileTypes = body.SyntaxTree.GetRoot().DescendantNodes(node => node is CompilationUnitSyntax or BaseNamespaceDeclarationSyntax)
            .OfType<MemberDeclarationSyntax>().Where(member => member.Modifiers.Any(SyntaxKind.FileKeyword)).ToList();

        // A file type's extension methods are used with no mention of the type.
        var fileNames = fileTypes.SelectMany(type => type.ChildNodes().OfType<MemberDeclarationSyntax>().SelectMany(member => member.DescendantNodesAndSelf(node => node is TypeDeclarationSyntax))
                .Where(member => member is MethodDeclarationSyntax or PropertyDeclarationSyntax && type.Modifiers.Any(SyntaxKind.StaticKeyword)).Prepend(type))
            .SelectMany(declaration => declaration.ChildTokens().Where(token => token.IsKind(SyntaxKind.IdentifierToken))).Select(token => token.ValueText).ToImmutableHashSet();
        var usings = fileNames.IsEmpty ? [] : body.Ancestors().SelectMany(node => node.ChildNodes().OfType<UsingDirectiveSyntax>());
        return body.ContainsDiagnostics && body.GetDiagnostics().Any(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error) ? "it does not parse"
            : !fileNames.IsEmpty && usings.Append(body).SelectMany(node => node.DescendantTokens()).Any(token => fileNames.Contains(token.ValueText)) ? "it names a file type, which no other file can"
            : method.ContainingType.TypeKind == TypeKind.Interface && method.CanBeOverridden() ? "a class may implement it in another way"
            : method.ReturnType.IsTask() && !method.IsAsync ? "it returns a task without being async, so nothing in it can be awaited"
            : null;
    }

    /// <summary>Under timestamps an access may wait for an older transaction, which only an async body needs help with.</summary>
    private static bool HasWaitsToPlan(Procedure procedure) => procedure.Options is { AllowsLockCalls: true } or { Protocol: Protocol.TwoVersionLocking }
        || (procedure.Options!.Protocol is Protocol.TimestampOrdering or Protocol.MultiversionTimestamp && procedure.Symbol!.ReturnType.IsTask());

    private static PlanResult Inferred(Analysis analysis, Procedure procedure, SyntaxNode body, Verdict? verdict, Plan plan)
    {
        var options = procedure.Options!;
        var held = new Holdings();
        BodyPlanner planner;
        if (verdict is not null)
        {
            if (verdict.UnmetContracts.Count == 0 && !procedure.Symbol!.ReturnType.IsTask())
            {
                return new PlanResult(plan with { Fallback = null, LocksOnDemand = verdict.OnDemand.Count > 0 }, []);
            }

            planner = new HandWrittenPlanner(analysis, procedure, body, options.Scheme, verdict, procedure.IsAsync);
        }
        else if (options.Protocol == Protocol.Tree)
        {
            planner = new TreePlanner(analysis, procedure, body);
            plan = plan.Fallback is null ? TreeRecursion.Extend(analysis, procedure, body, plan) : plan;
            held.Unnamed = plan.RecursesHandOverHand ? Mode.X.Bit() : 0;
        }
        else if (options.Protocol is Protocol.TimestampOrdering or Protocol.MultiversionTimestamp && plan.Fallback is null)
        {
            planner = new StampPlanner(analysis, procedure, body);
        }
        else if (options.ReadsBriefly)
        {
            planner = new BriefReadPlanner(analysis, procedure, body);
        }
        else
        {
            var twoPhase = new TwoPhasePlanner(analysis, procedure, body, analysis.Footprints.Of(procedure).Enlists ? Protocol.RigorousTwoPhase : options.Protocol, procedure.IsAsync);
            plan = plan with { Entry = twoPhase.PlanEntry(held) };
            planner = twoPhase;
        }

        var insertions = planner.Run(held, canInsert: plan.Fallback is null);
        return new PlanResult(plan with { Insertions = insertions, LocksOnDemand = planner.Unmet.Count > 0 }, [.. planner.Unmet]);
    }

    /// <summary>Every lock that any path needs, in its strongest mode. What cannot be named on entry is unmet.</summary>
    private static PlanResult Conservative(Analysis analysis, Procedure procedure, SyntaxNode body, Plan plan)
    {
        var footprint = analysis.Footprints.Of(procedure);
        var namer = new Namer(analysis.Code.ModelOf(body.SyntaxTree), procedure.Symbol!, body);
        var effects = new StepEffects(analysis.Footprints, procedure);
        var locks = new Dictionary<AccessPath, PlannedLock>();
        var unmet = new List<UnmetNeed>();
        foreach (var (step, effect) in procedure.Steps.SelectMany(step => effects.Of(step).Select(use => (step, use.Effect))))
        {
            if (!(effect.Kind == EffectKind.Acquire || (effect.NeedsLock && procedure.Options!.InferLocks)) || effect.Origin == Origin.Fresh || effect.Type?.Scheme is not (null or Scheme.TwoPhase)
                || (effect is { Kind: EffectKind.Access, Mode: Mode.S, IsBehindEntry: false } && procedure.Options!.ReadsBriefly))
            {
                continue;
            }

            if (effect.Path is { } path && locks.TryGetValue(path, out var known))
            {
                locks[path] = known with { Mode = known.Mode.Join(effect.Mode) };
            }
            else if (effect.Path is { } first && !footprint.MayChange(first) && namer.Name(first, null) is { MayBeLazy: false } name)
            {
                locks[first] = new PlannedLock(name, effect.Mode);
            }
            else
            {
                unmet.Add(new UnmetNeed(step, effect));
            }
        }

        unmet.RemoveAll(need => need.Effect.Path is AccessPath.Key key && locks.TryGetValue(key.Dictionary, out var whole) && whole.Mode.OnDescendants().Includes(need.Effect.Mode));
        var call = new PlannedCall(CallKind.Acquire, [.. locks.Values], "The whole set, all or nothing: none is held while another is awaited.");
        return new PlanResult(plan with { Entry = [call] }, [.. unmet]);
    }
}
