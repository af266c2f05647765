namespace LockPoint.History;

/// <summary>A circle of transactions that each waited for a lock which the next one held.</summary>
public sealed class Deadlock
{
    internal Deadlock(int[] waits) => Waits = waits;

    /// <summary>The indexes of the wait events, around the circle. The first is the one that closed it.</summary>
    public IReadOnlyList<int> Waits { get; }
}
