using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Transactions;

/// <summary>What an attempt has read, if it is on <see cref="SlowPaths.Remembering"/>. Its own new resources are left out.</summary>
internal sealed class ReadLog(TransactionContext context)
{
    private const int KeptCapacity = 1024;

    /// <summary>Made for the first read in a <c>BeforeCommit</c> action.</summary>
    private ILookup<LockNode, Observation>? byNode;

    public List<Observation> All { get; private set; } = [];

    /// <summary>The signal to run again from the start, this time remembering.</summary>
    public static TransactionAbortedException Restart(TransactionContext context, string caller) =>
        context.Abort(new(AbortCause.ReadsForgotten, $"{caller} needs to know what was read before it."));

    public void Add(Observation read)
    {
        if (!context.Made(read.Resource))
        {
            All.Add(read);
        }
    }

    /// <summary>What the body got when it read a version.</summary>
    public T Again<T>(LockNode node, Property<T> property) =>
        (byNode ??= All.ToLookup(read => read.Node))[node].OfType<VersionObservation<T>>()
            .FirstOrDefault(read => read.Source == property) is { } known
            ? known.Value
            : throw Misuse.NotReadByTheBody(node);

    public void Clear()
    {
        (All, byNode) = (All.Capacity > KeptCapacity ? [] : All, null);
        All.Clear();
    }
}
