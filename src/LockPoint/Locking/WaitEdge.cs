namespace LockPoint.Locking;

/// <summary>One edge of the wait-for graph.</summary>
/// <param name="Waiter">The wait.</param>
/// <param name="Blocker">Whom it waits for.</param>
/// <param name="Mode">The blocker's mode.</param>
/// <param name="Holds">False if the blocker is only ahead in the queue.</param>
internal readonly record struct WaitEdge(Waiter Waiter, LockOwner Blocker, Mode Mode, bool Holds)
{
    public override string ToString() => Waiter.Node is null
        ? $"{Waiter.Owner.Name} waits for {Blocker.Name} to commit, whose write it used"
        : $"{Waiter.Owner.Name} waits for {Waiter.To.LongName()} on {Waiter.Node.Name}, which {Blocker.Name} "
            + $"{(Holds ? "holds" : "awaits")} in {Mode.LongName()}";
}
