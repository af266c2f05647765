using System.Collections.Concurrent;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>A transaction that waits for a change of what it read.</summary>
internal sealed class Sleeper(Waiter waiter)
{
    public Waiter Waiter { get; } = waiter;

    /// <summary>Its place in the line of each resource that it read. Empty once it has left them.</summary>
    public List<(WatchList List, LinkedListNode<Watch> Place)> Places { get; } = [];

    /// <summary>The line whose turn it was given, and must pass on.</summary>
    public WatchList? WokenBy { get; set; }
}

/// <summary>What one sleeper read of one resource.</summary>
/// <param name="Sleeper">Who waits.</param>
/// <param name="Reads">What it read.</param>
/// <param name="Commits">The line's count of commits when it joined.</param>
internal readonly record struct Watch(Sleeper Sleeper, Observation[] Reads, long Commits);

/// <summary>The line of those who wait for one resource to change, oldest first.</summary>
internal sealed class WatchList(LockNode resource) : LinkedList<Watch>
{
    public LockNode Resource { get; } = resource;

    public long Commits { get; set; }
}

/// <summary>
/// One manager's sleepers. A commit wakes only the first in a line for whom something differs, and that one wakes the next such when
/// it has run. So if anybody in a line has missed a change, a committer or a woken transaction is yet to look at that line.
/// </summary>
internal sealed class Sleepers
{
    private readonly ConcurrentDictionary<LockNode, WatchList> lists = new(new ByOrder());
    private int count;

    public bool Any => Volatile.Read(ref count) != 0;

    public WatchList? Of(LockNode resource) => lists.TryGetValue(resource, out var list) ? list : null;

    /// <summary>A full fence: a commit that misses the sleeper has marked its writes by the time that this returns.</summary>
    public void Add(Sleeper sleeper, List<Observation> reads)
    {
        var byResource = reads.GroupBy(read => read.Resource, (resource, own) => (resource, own.ToArray())).ToList();
        using (Latch.Enter(this))
        {
            foreach (var (resource, own) in byResource)
            {
                var list = lists.GetOrAdd(resource, static resource => new(resource));
                sleeper.Places.Add((list, list.AddLast(new Watch(sleeper, own, list.Commits))));
            }

            Interlocked.Increment(ref count);
        }
    }

    /// <summary>Afterwards nobody wakes it.</summary>
    public void Remove(Sleeper sleeper)
    {
        using (Latch.Enter(this))
        {
            foreach (var (list, place) in sleeper.Places)
            {
                list.Remove(place);
                if (list.Count == 0)
                {
                    lists.TryRemove(list.Resource, out _);
                }
            }

            Interlocked.Add(ref count, sleeper.Places.Count == 0 ? 0 : -1);
            sleeper.Places.Clear();
        }
    }

    /// <summary>The caller is in no transaction, since a key's comparer may run.</summary>
    /// <param name="list">The line.</param>
    /// <param name="wasWritten">Whether the caller has just committed a write to its resource.</param>
    public void WakeNext(WatchList list, bool wasWritten)
    {
        using (Latch.Enter(this))
        {
            list.Commits += wasWritten ? 1 : 0;
            foreach (var (sleeper, reads, commits) in list)
            {
                if (AnyChanged(reads, commits != list.Commits))
                {
                    Remove(sleeper);
                    sleeper.WokenBy = list;
                    sleeper.Waiter.Finish(granted: true);
                    return;
                }
            }
        }
    }

    public List<LockNode> WatchedBy(Sleeper sleeper)
    {
        using (Latch.Enter(this))
        {
            return sleeper.Places.ConvertAll(place => place.List.Resource);
        }
    }

    private static bool AnyChanged(Observation[] reads, bool wasWritten)
    {
        foreach (var read in reads)
        {
            if (read.HasChanged(wasWritten))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The default hash code would take the place of the node's latch in its header.</summary>
    private sealed class ByOrder : IEqualityComparer<LockNode>
    {
        public bool Equals(LockNode? x, LockNode? y) => x == y;

        public int GetHashCode(LockNode obj) => obj.Order;
    }
}
