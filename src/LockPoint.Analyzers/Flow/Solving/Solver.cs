using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>Follows every feasible path of one transaction, through its helpers, and collects what breaks a rule.</summary>
internal sealed class Solver
{
    private readonly CodeBase code;
    private readonly Dictionary<Procedure, Liveness> liveness = [];
    private readonly bool forgetsHeldChildren;

    private Solver(CodeBase code, FootprintCache footprints, Root root)
    {
        (this.code, Footprints, Root) = (code, footprints, root);
        var footprint = footprints.Of(root.Procedure);
        forgetsHeldChildren = root.Options.InferLocks
            && root.Kind != RootKind.Contract
            && !footprint.HasLockCalls
            && !footprint.Has(EffectKind.NoInference);
        Reports = new Reports(root, footprint.HasLockCalls || root.Kind == RootKind.Contract
            || root.Entry?.Steps.Any(step => step.Op is Op.Require) == true);
        Heap = new Heap(this);
        Collections = new Collections(this);
        Calls = new Calls(this);
        Locks = root.Kind == RootKind.Contract ? new ContractSemantics(this)
            : root.Options.Protocol == Protocol.Tree ? new TreeSemantics(this)
            : new TwoPhaseSemantics(this);
    }

    public Root Root { get; }

    public FootprintCache Footprints { get; }

    public Reports Reports { get; }

    public Heap Heap { get; }

    public Collections Collections { get; }

    public Calls Calls { get; }

    public LockSemantics Locks { get; }

    /// <summary>The labels of derived values that were dropped while something was known about them.</summary>
    public HashSet<string> Forgotten { get; } = [];

    public bool HasBlurred { get; set; }

    /// <summary>Whether any path could break a rule. With inference alone, two-phase locking cannot.</summary>
    public static bool IsNeeded(Root root, Footprint footprint) =>
        root.Options.AllowsLockCalls && MayBreakRule(root, footprint);

    private static bool MayBreakRule(Root root, Footprint footprint) =>
        root.Kind == RootKind.Contract
        || root.Entry is not null
        || !root.Options.InferLocks
        || (root.Options.Protocol == Protocol.Tree && !StaysBelowOneNode(footprint))
        || (root.Options.Protocol == Protocol.ConservativeTwoPhase
            && (root.Kind == RootKind.Unplanned || footprint.RunsUnseenCode))
        || footprint.Effects.Keys.Any(MayBypassInference);

    private static bool MayBypassInference(Effect effect) =>
        effect.Kind is EffectKind.Acquire or EffectKind.Release or EffectKind.NoInference
        || (effect.Kind == EffectKind.Unseen && effect.Origin == Origin.Handle)
        || (effect.Kind == EffectKind.Invoke && effect.Type == TypeKey.Handle);

    /// <summary>
    /// If a body starts at one node and reaches all others through links, inference alone keeps the tree's rules.
    /// </summary>
    private static bool StaysBelowOneNode(Footprint footprint)
    {
        var starts = footprint.Effects.Keys
            .Where(effect => effect.NeedsLock || effect.Kind == EffectKind.Link)
            .Select(effect => effect.Origin)
            .Where(origin => origin != Origin.Child && origin != Origin.Fresh)
            .Distinct()
            .ToList();
        return !footprint.RunsUnseenCode && !footprint.Has(EffectKind.Contract)
            && (starts is [] || (starts is [Origin.Named { Path: { IsPlural: false } start }] && !footprint.MayChange(start)));
    }

    public static Verdict Solve(CodeBase code, FootprintCache footprints, Root root)
    {
        var solver = new Solver(code, footprints, root);
        try
        {
            solver.Run();
        }
        catch (Exception error) when (error is TooComplexException or InsufficientExecutionStackException)
        {
            solver.Reports.GiveUp(error is TooComplexException ? error.Message : "its calls nest too deeply");
        }

        return solver.Reports.Verdict;
    }

    public void Spend(int cost) => code.Budget.Spend(cost + 1);

    public Liveness LivenessOf(Procedure procedure) =>
        liveness.TryGetValue(procedure, out var known) ? known : liveness[procedure] = new Liveness(procedure);

    public Canonical Normalize(State state)
    {
        Spend(10 + (4 * (state.Count + state.Edges.Count)));
        Loops.EndAbandonedLoops(state);
        return Canonicalizer.Run(state, forgetsHeldChildren);
    }

    private List<State> AfterEntry(State state, Frame body, Procedure entry)
    {
        var frame = new Frame(entry, null, null);
        for (var i = 0; i < entry.Parameters.Count; i++)
        {
            frame.Write(state, entry.Parameters[i], body.Read(state, body.Procedure.Parameters[i]));
        }

        var run = new Interpreter(this, frame);
        run.Run([state]);
        foreach (var locked in run.Returned)
        {
            locked.Bindings.RemoveAll(binding => binding.Variable.Owner != body.Procedure);
            locked.Marks |= PathMarks.Sealed;
        }

        return run.Returned;
    }

    /// <summary>A recursion is unrolled one level further until that changes nothing about how it can end.</summary>
    private void Run()
    {
        for (var known = -1; Calls.RecursionOutcomes.Count > known; Calls.Unrolling++)
        {
            if (Calls.Unrolling > Limits.Unrolling)
            {
                throw new TooComplexException("the effect of its recursion on the locks depends on the depth");
            }

            known = Calls.Unrolling == 1 ? -1 : Calls.RecursionOutcomes.Count;
            var state = new State();
            var frame = new Frame(Root.Procedure, null, null)
            {
                InfersLocks = Root.Options.InferLocks,
                Isolation = Root.Options.Isolation,
            };
            if (Root is { Kind: RootKind.Contract, Procedure.Symbol: { } method })
            {
                foreach (var contract in code.ContractsOf(method))
                {
                    LockSemantics.Assume(state, frame.Read(state, Root.Procedure.Parameters[contract.Argument]), contract.Mode);
                }
            }

            new Interpreter(this, frame).Run(Root.Entry is { } entry ? AfterEntry(state, frame, entry) : [state]);
            if (!Calls.HasCutRecursion)
            {
                return;
            }
        }
    }
}
