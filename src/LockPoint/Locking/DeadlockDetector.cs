namespace LockPoint.Locking;

/// <summary>Searches the wait-for graph. Only a new wait can close a cycle, so the search starts there.</summary>
internal static class DeadlockDetector
{
    /// <summary>A shortest cycle through the owner, starting at it. The caller has the graph's latch.</summary>
    public static List<WaitEdge>? FindCycle(LockOwner start)
    {
        var reachedBy = new Dictionary<LockOwner, WaitEdge>();
        var frontier = new Queue<LockOwner>([start]);
        while (frontier.TryDequeue(out var owner))
        {
            foreach (var edge in WaitGraph.EdgesFrom(owner))
            {
                if (edge.Blocker == start)
                {
                    var cycle = new List<WaitEdge> { edge };
                    while (cycle[^1].Waiter.Owner != start)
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

        return null;
    }
}
