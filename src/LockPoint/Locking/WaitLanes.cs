namespace LockPoint.Locking;

/// <summary>
/// One lock's waiters, in a lane for each kind of request. A lane's members differ only in their turn, so
/// granting and deadlock detection look at its head alone, however long it is.
/// </summary>
internal sealed class WaitLanes
{
    private readonly List<LinkedList<Waiter>> lanes = [];
    private ModeCounts modes;
    private long tickets;

    /// <summary>The number of lanes, none of which is empty.</summary>
    public int Count => lanes.Count;

    /// <summary>The awaited modes, as bits.</summary>
    public int Modes => modes.Set;

    public Waiter Head(int lane) => lanes[lane].First!.Value;

    public void Add(Waiter waiter)
    {
        var lane = 0;
        while (lane < Count && Head(lane) is var head && (head.From, head.To, head.Passes) != (waiter.From, waiter.To, waiter.Passes))
        {
            lane++;
        }

        if (lane == Count)
        {
            lanes.Add([]);
        }

        waiter.Ticket = ++tickets;
        waiter.Place = lanes[lane].AddLast(waiter);
        modes.Add(waiter.To);
    }

    public void Remove(Waiter waiter)
    {
        var lane = waiter.Place!.List!;
        lane.Remove(waiter.Place);
        modes.Remove(waiter.To);
        if (lane.Count == 0)
        {
            lanes.Remove(lane);
        }
    }

    /// <summary>Whether no other waiter has to go first.</summary>
    public bool IsTurnOf(Waiter waiter)
    {
        for (var lane = 0; lane < Count; lane++)
        {
            if (waiter.YieldsTo(Head(lane)))
            {
                return false;
            }
        }

        return true;
    }
}
