namespace LockPoint.Locking;

/// <summary>Finds and breaks cycles in the wait-for graph. The caller has the graph's latch.</summary>
internal static class DeadlockDetector
{
    /// <summary>Breaks every cycle through a wait, by reordering a queue where that is enough. True if there was one.</summary>
    public static bool BreakCycles(Waiter start, DeadlockVictim victims)
    {
        // A promotion makes others wait for the promoted, which may close a new cycle. Nobody is promoted twice.
        Stack<Waiter>? suspects = null;
        var waiter = start;
        do
        {
            while (!waiter.IsFinished && FindCycle(waiter, throughQueues: true) is { } cycle)
            {
                suspects ??= [];
                if ((cycle.TrueForAll(edge => edge.Holds) ? cycle : FindCycle(waiter, throughQueues: false)) is { } deadlock)
                {
                    AbortOne(deadlock, victims);
                }
                else
                {
                    suspects.Push(PromoteOne(cycle));
                }
            }
        }
        while (suspects is not null && suspects.TryPop(out waiter));
        return suspects is not null;
    }

    private static void AbortOne(List<WaitEdge> cycle, DeadlockVictim victims)
    {
        var victim = cycle.Select(edge => edge.Waiter).Aggregate((a, b) => IsBetterVictim(a.Owner, b.Owner, victims) ? a : b);
        WaitGraph.Condemn(
            victim.Owner, new AbortReason(AbortCause.Deadlock, $"Deadlock: {string.Join("; ", cycle)}.", victim.Node, victim.To));
    }

    private static bool IsBetterVictim(LockOwner a, LockOwner b, DeadlockVictim victims) =>
        Worth(a, victims).CompareTo(Worth(b, victims)) is var order and not 0 ? order < 0 : a.IsYoungerThan(b);

    private static long Worth(LockOwner owner, DeadlockVictim victims) => victims switch
    {
        DeadlockVictim.Youngest => 0,
        _ when owner.IsVeteran => long.MaxValue,
        DeadlockVictim.FewestLocks => owner.LockCount,
        DeadlockVictim.LeastWork => owner.WriteCount,
        _ => owner.Priority,
    };

    private static Waiter PromoteOne(List<WaitEdge> cycle)
    {
        var queued = cycle.Where(edge => !edge.Holds).Select(edge => edge.Waiter).ToList();
        var chosen = queued.Find(waiter => waiter.Node!.Queue!.FitsHolders(waiter.From, waiter.To)) ?? queued[0];
        LockTable.Promote(chosen);
        return chosen;
    }

    /// <summary>A shortest cycle that starts with the wait.</summary>
    private static List<WaitEdge>? FindCycle(Waiter start, bool throughQueues)
    {
        var reachedBy = new Dictionary<LockOwner, WaitEdge>();
        var frontier = new Queue<LockOwner>();
        var owner = start.Owner;
        do
        {
            foreach (var edge in WaitGraph.EdgesFrom(owner, start))
            {
                if (!edge.Holds && !throughQueues)
                {
                    continue;
                }

                if (edge.Blocker == start.Owner)
                {
                    var cycle = new List<WaitEdge> { edge };
                    while (cycle[^1].Waiter != start)
                    {
                        cycle.Add(reachedBy[cycle[^1].Waiter.Owner]);
                    }

                    cycle.Reverse();
                    return cycle;
                }

                if (edge.Blocker.Waiting is not null && reachedBy.TryAdd(edge.Blocker, edge))
                {
                    frontier.Enqueue(edge.Blocker);
                }
            }
        }
        while (frontier.TryDequeue(out owner));
        return null;
    }
}
