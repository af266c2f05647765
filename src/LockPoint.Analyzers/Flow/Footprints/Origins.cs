using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Footprints;

/// <summary>Traces one procedure's variables back to where their values come from, with no regard to order.</summary>
/// <param name="footprints">The footprints of callees.</param>
/// <param name="procedure">The procedure.</param>
/// <param name="stopsAtLocals">Whether a local that the source names is an origin in itself.</param>
internal sealed class Origins(FootprintCache footprints, Procedure procedure, bool stopsAtLocals)
{
    private static readonly Origin[] Unknown = [Origin.Unknown];

    private readonly Dictionary<Variable, Origin[]> known = [];
    private readonly ILookup<Variable?, Step> assignments = procedure.Steps
        .SelectMany(step => step.Outputs.Append(step.Target).Select(variable => (variable, step)))
        .ToLookup(pair => pair.variable, pair => pair.step);

    private readonly ILookup<Variable?, Step> initializers = procedure.Steps
        .Where(step => step.Has(StepTraits.Initializes) || step.Op is Op.Call { Callee.IsConstructor: true })
        .ToLookup(step => step.Subject);

    private readonly HashSet<Variable> tracing = [];
    private readonly List<Variable> traced = [];

    /// <summary>What the variables that depend on themselves are taken to hold in this round.</summary>
    private readonly Dictionary<Variable, Origin[]> assumed = [];
    private ILookup<Variable?, Step>? uses;
    private Origins? enclosing;
    private bool givesUp;

    public bool IsAssigned(Variable variable) => variable.IsAssignedElsewhere || assignments.Contains(variable);

    /// <summary>Empty if the value is always null.</summary>
    public Origin[] Of(Variable? variable)
    {
        if (variable is null || tracing.Count > Limits.TraceDepth)
        {
            return Unknown;
        }

        if (known.TryGetValue(variable, out var origins))
        {
            return origins;
        }

        if (tracing.Contains(variable))
        {
            return assumed.TryGetValue(variable, out origins) ? origins : assumed[variable] = givesUp ? Unknown : [];
        }

        return tracing.Count == 0 ? Settle(variable) : Remember(variable);
    }

    /// <summary>What a step assigns to its target.</summary>
    public IEnumerable<Origin> Of(Step step) => step.Op switch
    {
        Op.Copy or Op.BeginLoop => Of(step.Subject),
        Op.Constant { Value: Op.Constant.Null } => [],
        Op.Constant { Text.Length: > 0 } constant => [new Origin.Named(new AccessPath.Literal(constant.Text, constant))],
        Op.Literal literal => [new Origin.Named(new AccessPath.Literal(literal.Text, literal))],
        Op.Load when step.Subject is null => [new Origin.Named(new AccessPath.Field(null, step.Member!))],
        Op.Load => Select(Of(step.Subject), step.Member!),
        Op.Read => step.Member!.Kind == MemberKind.ChildLink ? [Origin.Child] : Unknown,
        Op.New when step.Target!.Type is { IsResource: true } type =>
            Holders(step.Target).Append(type.IsBornLocked ? Origin.Fresh : Origin.Unknown),
        Op.New => Holders(step.Target).DefaultIfEmpty(Origin.Unknown),
        Op.Make make => [Made(make.Constructor, make.Naming, step.Operands.Select(ValueOf))],
        Op.Key => Keys(Of(step.Subject), step.Operands.Skip(1).Select(ValueOf)),
        Op.List => Contents(step).Select(content => Hold(null, content)).DefaultIfEmpty(Origin.Unknown),
        Op.Closure => [new Origin.Code(step.Code!)],
        Op.View view => ViewOf(step, view),
        Op.Current => Elements(Of(step.Subject), null),
        Op.Take => Elements(Of(step.Subject), Unknown),
        Op.Element when step.Has(StepTraits.Counted) || step.Operands[1] is null =>
            Elements(Through(Of(step.Subject), ViewShape.Filtered), null),
        Op.Element => Elements(Of(step.Subject), Of(step.Operands[1])),
        Op.Call => step.Callee!.Dispatch.Targets
            .SelectMany(target => Returned(step, target))
            .Concat(step.Callee.Dispatch.Unseen == Unseen.Nothing ? [] : Unknown),
        Op.Invoke => Of(step.Subject)
            .SelectMany(origin => origin is Origin.Code code ? Returned(step, new Target(code.Procedure)) : Unknown),
        _ => Unknown,
    };

    /// <summary>What a constructor puts into its own object.</summary>
    public IEnumerable<Origin> Initialized() => initializers
        .Where(owner => Of(owner.Key) is [Origin.Named { Path: AccessPath.Root root }] && root.Variable == procedure.Parameters[0])
        .SelectMany(owner => Holders(owner.Key));

    /// <summary>Restates an origin in a callee's terms in those of the caller.</summary>
    public IEnumerable<Origin> Substitute(Origin origin, Step? call, Target target) => origin switch
    {
        Origin.Named named => Through(Substitute(named.Path, call, target), named.Shape),
        Origin.Holder holder => Substitute(holder.Content, call, target).Select(content => Hold(holder.Member, content)),
        _ => [origin],
    };

    private static Origin Hold(Member? member, Origin content) =>
        content is Origin.Holder { Content: Origin.Holder } ? Origin.Unknown : new Origin.Holder(member, content);

    /// <summary>A part of something that is only perhaps meant is so too.</summary>
    private static Origin Extend(Origin.Named named, AccessPath path) => path.Length > Limits.PathLength
        ? Origin.Unknown
        : new Origin.Named(path, named.IsPartial ? ViewShape.Filtered : ViewShape.Same);

    private static IEnumerable<Origin> Through(IEnumerable<Origin> sources, ViewShape shape) =>
        sources.Select(source => source is Origin.Named named ? named with { Shape = named.Shape.Then(shape) } : source);

    /// <summary>A new object's member holds what it was given or, if it can be assigned, anything else.</summary>
    private static IEnumerable<Origin> Select(IEnumerable<Origin> owners, Member member)
    {
        var all = owners.ToList();
        var held = all.OfType<Origin.Holder>()
            .Where(holder => member.Equals(holder.Member))
            .Select(holder => holder.Content)
            .ToList();
        var isSettled = held.Count > 0 && member.Kind != MemberKind.Mutable;
        return held.Concat(all.Where(owner => !isSettled || (owner is not Origin.Holder && owner != Origin.Fresh))
            .Select(owner => owner is Origin.Named named
                ? Extend(named, new AccessPath.Field(named.Path, member))
                : Origin.Unknown));
    }

    /// <summary>Every element in turn if there is no index.</summary>
    private static IEnumerable<Origin> Elements(IEnumerable<Origin> collections, IEnumerable<Origin>? indices) =>
        collections.Where(collection => collection is not Origin.Code).Select(collection => collection switch
        {
            Origin.Holder { Member: null } list => list.Content,
            Origin.Named named when indices is null => Extend(named, new AccessPath.Each(named.Path)),
            Origin.Named named when !named.Shape.KeepsIndexes() =>
                Extend(named with { Shape = ViewShape.Filtered }, new AccessPath.Each(named.Path)),
            Origin.Named named when indices.ToList() is [Origin.Named { Path.IsPlural: false } index] =>
                Extend(named, new AccessPath.At(named.Path, index.Path)),
            _ => Origin.Unknown,
        });

    /// <summary>The one name of each value, or null if one has none or several.</summary>
    private static List<AccessPath>? Names(IEnumerable<IEnumerable<Origin>> values)
    {
        var names = values
            .Select(value => value.Distinct().ToList() is [Origin.Named { IsPartial: false } only] ? only.Path : null)
            .ToList();
        return names.Contains(null) || (names.Count > 1 && names.Exists(name => name!.IsPlural))
            ? null
            : [.. names.OfType<AccessPath>()];
    }

    private static Origin Made(Member constructor, long naming, IEnumerable<IEnumerable<Origin>> arguments) =>
        Names(arguments) is [_, ..] names
        && new AccessPath.Made(constructor, naming, [.. names]) is { Length: <= Limits.PathLength } made
            ? new Origin.Named(made)
            : Origin.Unknown;

    private static IEnumerable<Origin> Keys(IEnumerable<Origin> dictionaries, IEnumerable<IEnumerable<Origin>> bounds)
    {
        var names = Names(bounds) ?? [];
        var (first, last) = (names.ElementAtOrDefault(0), names.ElementAtOrDefault(1));
        return dictionaries.Where(dictionary => dictionary is not Origin.Holder).Select(dictionary => dictionary switch
        {
            Origin.Named { Path.IsPlural: false } named => Extend(named, new AccessPath.Key(named.Path, first, last)),
            _ => dictionary == Origin.Fresh ? dictionary : Origin.Unknown,
        });
    }

    /// <summary>Variables that only pass values around settle at once. One that keeps giving new paths may hold anything.</summary>
    private Origin[] Settle(Variable variable)
    {
        for (var round = 1; ; round++)
        {
            traced.Clear();
            var origins = Remember(variable);
            if (givesUp || assumed.All(entry => !known[entry.Key].Except(entry.Value).Any()))
            {
                assumed.Clear();
                givesUp = false;
                return origins;
            }

            givesUp = round == Limits.Rounds.Origins;
            assumed.Keys.ToList().ForEach(head => assumed[head] = givesUp ? Unknown : known[head]);
            traced.ForEach(stale => known.Remove(stale));
        }
    }

    private Origin[] Remember(Variable variable)
    {
        footprints.Budget.Spend(2);
        tracing.Add(variable);
        Origin[] origins = [.. Trace(variable).Distinct()];
        tracing.Remove(variable);
        traced.Add(variable);
        return known[variable] = origins.Length > Limits.Sources ? [Origin.Unknown, .. origins.OfType<Origin.Code>()] : origins;
    }

    private IEnumerable<Origin> Trace(Variable variable)
    {
        if (variable.Type == TypeKey.Handle)
        {
            return [Origin.Handle];
        }

        Origin[] itself = [new Origin.Named(new AccessPath.Root(variable))];
        if (variable.Owner != procedure)
        {
            return variable.IsAssignedElsewhere ? Unknown : Captured(variable, itself);
        }

        var origins = assignments[variable].SelectMany(step => step.Target == variable ? Of(step) : Unknown)
            .Concat(procedure.Parameters.Contains(variable) ? itself : [])
            .Concat(variable.IsAssignedElsewhere ? Unknown : []);
        if (!stopsAtLocals || variable.Name is null || variable.IsAssignedElsewhere)
        {
            return origins;
        }

        // Only a resource, or a plain value that leads to one, is worth naming by its variable.
        var all = origins.ToList();
        static bool Carries(Origin origin) =>
            origin is Origin.Code || (origin is Origin.Holder holder && holder.Content != Origin.Unknown);

        return !variable.Type.IsResource && all.Any(Carries) ? all : itself;
    }

    /// <summary>
    /// A captured delegate or query is known from where it was made. That keeps it known when this procedure is handed
    /// on.
    /// </summary>
    private Origin[] Captured(Variable variable, Origin[] itself)
    {
        if ((variable.Type != TypeKey.Other && variable.Type != TypeKey.LazySequence)
            || procedure.Enclosing is null
            || variable.Owner.Parameters.Contains(variable))
        {
            return itself;
        }

        enclosing ??= new Origins(footprints, procedure.Enclosing, stopsAtLocals: false);
        var origins = enclosing.Of(variable);
        return origins.Length > 0 && origins.All(origin => origin is Origin.Code)
            ? origins
            : [.. itself, .. origins.OfType<Origin.Code>()];
    }

    /// <summary>What a new list starts with and what is added to it. Code that gets hold of the list may add anything.</summary>
    private List<Origin> Contents(Step list)
    {
        uses ??= procedure.Steps
            .SelectMany(step => step.Operands.Distinct().Select(operand => (operand, step)))
            .ToLookup(use => use.operand, use => use.step);
        var contents = list.Operands.SelectMany(Of).ToList();
        var names = new List<Variable> { list.Target! };
        for (var i = 0; i < names.Count; i++)
        {
            contents.AddRange(names[i].IsCaptured && names[i].Name is not null ? Unknown : []);
            foreach (var use in uses[names[i]])
            {
                names.AddRange(use is { Op: Op.Copy or Op.View, Target: { } copy } && !names.Contains(copy) ? [copy] : []);
                contents.AddRange(use.Op switch
                {
                    Op.Append or Op.Mutate when use.Subject == names[i] => Of(use.Operands[1]),
                    Op.Call when ChangesNoCollection(use.Callee!.Dispatch) => [],
                    Op.Call or Op.Invoke or Op.Opaque or Op.Store or Op.Append or Op.Mutate => Unknown,
                    _ => [],
                });
            }
        }

        return contents;
    }

    private bool ChangesNoCollection(Dispatch dispatch) =>
        dispatch.Unseen == Unseen.Nothing
        && !dispatch.Targets.Any(target => footprints.Of(target.Procedure).Has(EffectKind.Mutate));

    /// <summary>A key is wanted whole, so a local that holds one names it whatever it is made of.</summary>
    private Origin[] ValueOf(Variable? variable) =>
        stopsAtLocals
        && variable is { Name: null }
        && assignments[variable].ToList() is [{ Op: Op.Copy, Subject: { Name: not null, IsAssignedElsewhere: false } local }]
        && local.Owner == procedure
            ? [new Origin.Named(new AccessPath.Root(local))]
            : Of(variable);

    private IEnumerable<Origin> Holders(Variable? created) => initializers[created].SelectMany(step => step.Op is Op.Store store
        ? Of(step.Operands[1]).Select(content => Hold(store.Member, content))
        : step.Callee!.Dispatch.Targets.SelectMany(target => Returned(step, target)));

    private IEnumerable<Origin> ViewOf(Step step, Op.View view)
    {
        var elements = view.Shape.AddsNothing()
            ? Through(Of(step.Subject).Where(origin => origin is not Origin.Code), view.Shape)
            : Unknown;
        return view.Code is null ? elements : elements.Append(new Origin.Code(view.Code));
    }

    private IEnumerable<Origin> Returned(Step call, Target target) =>
        footprints.Of(target.Procedure).Returns.SelectMany(origin => Substitute(origin, call, target));

    private IEnumerable<Origin> Substitute(AccessPath path, Step? call, Target target, bool isValue = false) => path switch
    {
        AccessPath.Root { Variable: var variable } when variable.Owner == target.Procedure =>
            target.OperandFor(target.Procedure.Parameters.IndexOf(variable)) is >= 0 and var index && index < call?.Operands.Length
                ? isValue ? ValueOf(call.Operands[index]) : Of(call.Operands[index])
                : Unknown,
        AccessPath.Root { Variable: var variable } => procedure.CanSee(variable) ? Of(variable) : Unknown,
        AccessPath.Field { Owner: { } owner } field => Select(Substitute(owner, call, target), field.Member),
        AccessPath.Each each => Elements(Substitute(each.Items, call, target), null),
        AccessPath.At at => Elements(Substitute(at.Items, call, target), Substitute(at.Index, call, target)),
        AccessPath.Key key => Keys(
            Substitute(key.Dictionary, call, target),
            SubstituteValues(new[] { key.First, key.Last }.OfType<AccessPath>(), call, target)),
        AccessPath.Made made => [Made(made.Constructor, made.Naming, SubstituteValues(made.Arguments, call, target))],
        _ => [new Origin.Named(path)],
    };

    private IEnumerable<IEnumerable<Origin>> SubstituteValues(IEnumerable<AccessPath> paths, Step? call, Target target) =>
        paths.Select(path => Substitute(path, call, target, isValue: true));
}
