using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>What each variable of one procedure may refer to, at each step.</summary>
internal sealed class Referents
{
    private readonly UsageCache usages;
    private readonly Procedure procedure;
    private readonly Definitions definitions;
    private readonly Dictionary<Step, HashSet<Referent>> results = [];
    private readonly Dictionary<Step, HashSet<Referent.Held>> contents = [];
    private readonly Dictionary<Step, Factory> statics = [];
    private bool changed = true;

    public Referents(UsageCache usages, Procedure procedure)
    {
        (this.usages, this.procedure, definitions) = (usages, procedure, new Definitions(procedure));
        for (var round = 0; changed && round < Limits.Rounds.Referents; round++)
        {
            changed = false;
            foreach (var step in procedure.Steps)
            {
                usages.Code.Budget.Spend();
                Add(results, step, step.Target is null ? [] : Evaluate(step));
                Store(step);
            }
        }
    }

    /// <summary>Empty if the value is null, or of no interest.</summary>
    public List<Referent> Of(Variable? variable, Step at) => variable is null ? [Referent.Unknown] :
    [
        .. definitions.Of(variable, at)
            .SelectMany(step => step is null ? [new Referent.Found(variable)]
                : step.Target == variable ? ResultOf(step)
                : OutputOf(step))
            .Concat(variable.IsAssignedElsewhere ? [Referent.Unknown] : []).Distinct(),
    ];

    public IEnumerable<Referent> ResultOf(Step step) => results.TryGetValue(step, out var found) ? found : [];

    /// <summary>What has been put into a new object, or is captured by a delegate.</summary>
    public IEnumerable<Referent.Held> ContentsOf(Referent holder) =>
        SiteOf(holder) is { } site && contents.TryGetValue(site, out var held) ? held : [];

    public static Step? SiteOf(Referent referent) => (referent as Referent.Made)?.Site ?? (referent as Referent.Code)?.Site;

    /// <summary>Restates, at a call, what a callee's referent is to the caller.</summary>
    /// <param name="referent">The callee's referent.</param>
    /// <param name="at">The step that runs the callee.</param>
    /// <param name="target">The callee.</param>
    /// <param name="operands">What it is given, if that is known.</param>
    /// <param name="first">The first argument, where no variable holds it.</param>
    public IEnumerable<Referent> Restate(Referent referent, Step at, Target target, Variable?[] operands, Referent? first = null)
    {
        if (referent is not Referent.Found found)
        {
            return referent switch
            {
                Referent.Made made => [made with { Site = at }],
                Referent.Code code => [code with { Site = at }],
                _ => [referent],
            };
        }

        found = found with { Keeper = found.Keeper is { } inner ? inner with { Site = at } : null };
        if (found.Root is not { } root)
        {
            return [found];
        }

        var given = root.Owner == target.Procedure
            ? operands.ElementAtOrDefault(target.OperandFor(target.Procedure.Parameters.IndexOf(root)))
            : procedure.CanSee(root) ? root : null;
        var outers = first is not null && root == target.Procedure.Parameters.ElementAtOrDefault(1) ? [first] : Of(given, at);
        return outers.SelectMany(outer => found.IsInside ? Inside(outer, null, anyMember: true) : [outer]).Select(outer =>
            outer is not Referent.Found before ? outer : before with
            {
                IsShared = before.IsShared || (found.IsShared && (before != Referent.Unknown || !IsNew(given, at))),
                Via = found.Via ?? before.Via,
                Keeper = found.Keeper ?? before.Keeper,
            });
    }

    private bool IsNew(Variable? variable, Step at) => Of(variable, at).TrueForAll(referent => referent is Referent.Made);

    private IEnumerable<Referent> Evaluate(Step step)
    {
        List<Referent> Subject() => Of(step.Subject, step);
        switch (step.Op)
        {
            case Op.Constant or Op.Compare:
                return [];
            case Op.Copy or Op.BeginLoop or Op.Key:
                return Subject();
            case Op.New or Op.List:
                Add(contents, step, step.Op is Op.List ? Hold(null, step.Operands, step) : []);
                return [new Referent.Made(step)];
            case Op.Closure:
                Add(contents, step, Hold(null, Captures(step.Code!), step));
                return [new Referent.Code(step, step.Code!)];
            case Op.View when step.Has(StepTraits.Aliases):
                return Subject();
            case Op.View:
                var elements = step.Operands is [_, { } selected] ? Of(selected, step)
                    : step.Has(StepTraits.SharesElements) ? Elements(Subject())
                    : step is { Subject: null, Code: { } iterator }
                        ? Returned(step, new Target(iterator)).DefaultIfEmpty(Referent.Unknown)
                    : [Referent.Unknown];
                Add(contents, step, elements.Select(element => new Referent.Held(null, element)));
                return step.Code is null
                    ? [new Referent.Made(step)]
                    : [new Referent.Made(step), new Referent.Code(step, step.Code)];
            case Op.Load when step.Subject is null:
                var factory = statics.TryGetValue(step, out var known)
                    ? known
                    : statics[step] = new Keepers(usages).OfStatic(step.Member!);
                return [Referent.Unknown with { IsShared = true, Via = step.Member, Keeper = KeeperAt(step, factory) }];
            case Op.Load or Op.Read:
                return Subject().SelectMany(owner => Load(owner, step));
            case Op.Element or Op.Current or Op.Take:
                return Elements(Subject());
            case Op.Call:
                return step.Callee!.Dispatch.Targets.SelectMany(target => Returned(step, target))
                    .Concat(step.Callee.Dispatch.Unseen == Unseen.Nothing ? [] : [FromUnseen(step)]);
            case Op.Invoke:
                return Invoked(step).Select(result => step.Has(StepTraits.SetsUp) && result is Referent.Found found
                    ? found with { Keeper = null } : result);
            case Op.Unknown unknown:
                return Derived(step, unknown.Provenance);
            default:
                return [Referent.Unknown];
        }
    }

    private IEnumerable<Referent> Derived(Step step, Provenance provenance) => provenance switch
    {
        Provenance.Same => Of(step.Subject, step),
        Provenance.Inside => Elements(Of(step.Subject, step)),
        Provenance.New => [new Referent.Made(step, IsDeep: true)],
        Provenance.Kept => Kept(step),
        Provenance.Holds => Holder(step),
        Provenance.Selected => Invoked(step),
        _ => [Referent.Unknown],
    };

    private IEnumerable<Referent> Holder(Step step)
    {
        Add(contents, step, Hold(null, step.Operands, step));
        return [new Referent.Made(step)];
    }

    private IEnumerable<Referent> Invoked(Step step) => Of(step.Subject, step)
        .SelectMany(function => function is Referent.Code code ? Returned(step, new Target(code.Procedure)) : [FromUnseen(step)]);

    /// <summary>What a thread-safe keeper holds is still plain state of whoever holds the keeper.</summary>
    private IEnumerable<Referent> Kept(Step step)
    {
        var keepers = Of(step.Subject, step);
        var given = step.Operands.Skip(1).SelectMany(factory => Of(factory, step)).ToList();
        var keeper = KeeperAt(step, new Keepers(usages).OfCall(step.Target!.Type, given, keepers));
        return keepers.Select(owner => (owner as Referent.Found ?? Referent.Unknown) with { IsInside = true, Keeper = keeper });
    }

    private static Keeper? KeeperAt(Step step, Factory factory) => factory == Factory.None ? null : new Keeper(step, factory);

    private static Referent.Found FromUnseen(Step call) =>
        Referent.Unknown with { Keeper = call.Target!.Type.IsResource ? new Keeper(call, Factory.Unseen) : null };

    private IEnumerable<Referent> OutputOf(Step call) =>
        call.Op is Op.Call ? call.Operands.Take(1).SelectMany(receiver => Elements(Of(receiver, call))) : [Referent.Unknown];

    private IEnumerable<Referent> Returned(Step call, Target target)
    {
        var returns = usages.Of(target.Procedure).Returns;
        Add(contents, call, returns.OfType<Referent.Held>().SelectMany(held =>
            Restate(held.Content, call, target, call.Operands).Select(content => held with { Content = content })));
        return returns
            .Where(result => result is not Referent.Held)
            .SelectMany(result => Restate(result, call, target, call.Operands));
    }

    private IEnumerable<Referent> Load(Referent owner, Step step)
    {
        var member = step.Member!;
        var isOwned = (member.Kind == MemberKind.Immutable
            && (member.Symbol is { } symbol ? CollectionMembers.IsMadeByOwner(symbol) : member.Type.IsCollection) && IsOwnable(member))
            || IsMadeHere(step);
        return owner switch
        {
            Referent.Found found =>
            [
                found with
                {
                    IsInside = found.IsInside || !isOwned,
                    IsShared = found.IsShared || step.Subject!.Type.IsResource,
                    Via = step.Subject!.Type.IsCollectionOrKey ? found.Via : member,
                },
            ],
            _ => isOwned ? [owner] : Inside(owner, member, anyMember: false),
        };
    }

    /// <summary>Whether a constructor reads back a member that it gives nothing but new objects.</summary>
    private bool IsMadeHere(Step load) => procedure.Symbol?.MethodKind == MethodKind.Constructor && !load.Member!.Type.IsCollection
        && Of(load.Subject, load) is [Referent.Found { Via: null, IsInside: false } owner] && owner.Root == procedure.Parameters[0]
        && procedure.Steps.Where(store => store.Op is Op.Store or Op.Write && Equals(store.Member, load.Member)).ToList()
            is [_, ..] stores
        && stores.TrueForAll(store => IsNew(store.Operands[1], store));

    /// <summary>Another project's member may hold anything, but a guarded collection is taken to be its owner's.</summary>
    private static bool IsOwnable(Member member) =>
        member.Type.IsCollection || member.Symbol?.DeclaringSyntaxReferences.IsEmpty == false;

    private IEnumerable<Referent> Elements(List<Referent> collections) =>
        collections
            .Where(collection => collection is not Referent.Code)
            .SelectMany(collection => Inside(collection, null, anyMember: false));

    private IEnumerable<Referent> Inside(Referent holder, Member? member, bool anyMember) => holder switch
    {
        Referent.Found found => [found with { IsInside = true }],
        Referent.Made { IsDeep: true } => [holder],
        Referent.Made { Site: { Op: Op.List or Op.View } or { Op: Op.Unknown { Provenance: Provenance.Holds } } }
            when member is null =>
            ContentsOf(holder).Where(held => anyMember || held.Member is null).Select(held => held.Content),
        _ => ContentsOf(holder)
            .Where(held => anyMember || Equals(held.Member, member))
            .Select(held => held.Content)
            .DefaultIfEmpty(Referent.Unknown),
    };

    /// <summary>Notes what a step puts into the new objects.</summary>
    private void Store(Step step)
    {
        if (step.Op is Op.Store or Op.Write or Op.Change or Op.Append or Op.Mutate)
        {
            var member = step.Subject?.Type.IsCollectionOrKey == true ? null : step.Member;
            foreach (var made in Of(step.Subject, step).OfType<Referent.Made>())
            {
                Add(contents, made.Site, Hold(member, step.Operands.Skip(1).Take(step.Op is Op.Change ? int.MaxValue : 1), step));
            }
        }

        // Library code that gets a new array may put anything into it, and so may a callee that changes a new collection.
        foreach (var array in step.Op is Op.Share ? step.Operands.SelectMany(given => Of(given, step)).OfType<Referent.Made>() : [])
        {
            Add(contents, array.Site, array.Site is { Op: Op.Unknown { Provenance: Provenance.Holds } }
                ? [new Referent.Held(null, Referent.Unknown)] : []);
        }

        foreach (var target in step.Op is Op.Call ? step.Callee!.Dispatch.Targets : [])
        {
            var changed = usages.Of(target.Procedure).Uses
                .Where(use => use is { Kind: UseKind.Change, Member: null, Target: Referent.Found { IsInside: false, Via: null } })
                .SelectMany(use => Restate(use.Target, step, target, step.Operands)).OfType<Referent.Made>();
            foreach (var made in changed.ToList())
            {
                Add(contents, made.Site, [new Referent.Held(null, Referent.Unknown)]);
            }
        }
    }

    private IEnumerable<Referent.Held> Hold(Member? member, IEnumerable<Variable?> values, Step at) =>
        values.OfType<Variable>().SelectMany(value => Of(value, at)).Select(content => new Referent.Held(member, content));

    private static IEnumerable<Variable?> Captures(Procedure function)
    {
        var inner = CallGraph.WithNested(function);
        return inner.SelectMany(nested => nested.Steps).SelectMany(step => step.Operands)
            .Where(variable => variable is { IsCaptured: true } && !inner.Contains(variable.Owner)).Distinct();
    }

    private void Add<T>(Dictionary<Step, HashSet<T>> sets, Step step, IEnumerable<T> items)
    {
        foreach (var item in items.ToList())
        {
            var set = sets.TryGetValue(step, out var known) ? known : sets[step] = [];
            changed |= set.Count < Limits.Sources && set.Add(item);
        }
    }
}
