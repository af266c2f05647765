using LockPoint.Analyzers.Flow.Events;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>Which assignments of a variable can reach a step. Null stands for the value that it has on entry.</summary>
internal sealed class Definitions(Procedure procedure)
{
    private readonly ILookup<Variable?, Step> assignments = procedure.Steps
        .SelectMany(step => step.Outputs.Append(step.Target).Select(variable => (variable, step)))
        .ToLookup(pair => pair.variable, pair => pair.step);

    private readonly Dictionary<(Variable, Step), List<Step?>> known = [];
    private ILookup<Step, Step>? predecessors;

    public IEnumerable<Step?> Of(Variable variable, Step at)
    {
        var isGiven = variable.Owner != procedure || procedure.Parameters.Contains(variable);
        var all = assignments[variable];
        if (variable.Name is null || all.Count() + (isGiven ? 1 : 0) <= 1)
        {
            return isGiven ? all.Prepend<Step?>(null) : all;
        }

        return known.TryGetValue((variable, at), out var found) ? found : known[(variable, at)] = Search(variable, at, isGiven);
    }

    private List<Step?> Search(Variable variable, Step at, bool isGiven)
    {
        predecessors ??= procedure.Steps.SelectMany(step => step.Successors.Select(next => (next, step)))
            .ToLookup(edge => edge.next, edge => edge.step);
        var found = new List<Step?>();
        var seen = new HashSet<Step>();
        for (var pending = new Stack<Step>([at]); pending.Count > 0;)
        {
            var step = pending.Pop();
            found.AddRange(isGiven && step.Index == 0 ? [null] : []);
            foreach (var before in predecessors[step].Where(seen.Add))
            {
                if (before.Target == variable || before.Outputs.Contains(variable))
                {
                    found.Add(before);
                }
                else
                {
                    pending.Push(before);
                }
            }
        }

        return found;
    }
}
