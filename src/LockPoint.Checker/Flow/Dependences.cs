using System.Collections;
using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>A read of shared state, and the critical sections that it stands in.</summary>
internal sealed record Look(Place Place, Use Use, Step At, ImmutableArray<Hold> Held)
{
    public bool IsInSectionOf(ImmutableArray<Hold> others) => Held.Any(hold => others.Any(hold.IsSectionOf));
}

/// <summary>A write of shared state, by a step or by its callee.</summary>
/// <param name="Place">What is written.</param>
/// <param name="Use">How.</param>
/// <param name="At">The step.</param>
/// <param name="Held">The critical sections that it stands in.</param>
/// <param name="Checked">What is read and tested in them before the write.</param>
internal sealed record Update(Place Place, Use Use, Step At, ImmutableArray<Hold> Held, ImmutableArray<Place> Checked)
{
    /// <summary>The reads that decide whether it happens.</summary>
    public List<Look> DecidedBy { get; init; } = [];

    /// <summary>The reads that its value is computed from.</summary>
    public List<Look> FedBy { get; init; } = [];
}

/// <summary>A function's reads and writes, and the reads that its result hangs on.</summary>
internal sealed record Dependence(List<Look> Looks, List<Update> Updates, List<Look> Returned)
{
    /// <summary>
    /// Whether the section of a read also writes. It may then have made a claim, which keeps the others away.
    /// </summary>
    public bool IsClaim(Look look) => Updates.Exists(update => look.IsInSectionOf(update.Held));
}

/// <summary>Finds which reads each write hangs on, through data and through control, within one round of any loop.</summary>
internal sealed class Dependences(Project project)
{
    private readonly Dictionary<(Function Function, int Calls), Dependence> known = [];

    public Dependence Of(Function function, int calls = Limits.Checker.Helpers) =>
        known.TryGetValue((function, calls), out var found)
            ? found
            : known[(function, calls)] = Compute(project.FlowOf(function), calls);

    /// <summary>For each step, those that follow it with no exception and no loop's back edge between.</summary>
    private static BitArray[] Futures(ImmutableArray<Step> steps)
    {
        var futures = new BitArray[steps.Length];
        for (var i = steps.Length - 1; i >= 0; i--)
        {
            futures[i] = new BitArray(steps.Length) { [i] = true };
            foreach (var next in new[] { steps[i].Next, steps[i].Else })
            {
                futures[i] = next?.Index > i ? futures[i].Or(futures[next.Index]) : futures[i];
            }
        }

        return futures;
    }

    private static List<Look> Union(IEnumerable<List<Look>> sets) =>
        [.. sets.SelectMany(set => set).Distinct().Take(Limits.Checker.Facts)];

    private Dependence Compute(LockFlow flow, int calls)
    {
        var result = new Dependence([], [], []);
        var sources = new Dictionary<Variable, List<Look>>();
        var tests = new List<(Step Branch, List<Look> Looks)>();
        BitArray[]? futures = null;

        List<Look> SourcesOf(ImmutableArray<Variable> inputs) =>
            sources.Count == 0 || inputs.IsEmpty
                ? []
                : Union(inputs.Where(sources.ContainsKey).Select(input => sources[input]));

        bool Leads(Step from, Step? via, Step to) =>
            via?.Index > from.Index && (futures ??= Futures(flow.Function.Steps))[via.Index][to.Index];

        List<Look> Deciding(Step step) => tests.Count == 0 ? [] : Union(tests
            .Where(test => Leads(test.Branch, test.Branch.Next, step) != Leads(test.Branch, test.Branch.Else, step))
            .Select(test => test.Looks));

        void Write(Place place, Use use, Step step, ImmutableArray<Hold> held, IEnumerable<Place> inner, List<Look> fed)
        {
            bool IsFresh(Look look) => look.IsInSectionOf(held) || (look.Held.IsEmpty && held.IsEmpty);
            var isRelative = use == Use.Assign && fed.Exists(look => look.Place == place && IsFresh(look));
            var seen = tests.SelectMany(test => test.Looks).Where(IsFresh).Select(look => look.Place).Concat(inner);
            result.Updates.Add(new Update(place, isRelative ? Use.Adjust : use, step, held, [.. seen.Distinct()])
            {
                DecidedBy = Deciding(step),
                FedBy = fed,
            });
        }

        foreach (var step in flow.Function.Steps.Length > Limits.Checker.Steps ? [] : flow.Reached)
        {
            var (found, held) = (SourcesOf(step.Inputs), flow.HeldAt(step));
            var read = new List<Look>();
            switch (step)
            {
                case Step.Branch when found.Count > 0:
                    tests.Add((step, found));
                    break;
                case Step.Assign:
                    found = Union([found, Deciding(step), SourcesOf([step.Result!])]);
                    break;
                case Step.Access access when access.Use.Writes():
                    Write(access.Place, access.Use, step, held, [], found);
                    break;
                case Step.Access { Use: not Use.Atomic } access:
                    read.Add(new Look(access.Place, access.Use, step, held));
                    break;
                case Step.Call { Completion: <= Completion.Returned } call when calls > 0:
                    foreach (var binding in Followed(flow, call))
                    {
                        var callee = Of(binding.Callee, calls - 1);
                        ImmutableArray<Hold> Under(ImmutableArray<Hold> own) =>
                            [.. held, .. binding.Around, .. own.Select(binding.Translate)];
                        bool IsShared(Place place) => place.IsVisibleToCallers || binding.Callee.Enclosing is not null;
                        read.AddRange(callee.Returned.Where(look => IsShared(look.Place))
                            .Select(look => new Look(binding.Translate(look.Place), look.Use, step, Under(look.Held))));
                        foreach (var update in callee.Updates.Where(update => IsShared(update.Place))
                            .Take(Limits.Checker.Facts))
                        {
                            Write(binding.Translate(update.Place), update.Use, step, Under(update.Held),
                                update.Checked.Select(binding.Translate), found);
                        }
                    }

                    break;
            }

            result.Looks.AddRange(read);
            if (step.Result is { } variable && found.Count + read.Count > 0)
            {
                sources[variable] = [.. found, .. read];
            }
        }

        result.Returned.AddRange(SourcesOf([flow.Function.Result]).Where(look => !result.IsClaim(look)));
        return result;
    }

    /// <summary>A type's own helpers, and other types' members that lock.</summary>
    private IEnumerable<Binding> Followed(LockFlow flow, Step.Call call)
    {
        var matters = call.Method.OutermostType().Is(flow.Function.Symbol.OutermostType())
            || project.Words.MayLock(call.Method.Word(), 0);
        var callee = call.Nested
            ?? (matters && !call.Method.IsConstructor() && project.TargetsOf(call) is [var only]
                ? project.FunctionOf(only)
                : null);
        return callee is null ? [] : project.LambdasAt(call).Prepend(new Binding(call, callee, []));
    }
}
