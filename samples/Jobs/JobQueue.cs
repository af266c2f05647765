using LockPoint;

namespace Scheduling;

/// <summary>A bounded queue: by priority, then by arrival.</summary>
[Resource]
internal sealed partial class JobQueue(int capacity)
{
    private readonly GuardedPriorityQueue<Job, (int Priority, long Arrival)> jobs = new();

    [Guarded] private partial long Arrivals { get; set; }

    [Guarded] private partial bool Closed { get; set; }

    /// <summary>Waits for room. False if the queue is closed.</summary>
    [Transaction]
    public async Task<bool> AddAsync(Transaction tx, Job job, CancellationToken cancellation)
    {
        tx.WaitUntil(Closed || jobs.Count < capacity);
        if (Closed) return false;
        jobs.Enqueue(job, (job.Priority, Arrivals++));
        return true;
    }

    /// <summary>Waits for a job. Null once the queue is closed and empty.</summary>
    [Transaction]
    public async Task<Job?> TakeAsync(Transaction tx, CancellationToken cancellation)
    {
        tx.WaitUntil(Closed || jobs.Count > 0);
        return jobs.TryDequeue(out var job, out _) ? job : null;
    }

    /// <summary>Needs no signal: whoever waits has read <see cref="Closed"/>, and so runs again.</summary>
    [Transaction]
    public void Close(Transaction tx) => Closed = true;
}
