using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>Computes usages, callees first, and again where calls go in a circle.</summary>
internal sealed class UsageCache(CodeBase code)
{
    private readonly Dictionary<Procedure, Usage> known = [];

    /// <summary>The rules and the planner all ask about one member in turn.</summary>
    private StepUses? latest;

    public CodeBase Code => code;

    public Usage Of(Procedure procedure)
    {
        if (known.TryGetValue(procedure, out var usage))
        {
            return usage;
        }

        // A keeper's factory is asked for in the middle of this, and may lead back here.
        var order = CallGraph.CalleesFirst(procedure, known.ContainsKey, out var isRecursive);
        order.ForEach(member => known[member] = Usage.Empty);
        try
        {
            Solve(order, isRecursive ? Limits.Rounds.Usages : 1);
        }
        catch
        {
            order.ForEach(member => known.Remove(member));
            throw;
        }

        return known[procedure];
    }

    /// <summary>The uses of each of the procedure's own steps.</summary>
    public StepUses Within(Procedure procedure)
    {
        Of(procedure);
        return latest?.Procedure == procedure ? latest : latest = new StepUses(this, procedure);
    }

    private void Solve(List<Procedure> order, int rounds)
    {
        var isExact = rounds == 1;
        for (var changed = true; changed && rounds > 0; rounds--)
        {
            changed = false;
            foreach (var procedure in order)
            {
                code.Budget.Spend();
                var uses = new StepUses(this, procedure);
                var usage = uses.Summarize();
                latest = isExact ? uses : null;
                changed |= usage.Size != known[procedure].Size;
                known[procedure] = usage;
            }
        }
    }
}
