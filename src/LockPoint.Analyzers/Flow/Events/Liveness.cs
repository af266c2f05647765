namespace LockPoint.Analyzers.Flow.Events;

/// <summary>Which of a procedure's variables can still affect a branch, a lock or a call, and which steps need not run.</summary>
internal sealed class Liveness
{
    private readonly Dictionary<Variable, int> bits = [];
    private readonly System.Collections.BitArray[] live;
    private readonly bool[] merges;
    private readonly bool[] dead;

    public Liveness(Procedure procedure)
    {
        var steps = procedure.Steps;
        merges = new bool[steps.Length];
        dead = new bool[steps.Length];
        var reached = new bool[steps.Length];
        reached[0] = true;
        foreach (var step in steps)
        {
            foreach (var variable in step.Operands.Concat(step.Outputs).Append(step.Target))
            {
                if (variable is not null && !bits.ContainsKey(variable))
                {
                    bits.Add(variable, bits.Count);
                }
            }

            foreach (var next in step.Successors)
            {
                merges[next.Index] |= reached[next.Index] || next == step.Handler;
                reached[next.Index] = true;
            }
        }

        live = [.. steps.Select(_ => new System.Collections.BitArray(bits.Count))];
        var sizes = new int[steps.Length];
        var hasLoop = steps.Any(step => step.Successors.Any(next => next.Index <= step.Index));
        var words = new int[(bits.Count + 31) / 32];
        for (var changed = true; changed;)
        {
            changed = false;
            for (var index = steps.Length - 1; index >= 0; index--)
            {
                Transfer(steps[index]);
                if (hasLoop)
                {
                    live[index].CopyTo(words, 0);
                    var size = words.Sum(PopCount);
                    changed |= size != sizes[index];
                    sizes[index] = size;
                }
            }
        }
    }

    /// <summary>Whether paths meet at the step.</summary>
    public bool IsMerge(Step step) => merges[step.Index];

    public bool IsDead(Step step) => dead[step.Index];

    public bool IsLiveAt(Step? step, Variable variable) =>
        IsAlwaysLive(variable) || (step is not null && bits.TryGetValue(variable, out var bit) && live[step.Index][bit]);

    private static bool IsAlwaysLive(Variable variable) => variable.IsCaptured || variable.IsByReference;

    private static int PopCount(int word)
    {
        var count = 0;
        for (; word != 0; word &= word - 1)
        {
            count++;
        }

        return count;
    }

    private void Transfer(Step step)
    {
        var set = live[step.Index];
        set.SetAll(false);
        foreach (var next in new[] { step.Next, step.Else })
        {
            if (next is not null)
            {
                set.Or(live[next.Index]);
            }
        }

        var isUsed = step.Target is { } target && (IsAlwaysLive(target) || set[bits[target]]);
        dead[step.Index] = !isUsed && step.Op is Op.Computation or Op.Share or Op.Change or Op.List or Op.Current;
        foreach (var assigned in step.Outputs.Append(step.Target).OfType<Variable>())
        {
            set[bits[assigned]] = false;
        }

        if (step.Handler is not null)
        {
            set.Or(live[step.Handler.Index]);
        }

        foreach (var operand in dead[step.Index] || step.Op is Op.Unknown ? [] : step.Operands.OfType<Variable>())
        {
            set[bits[operand]] = true;
        }
    }
}
