namespace LockPoint.Analyzers.Flow.Events;

/// <summary>Which procedures one may run.</summary>
internal static class CallGraph
{
    /// <summary>The procedures that one may run directly.</summary>
    public static IEnumerable<Procedure> Callees(Procedure procedure) => procedure.Steps
        .SelectMany(step => step.Callee?.Dispatch.Targets.Select(target => target.Procedure)
            ?? (step.Code is null ? [] : [step.Code]))
        .Distinct();

    /// <summary>The procedure and the functions written inside it.</summary>
    public static List<Procedure> WithNested(Procedure procedure)
    {
        var found = new List<Procedure> { procedure };
        for (var i = 0; i < found.Count; i++)
        {
            var nested = found[i].Steps.SelectMany(step => step.Code is { } code ? [code]
                : step.Callee is { Symbol: null } local ? local.Dispatch.Targets.Select(target => target.Procedure)
                : []);
            found.AddRange([.. nested.Where(function => function.Enclosing is not null).Except(found)]);
        }

        return found;
    }

    /// <summary>The procedure and all that it may run.</summary>
    public static List<Procedure> Reached(Procedure procedure) => CalleesFirst(procedure, _ => false, out _);

    /// <summary>
    /// All that the procedure may run and that is not done yet, each after its callees unless they go in a circle.
    /// </summary>
    public static List<Procedure> CalleesFirst(Procedure start, Func<Procedure, bool> isDone, out bool isRecursive)
    {
        isRecursive = false;
        var order = new List<Procedure>();
        var finished = new Dictionary<Procedure, bool> { [start] = false };
        var stack = new Stack<(Procedure Procedure, IEnumerator<Procedure> Callees)>([(start, Callees(start).GetEnumerator())]);
        while (stack.Count > 0)
        {
            var (procedure, callees) = stack.Peek();
            if (!callees.MoveNext())
            {
                stack.Pop();
                finished[procedure] = true;
                order.Add(procedure);
            }
            else if (finished.TryGetValue(callees.Current, out var isFinished))
            {
                isRecursive |= !isFinished;
            }
            else if (!isDone(callees.Current))
            {
                finished[callees.Current] = false;
                stack.Push((callees.Current, Callees(callees.Current).GetEnumerator()));
            }
        }

        return order;
    }
}
