namespace LockPoint.Locking;

/// <summary>The policies that abort before there is a cycle. The caller has the graph's latch.</summary>
internal static class DeadlockPrevention
{
    /// <summary>Applies the policy to a request that has just been queued.</summary>
    public static void Apply(DeadlockPolicy policy, Waiter waiter)
    {
        var owner = waiter.Owner;
        if (policy == DeadlockPolicy.WoundWait)
        {
            // While the waiter is queued these holders cannot finish a release, so each is still in the same attempt.
            foreach (var edge in WaitGraph.EdgesFrom(owner).Where(edge => edge.Holds && edge.Blocker.IsYoungerThan(owner) && edge.Blocker.IsActive).ToList())
            {
                WaitGraph.Condemn(edge.Blocker, new AbortReason(
                    AbortCause.Wounded, $"Wounded by an older transaction: {edge}.", waiter.Node, edge.Mode));
            }
        }
        else if (policy is DeadlockPolicy.WaitDie or DeadlockPolicy.NoWait && !owner.IsVeteran)
        {
            var fatal = WaitGraph.EdgesFrom(owner).FirstOrDefault(edge => policy == DeadlockPolicy.NoWait || (edge.Holds && owner.IsYoungerThan(edge.Blocker)));
            if (fatal.Waiter is not null)
            {
                WaitGraph.Condemn(owner, new AbortReason(
                    AbortCause.WouldWait, $"DeadlockPolicy.{policy} forbids this wait: {fatal}.", waiter.Node, waiter.To));
            }
        }
    }
}
