namespace LockPoint.Analyzers.Flow.Graphs;

/// <summary>A step's place in its graph, whatever the step does.</summary>
internal abstract class Node<TStep>
    where TStep : Node<TStep>
{
    public TStep? Next { get; set; }

    public TStep? Else { get; set; }

    /// <summary>Where an exception goes. Null if it leaves the procedure.</summary>
    public TStep? Handler { get; set; }

    /// <summary>The place in reverse postorder, so that only a loop's back edge leads to a smaller one.</summary>
    public int Index { get; set; }

    public IEnumerable<TStep> Successors => new[] { Next, Else, Handler }.OfType<TStep>();

    /// <summary>Whether it only leads on.</summary>
    protected abstract bool IsJump { get; }

    /// <summary>Drops the labels and what cannot be reached from this step, and numbers the rest.</summary>
    public ImmutableArray<TStep> Number()
    {
        var order = new List<TStep>();
        var seen = new HashSet<TStep> { (TStep)this };
        var stack = new Stack<(TStep Step, int Edge)>([((TStep)this, 0)]);
        while (stack.Count > 0)
        {
            var (step, edge) = stack.Pop();
            if (edge == 3)
            {
                order.Add(step);
                continue;
            }

            stack.Push((step, edge + 1));
            var next = edge switch
            {
                0 => step.Handler = SkipLabels(step.Handler),
                1 => step.Else = SkipLabels(step.Else),
                _ => step.Next = SkipLabels(step.Next),
            };
            if (next is not null && seen.Add(next))
            {
                stack.Push((next, 0));
            }
        }

        order.Reverse();
        for (var i = 0; i < order.Count; i++)
        {
            order[i].Index = i;
        }

        return [.. order];
    }

    private static TStep? SkipLabels(TStep? step)
    {
        // The limit ends a loop that consists of labels alone.
        for (var hops = 0; step is { IsJump: true, Else: null, Next: not null } && hops < 64; hops++)
        {
            step = step.Next;
        }

        return step;
    }
}
