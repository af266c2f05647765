using Scheduling;

namespace LockPoint.Samples.Tests.Jobs;

/// <summary>
/// The twin of a <see cref="JobQueue"/> and a <see cref="Machine"/>, under one lock and with .NET's collections.
/// Where they would wait, a <c>Try</c> method returns false and changes nothing.
/// </summary>
internal sealed class LockedScheduler(int capacity, int slots)
{
    private readonly Lock gate = new();
    private readonly PriorityQueue<Job, (int Priority, long Arrival)> jobs = new();
    private long arrivals;
    private bool closed;

    public int Busy { get; private set; }

    public bool TryAdd(Job job, out bool added)
    {
        lock (gate)
        {
            added = !closed && jobs.Count < capacity;
            if (added) jobs.Enqueue(job, (job.Priority, arrivals++));
            return added || closed;
        }
    }

    public bool TryStart(out Job? job)
    {
        lock (gate)
        {
            if (!jobs.TryPeek(out job, out _)) return closed;
            if (Busy + job.Slots > slots) return false;
            Busy += jobs.Dequeue().Slots;
            return true;
        }
    }

    public void Finish(Job job)
    {
        lock (gate)
        {
            Busy -= job.Slots;
        }
    }

    public void Close()
    {
        lock (gate)
        {
            closed = true;
        }
    }
}
