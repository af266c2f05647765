using LockPoint;

namespace Scheduling;

[Resource]
internal sealed partial class Machine(int slots)
{
    [Guarded] public partial int Busy { get; private set; }

    /// <summary>
    /// Takes the next job and its slots, or neither. A wait for slots undoes the taking, so the job stays in the queue:
    /// a more urgent one can overtake it, and a cancelled wait does not lose it. Null when no job will come.
    /// </summary>
    [Transaction]
    public async Task<Job?> StartAsync(Transaction tx, JobQueue queue, CancellationToken cancellation)
    {
        if (await queue.TakeAsync(cancellation) is not { } job) return null;
        if (job.Slots > slots) throw new InvalidOperationException($"Job {job.Id} can never fit in {slots} slots.");
        tx.WaitUntil(Busy + job.Slots <= slots);
        Busy += job.Slots;
        return job;
    }

    [Transaction]
    public void Finish(Transaction tx, Job job) => Busy -= job.Slots;
}
