using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>What each step of one procedure does to objects, and which of those nobody else can have yet.</summary>
internal sealed class StepUses
{
    private readonly UsageCache usages;
    private readonly Procedure procedure;
    private readonly Dictionary<Step, List<Use>> uses = [];
    private readonly HashSet<Step> constructing = [];
    private readonly HashSet<Step> joining = [];
    private readonly Dictionary<(Step, UseKind), HashSet<Step>> given = [];
    private readonly Dictionary<(Step, Variable?), HashSet<Step>> blind = [];

    /// <summary>
    /// The functions that the current step has been found to run. Queries that refer to each other are entered once.
    /// </summary>
    private readonly HashSet<(Procedure, bool, Referent?)> running = [];
    private bool looksLikeABody;
    private bool fillsInBody;

    public StepUses(UsageCache usages, Procedure procedure)
    {
        (this.usages, this.procedure) = (usages, procedure);
        Referents = new Referents(usages, procedure);
        foreach (var step in procedure.Steps)
        {
            running.Clear();
            if (Find(step).Distinct().Take(Limits.Uses).ToList() is [_, ..] found)
            {
                uses[step] = found;
            }
        }
    }

    public Procedure Procedure => procedure;

    public Referents Referents { get; }

    public IEnumerable<(Step Step, Use Use)> All => procedure.Steps.SelectMany(step => Of(step).Select(use => (step, use)));

    /// <summary>The steps that may construct a resource, or ask for one that is built on demand.</summary>
    public IEnumerable<Step> Constructing =>
        constructing.Concat(All.Where(entry => entry.Use.Kind == UseKind.Obtain).Select(entry => entry.Step));

    public List<Use> Of(Step step) => uses.TryGetValue(step, out var found) ? found : [];

    /// <summary>Whether the object is being set up at the step: it is new, and nobody else can have it yet.</summary>
    public bool IsPrivate(Referent referent, Step at) => referent switch
    {
        Referent.Found { Root: { } root } when procedure.Symbol?.Parameters.Any(given =>
            given.Name == root.Name && Frameworks.IsDeserialized(given)) == true => true,
        Referent.Found { Root: { } root, IsInside: false } =>
            root == procedure.Parameters[0] && procedure.Symbol is { MethodKind: MethodKind.Constructor } or { IsInitOnly: true },
        Referent.Found { Root: null, Via.Symbol: { IsStatic: true } field } =>
            procedure.Symbol is { MethodKind: MethodKind.StaticConstructor } initializer
            && initializer.ContainingType.Is(field.ContainingType),

        // A new handle is only another name for a lock that others have.
        _ => Referents.SiteOf(referent) is { Target.Type.IsKeyed: false } site && !GivenAway(site, UseKind.Give).Contains(at),
    };

    /// <summary>Whether the procedure itself runs a function that it makes, and lets nobody else have it.</summary>
    public bool RunsPrivately(Procedure function)
    {
        bool IsIt(Referent referent) => referent is Referent.Code code && code.Procedure == function;
        return All.Any(entry => entry.Use.Kind == UseKind.Run && IsIt(entry.Use.Target))
            && !All.Any(entry => entry.Use.Kind is UseKind.Give or UseKind.Keep && IsIt(entry.Use.Target))
            && !procedure.Steps.Any(step => step.Op is Op.Return && Closure(Referents.Of(step.Subject, step)).Any(IsIt));
    }

    /// <summary>The keeper of what a step uses. A new object has one once it is in state that no rollback undoes.</summary>
    public Keeper? KeeperOf(Referent referent, Step at) => referent switch
    {
        Referent.Found found => found.Keeper,
        Referent.Made made when GivenAway(made.Site, UseKind.Keep).Contains(at) => new Keeper(made.Site, Factory.Writes),
        _ => null,
    };

    /// <summary>The steps that put a new object into state that no rollback undoes.</summary>
    public IEnumerable<Step> Keeping(Referent.Made made) => Giving(made.Site, UseKind.Keep);

    /// <summary>
    /// Whether a write can be reached, from where its object was obtained, with nothing between that hands that over.
    /// </summary>
    public bool IsBlind(Use write, Step at)
    {
        var (keeper, root) = (KeeperOf(write.Target, at)?.Site, (write.Target as Referent.Found)?.Root);
        bool HandsOver(Step step) => joining.Contains(step) || step.Op is Op.UseHandle || step.Op is Op.LockCall || Of(step).Exists(read =>
            read.Kind == UseKind.Read && (keeper is null
                ? (read.Target as Referent.Found)?.Root == root
                : KeeperOf(read.Target, step)?.Site == keeper));

        var key = (Start: keeper ?? procedure.Steps[0], root);
        return write.IsBlind && (key.Start == at || BlindSteps().Contains(at));

        HashSet<Step> BlindSteps() =>
            blind.TryGetValue(key, out var steps) ? steps : blind[key] = Paths.After([key.Start], HandsOver);
    }

    public Usage Summarize() => new Exports(this).AddTo(new Usage
    {
        Constructs = constructing.Count > 0,
        LooksLikeABody = looksLikeABody || joining.Count > 0,
        FillsInBody = fillsInBody,
    });

    private IEnumerable<Step> Giving(Step site, UseKind kind) => uses
        .Where(entry => entry.Value.Exists(use => (use.Kind == kind || use.Kind == UseKind.Keep) && Referents.SiteOf(use.Target) == site))
        .Select(entry => entry.Key);

    /// <summary>The steps at which the newest object from a site may have been given away.</summary>
    private HashSet<Step> GivenAway(Step site, UseKind kind)
    {
        if (!given.TryGetValue((site, kind), out var steps))
        {
            given[(site, kind)] = steps = Paths.After(Giving(site, kind).Where(step => step != site), step => step == site);
            steps.Remove(site);
        }

        return steps;
    }

    /// <summary>The referents, and all that the new ones among them hold.</summary>
    public HashSet<Referent> Closure(IEnumerable<Referent> referents)
    {
        var all = new HashSet<Referent>(referents);
        for (var pending = new Stack<Referent>(all); pending.Count > 0;)
        {
            foreach (var content in Referents.ContentsOf(pending.Pop()).Select(held => held.Content).Where(all.Add))
            {
                pending.Push(content);
            }
        }

        return all;
    }

    private IEnumerable<Use> Find(Step step)
    {
        if (Referents.ResultOf(step).OfType<Referent.Found>().FirstOrDefault(found => found.Keeper?.Site == step) is { } kept
            && step.Op is Op.Load or Op.Unknown { Provenance: not Provenance.Selected })
        {
            return [new Use(UseKind.Obtain, kept with { Root = null }) { Name = kept.Via?.Name ?? "" }];
        }

        if ((step.Op is Op.New && step.Target!.Type.IsBornLocked) || step.Op is Op.Unknown { Provenance: Provenance.New })
        {
            constructing.Add(step);
        }

        return step.Op switch
        {
            Op.Read => On(step, new Use(UseKind.Read, Referent.Unknown)),
            Op.Write => Write(step).Concat(Put(step, UseKind.Give)),
            Op.Require require when step.Has(StepTraits.HasContract)
                && (require.Mode.WritePart() != Mode.None || step.Subject?.Type.HasGuardedProperties == false) =>
                On(step, new Use(UseKind.Contract, Referent.Unknown)
                {
                    Name = require.Asker,
                    Mode = require.Mode,
                    IsOwed = step.Site.Syntax is null or InvocationExpressionSyntax,
                }),
            Op.Store when step.Has(StepTraits.Initializes) => [],
            Op.Store or Op.Change => Change(step).Concat(Put(step, UseKind.Keep)),
            Op.Append or Op.Mutate => Put(step, UseKind.Keep),
            Op.Share or Op.Escape or Op.Opaque => Give(step.Operands, step, UseKind.Give),
            Op.Call => Call(step),
            Op.Invoke => Invoke(step),
            Op.Enumerate => Referents.Of(step.Subject, step).SelectMany(query => Run(query, step, [])),
            Op.Transact => Referents.Of(step.Subject, step).SelectMany(body => Run(body, step, [], isJoined: true)),
            _ => [],
        };
    }

    private IEnumerable<Use> On(Step step, Use use) =>
        Referents.Of(step.Subject, step).Select(target => use with { Target = target });

    /// <summary>An object initializer sets its object up, whatever its members hold.</summary>
    private IEnumerable<Use> Write(Step step)
    {
        var isInitializer = step.Site.Syntax?.Ancestors().FirstOrDefault(node =>
            node is not AssignmentExpressionSyntax) is InitializerExpressionSyntax
        {
            Parent: BaseObjectCreationExpressionSyntax or AssignmentExpressionSyntax or WithExpressionSyntax,
        }
            && (step.Site.Syntax.Parent as AssignmentExpressionSyntax)?.Right != step.Site.Syntax;
        var name = step.Member!.Name;
        return isInitializer ? [] : On(step, new Use(UseKind.Write, Referent.Unknown)
        {
            Name = name,
            Mode = Mode.X,
            IsOwed = true,
            IsBlind = step.Subject?.Type.IsCollectionOrKey != true || name is "the indexer" or "Add" or "Enqueue" or "Push",
        });
    }

    private IEnumerable<Use> Change(Step step)
    {
        var isStatic = step is { Op: Op.Store, Subject: null };
        var targets = step.Has(StepTraits.Atomic) ? [] : isStatic ? [Referent.Unknown] : Referents.Of(step.Subject, step);
        return targets.OfType<Referent.Found>().Select(target => new Use(
            UseKind.Change,
            target with { IsShared = target.IsShared || isStatic || step.Subject?.Type.IsResource == true, Keeper = null })
        {
            Member = step.Member,
            Name = (step.Op as Op.Change)?.Suspect ?? "",
        });
    }

    /// <summary>What goes into a new object stays private with it.</summary>
    private IEnumerable<Use> Put(Step step, UseKind kind) =>
        Referents.Of(step.Subject, step).Exists(holder => holder is Referent.Found) ? Give(step.Operands.Skip(1), step, kind) : [];

    private IEnumerable<Use> Give(IEnumerable<Variable?> values, Step at, UseKind kind) =>
        Give(values.OfType<Variable>().SelectMany(value => Referents.Of(value, at)), kind);

    private IEnumerable<Use> Give(IEnumerable<Referent> referents, UseKind kind) => Closure(referents)
        .Where(referent => referent is not Referent.Found found || found is { Root: not null, IsInside: false, Via: null })
        .Select(referent => new Use(kind, referent));

    private IEnumerable<Use> Call(Step call)
    {
        var (targets, unseen) = call.Callee!.Dispatch;
        var isLogger = call.Callee.Symbol is { } method && Conventions.IsLogger(method.ContainingType);
        var isConstructor = call.Callee.IsConstructor;
        return targets.SelectMany(target => Inline(call, target, call.Operands))
            .Where(use => use.Kind switch
            {
                UseKind.Change => !isLogger && !call.Has(StepTraits.HasContract) && !ChangesLocalStruct(call, use),
                UseKind.Write or UseKind.Contract => !call.Has(StepTraits.HasContract) || !use.IsOwed,

                // An object that registers itself is still its initializer's to fill.
                UseKind.Give or UseKind.Keep => !isConstructor || !Referents.Of(call.Subject, call).Contains(use.Target),
                _ => true,
            })
            .Concat(unseen == Unseen.Nothing || isConstructor ? [] : Give(call.Operands.Skip(1), call, UseKind.Give));
    }

    /// <summary>A local of a struct type holds a copy, wherever that came from.</summary>
    private bool ChangesLocalStruct(Step call, Use change) =>
        change.Member?.Symbol?.ContainingType is { IsValueType: true } type && type.Is(call.Callee!.Symbol?.ContainingType)
        && procedure.Steps.Any(copy =>
            copy.Target == call.Subject && copy is { Op: Op.Copy, Subject: { Name: not (null or "this"), IsByReference: false } });

    private IEnumerable<Use> Invoke(Step call)
    {
        var functions = Referents.Of(call.Subject, call);
        if (call.Has(StepTraits.SetsUp))
        {
            return SetUp(call, functions);
        }

        return functions.SelectMany(function => Run(function, call, call.Operands))
            .Concat(call.Has(StepTraits.MayRunLater) ? Give(functions, UseKind.Give) : [])
            .Concat(functions.Exists(function => function is Referent.Found) ? Give(call.Operands.Skip(1), call, UseKind.Give) : []);
    }

    /// <summary>The runtime is told where this factory begins and ends, so nothing in it needs telling apart.</summary>
    private List<Use> SetUp(Step call, List<Referent> factories)
    {
        var before = (looksLikeABody, fillsInBody);
        List<Use> found =
        [
            .. factories.SelectMany(factory => Run(factory, call, call.Operands)).Where(use => use.Kind != UseKind.Obtain)
                .Select(use => use.Target is Referent.Found target ? use with { Target = target with { Keeper = null } } : use),
        ];
        (looksLikeABody, fillsInBody) = before;
        constructing.Remove(call);
        joining.Remove(call);
        return found;
    }

    private IEnumerable<Use> Run(Referent function, Step at, Variable?[] operands, bool isJoined = false, Referent? first = null)
    {
        var run = new Use(UseKind.Run, function) { IsOwed = !isJoined };
        if (function is not Referent.Code code)
        {
            var arguments = operands.Length > 1 ? Referents.Of(operands[1], at) : [first ?? Referent.Unknown];
            return arguments.Select(argument =>
                run with { Argument = argument is Referent.Found found ? found with { Keeper = null } : null }).DefaultIfEmpty(run);
        }

        return running.Add((code.Procedure, isJoined, first))
            ? Inline(at, new Target(code.Procedure, isJoined ? code.Procedure.Parameters.Count : -1), operands, first).Append(run)
            : [run];
    }

    private IEnumerable<Use> Inline(Step at, Target target, Variable?[] operands, Referent? first = null)
    {
        var callee = target.Procedure;
        var usage = usages.Of(callee);
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        _ = usage.Constructs && constructing.Add(at);
        _ = target.IsJoined && joining.Add(at);
        looksLikeABody |= usage.LooksLikeABody;
        fillsInBody |= usage.FillsInBody;
        foreach (var use in usage.Uses.Where(use => !IsAnsweredFor(use, target)))
        {
            var restated = use with
            {
                IsOwed = use.IsOwed && !target.IsJoined,
                IsBlind = use.IsBlind && !target.IsJoined,
                Inner = callee.Outermost == procedure.Outermost ? use.Inner : null,
            };
            foreach (var referent in Referents.Restate(use.Target, at, target, operands, first).ToList())
            {
                usages.Code.Budget.Spend();
                var found = use.Kind switch
                {
                    UseKind.Run => Referents.Restate(use.Argument ?? Referent.Unknown, at, target, operands, first)
                        .DefaultIfEmpty(Referent.Unknown)
                        .SelectMany(argument => Run(referent, at, [], isJoined: !restated.IsOwed, argument)),
                    UseKind.Give or UseKind.Keep => Give([referent], use.Kind),
                    UseKind.Change when referent is not Referent.Found => [],
                    _ => [restated with { Target = referent }],
                };
                foreach (var result in found)
                {
                    yield return result;
                }
            }
        }
    }

    /// <summary>A transaction method reports its own changes, and behind its entry point it minds its own keepers.</summary>
    private static bool IsAnsweredFor(Use use, Target target) => use.Kind switch
    {
        UseKind.Change => target.Procedure.Options is not null && use.Target is Referent.Found found
            && (found.IsShared || found.Root == target.Procedure.Parameters[0]),
        _ => target.IsJoined && use.Target is Referent.Found { Keeper: not null },
    };
}
