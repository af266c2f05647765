using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Chooses how a transaction method is planned. The generator emits the result, and the analyzer reports what it leaves
/// unmet.
/// </summary>
internal static class Planner
{
    public static SyntaxNode? BodyOf(MethodDeclarationSyntax? method) =>
        (SyntaxNode?)method?.Body ?? method?.ExpressionBody;

    public static PlanResult For(Analysis analysis, Procedure procedure)
    {
        var options = procedure.Options!;
        var footprint = analysis.Footprints.Of(procedure);
        var verdict = footprint.HasLockCalls ? analysis.VerdictOn(new Root(procedure, options, RootKind.Method)) : null;
        var plan = new Plan
        {
            IsSelfContained = footprint.IsSelfContained
                && !procedure.HasErrors
                && (procedure.Symbol!.IsAsync || !procedure.Symbol.ReturnType.IsTask()),
            NamesMayAlias = verdict is { AliasHazard: not null, IsClean: true },
            HasLockCalls = footprint.HasLockCalls,
            MayReturnTask = !footprint.IsSelfContained && MayBeTask(procedure.Symbol!.ReturnType),
            IsReadOnly = !options.AllowsLockCalls && !footprint.MayWrite && !procedure.HasErrors
                && !footprint.Uses(HandleUse.Enlist) && !footprint.Uses(HandleUse.BeforeCommit),
            RemembersReads = footprint.Uses(HandleUse.WaitUntil)
                || (footprint.Uses(HandleUse.BeforeCommit) && options is not { Scheme: Scheme.TwoPhase, Isolation: Isolation.Serializable }),
        };
        if (BodyOf(procedure.Syntax as MethodDeclarationSyntax) is not { } body)
        {
            return new PlanResult(plan, []);
        }

        var fallback = WhyNotWoven(procedure.Symbol!, body);
        var isInferred = options.InferLocks && HasWaitsToPlan(procedure);
        var isConservative = options.Protocol == Protocol.ConservativeTwoPhase;
        var result = isConservative ? ConservativePlanner.For(analysis, procedure, body, plan)
            : isInferred ? Inferred(analysis, procedure, body, verdict, plan with { Fallback = fallback })
            : new PlanResult(plan, []);
        var namesAhead = isConservative || (isInferred && verdict is null && options.Scheme == Scheme.TwoPhase);
        var unmet = result.Unmet.Select(need => need.Step).ToImmutableHashSet();
        var needsDigest = isConservative || footprint.Has(EffectKind.Contract);
        plan = result.Plan with { Digest = needsDigest ? DigestOf(result.Plan, isConservative) : null };
        bool IsPlanned(Step step) => namesAhead && !unmet.Contains(step);
        return result with
        {
            Plan = fallback is null ? new Marks(analysis, procedure, body).AddTo(plan, IsPlanned) : plan,
            Repeated = isInferred && verdict is null && options.AllowsLockCalls
                ? result.Repeated
                : Repeated(analysis, new Root(procedure, options, RootKind.Method), body),
        };
    }

    /// <summary>What can be said of a transaction that has no plan, such as a lambda.</summary>
    public static PlanResult AsWritten(Analysis analysis, Root root)
    {
        var syntax = root.Procedure.Syntax;
        var body = (syntax as AnonymousFunctionExpressionSyntax)?.Body ?? BodyOf(syntax as MethodDeclarationSyntax);
        return new PlanResult(new Plan(), []) { Repeated = body is null ? [] : Repeated(analysis, root, body) };
    }

    /// <summary>Why a copy of the body would not mean the same, or null.</summary>
    public static string? WhyNotWoven(IMethodSymbol method, SyntaxNode body)
    {
        var fileNames = FileLocalNames(body.SyntaxTree);
        var usings = body.Ancestors().SelectMany(node => node.ChildNodes().OfType<UsingDirectiveSyntax>());
        bool HasSyntaxErrors() =>
            body.ContainsDiagnostics && body.GetDiagnostics().Any(found => found.Severity == DiagnosticSeverity.Error);
        bool NamesFileType() => !fileNames.IsEmpty && usings.Append(body)
            .SelectMany(node => node.DescendantTokens())
            .Any(token => fileNames.Contains(token.ValueText));
        bool MayCallFileType() => !fileNames.IsEmpty && fileNames.Overlaps(body.DescendantNodes().SelectMany(CalledByShape));
        bool MayBeReimplemented() => method.ContainingType.TypeKind == TypeKind.Interface && method.CanBeOverridden();
        bool IsTaskWithoutAsync() => method.ReturnType.IsTask() && !method.IsAsync;

        return HasSyntaxErrors() ? "it does not parse"
            : NamesFileType() ? "it names a file type, which no other file can"
            : MayCallFileType() ? "it may call a file type's method by its shape, which no other file can"
            : MayBeReimplemented() ? "a class may implement it in another way"
            : IsTaskWithoutAsync() ? "it returns a task without being async, so nothing in it can be awaited"
            : null;
    }

    private static ImmutableHashSet<string> FileLocalNames(SyntaxTree tree)
    {
        // A file type's extension methods are used with no mention of the type.
        static IEnumerable<SyntaxNode> Extensions(MemberDeclarationSyntax type) => type.ChildNodes()
            .OfType<MemberDeclarationSyntax>()
            .SelectMany(member => member.DescendantNodesAndSelf(node => node is TypeDeclarationSyntax))
            .Where(member => member is MethodDeclarationSyntax or PropertyDeclarationSyntax
                && type.Modifiers.Any(SyntaxKind.StaticKeyword));

        return tree.GetRoot()
            .DescendantNodes(node => node is CompilationUnitSyntax or BaseNamespaceDeclarationSyntax)
            .OfType<MemberDeclarationSyntax>()
            .Where(member => member.Modifiers.Any(SyntaxKind.FileKeyword))
            .SelectMany(type => Extensions(type).Prepend(type))
            .SelectMany(declaration => declaration.ChildTokens())
            .Where(token => token.IsKind(SyntaxKind.IdentifierToken))
            .Select(token => token.ValueText)
            .ToImmutableHashSet();
    }

    /// <summary>The extension methods that a construct may call with no name in the source.</summary>
    private static string[] CalledByShape(SyntaxNode node) => node switch
    {
        ForEachVariableStatementSyntax => ["GetEnumerator", "GetAsyncEnumerator", "Deconstruct"],
        ForEachStatementSyntax or SpreadElementSyntax => ["GetEnumerator", "GetAsyncEnumerator"],
        AssignmentExpressionSyntax { Left: TupleExpressionSyntax or DeclarationExpressionSyntax } => ["Deconstruct"],
        PositionalPatternClauseSyntax => ["Deconstruct"],
        InitializerExpressionSyntax or CollectionExpressionSyntax => ["Add"],
        AwaitExpressionSyntax => ["GetAwaiter"],
        FixedStatementSyntax => ["GetPinnableReference"],
        QueryExpressionSyntax =>
        [
            "Cast", "GroupBy", "GroupJoin", "Join", "OrderBy", "OrderByDescending",
            "Select", "SelectMany", "ThenBy", "ThenByDescending", "Where",
        ],
        _ => [],
    };

    /// <summary>The calls that a retry could repeat in a body that takes its locks as written, or none.</summary>
    private static ImmutableArray<RepeatedAct> Repeated(Analysis analysis, Root root, SyntaxNode body)
    {
        var footprint = analysis.Footprints.Of(root.Procedure);
        if (!footprint.Has(EffectKind.Act) || (root.LocksOnEntry && !footprint.Uses(HandleUse.WaitUntil)))
        {
            return [];
        }

        if (root.Options.AllowsLockCalls)
        {
            var planner = new AsWrittenPlanner(analysis, root, body);
            planner.Run(new Holdings(), canInsert: false);
            return [.. planner.Repeated];
        }

        // A snapshot that only reads is never refused.
        var writes = footprint.Effects.Keys.Any(effect => effect.NeedsLock && effect.Mode != Mode.S);
        var effects = new StepEffects(analysis.Footprints, root.Procedure);
        return root.Options.Protocol == Protocol.Snapshot && !writes && !footprint.Uses(HandleUse.WaitUntil) ? [] :
        [
            .. root.Procedure.Steps.SelectMany(step => effects.Of(step).Where(use => use.Effect.Kind == EffectKind.Act).Take(1)
                .Select(use => new RepeatedAct(step, use.Effect.Label, Wait: null))),
        ];
    }

    /// <summary>A contract on each element of a collection is met by a lock on them all.</summary>
    private static string? DigestOf(Plan plan, bool isConservative)
    {
        bool Binds(CallKind kind, PlannedLock planned) =>
            kind == CallKind.Require || (kind == CallKind.Acquire && (isConservative || planned.Name.Selector is not null));

        var locks = plan.Calls.SelectMany(call => call.Locks.Where(planned => Binds(call.Kind, planned)))
            .Select(planned => $"{planned.Name.Display} {planned.Mode}")
            .Distinct()
            .OrderBy(text => text, StringComparer.Ordinal)
            .ToList();
        return locks.Count == 0 ? null : $"{StableHash.Of(string.Join("\n", locks)):x16}";
    }

    private static bool MayBeTask(ITypeSymbol result) =>
        (result.IsTask() ? ((INamedTypeSymbol)result).TypeArguments.FirstOrDefault() : result)
            is ITypeParameterSymbol { AllowsRefLikeType: false, ConstraintTypes: [] }
            or { SpecialType: SpecialType.System_Object };

    /// <summary>
    /// Under timestamps an access may wait for an older transaction, which only an async body needs help with.
    /// </summary>
    private static bool HasWaitsToPlan(Procedure procedure) =>
        procedure.Options is { AllowsLockCalls: true } or { Protocol: Protocol.TwoVersionLocking }
        || (procedure.Options!.Protocol is Protocol.TimestampOrdering or Protocol.MultiversionTimestamp
            && procedure.Symbol!.ReturnType.IsTask());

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
            // Code that cannot be seen may need a lock after an early release, and the retry would repeat what has been
            // done outside.
            var footprint = analysis.Footprints.Of(procedure);
            var keepsAll = footprint.KeepsAllLocks || footprint.Has(EffectKind.Act);
            var protocol = keepsAll ? Protocol.RigorousTwoPhase : options.Protocol;
            var twoPhase = new TwoPhasePlanner(analysis, procedure, body, protocol, procedure.IsAsync);
            plan = plan with { Entry = twoPhase.PlanEntry(held) };
            planner = twoPhase;
        }

        var insertions = planner.Run(held, canInsert: plan.Fallback is null);
        plan = plan with { Insertions = insertions, LocksOnDemand = planner.Unmet.Count > 0 };
        return new PlanResult(plan, [.. planner.Unmet]) { Repeated = [.. planner.Repeated] };
    }
}
