namespace LockPoint.Locking;

/// <summary>
/// Keeps early release recoverable. Whoever is granted a lock over an uncommitted write commits after its
/// writer, and rolls back before it. The dependencies never form a cycle. The graph's latch guards them.
/// </summary>
internal sealed class CommitDependencies
{
    private readonly HashSet<LockOwner> dependents = [];
    private Waiter? rollback;
    private bool ended;

    /// <summary>The owners whose uncommitted writes this one has used.</summary>
    public HashSet<LockOwner> Writers { get; } = [];

    public bool IsRollingBack { get; private set; }

    /// <summary>The caller has the graph's latch.</summary>
    public static void Add(LockOwner owner, LockOwner writer)
    {
        if (writer.Dependencies!.ended)
        {
            return;
        }

        var own = owner.Dependencies ??= new CommitDependencies();
        if (own.dependents.Count > 0 && own.Precedes(writer))
        {
            owner.AbortReason ??= new AbortReason(
                AbortCause.Deadlock, $"Deadlock: {owner.Name} and {writer.Name} each need the other's write.");
            return;
        }

        own.Writers.Add(writer);
        writer.Dependencies.dependents.Add(owner);
    }

    /// <summary>A wait for the owner's writers to commit, or null if there is nothing to wait for.</summary>
    public static Waiter? AwaitWriters(LockOwner owner, bool isAsync)
    {
        using (Latch.Enter(owner.Graph.Gate))
        {
            if (owner.AbortReason is not null || owner.Dependencies!.Writers.Count == 0)
            {
                return null;
            }

            var waiter = new Waiter(owner, null, Mode.None, Mode.None, isAsync);
            owner.Graph.BeginWait(waiter);
            return waiter;
        }
    }

    /// <summary>
    /// Condemns the owner's dependents, and returns a wait for their undo, which must precede its own.
    /// That wait is in no cycle: a condemned owner waits for nothing but its own dependents.
    /// </summary>
    public static Waiter? BeginRollback(LockOwner owner, bool isAsync)
    {
        using (Latch.Enter(owner.Graph.Gate))
        {
            var own = owner.Dependencies!;
            own.IsRollingBack = true;
            foreach (var dependent in own.dependents)
            {
                WaitGraph.Condemn(dependent, new AbortReason(AbortCause.Cascade, $"It used a write of {owner.Name}, which rolled back."));
            }

            return own.rollback = own.dependents.Count == 0 ? null : new Waiter(owner, null, Mode.None, Mode.None, isAsync);
        }
    }

    /// <summary>Lets go of everyone who waits for the owner's commit or undo.</summary>
    public static void End(LockOwner owner)
    {
        using (Latch.Enter(owner.Graph.Gate))
        {
            var own = owner.Dependencies!;
            own.ended = true;
            foreach (var dependent in own.dependents)
            {
                var writers = dependent.Dependencies!.Writers;
                if (writers.Remove(owner) && writers.Count == 0 && dependent.Waiting is { Node: null } commit)
                {
                    commit.Finish(granted: true);
                }
            }

            foreach (var writer in own.Writers)
            {
                var theirs = writer.Dependencies!;
                if (theirs.dependents.Remove(owner) && theirs.dependents.Count == 0)
                {
                    theirs.rollback?.Finish(granted: true);
                }
            }
        }
    }

    private bool Precedes(LockOwner other)
    {
        var seen = new HashSet<LockOwner>(dependents);
        var frontier = new Stack<LockOwner>(dependents);
        while (frontier.TryPop(out var owner))
        {
            foreach (var next in owner.Dependencies!.dependents.Where(seen.Add))
            {
                frontier.Push(next);
            }
        }

        return seen.Contains(other);
    }
}
