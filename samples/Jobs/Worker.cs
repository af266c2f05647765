namespace Scheduling;

internal sealed class Worker(JobQueue queue, Machine machine, Func<Job, Task> work)
{
    /// <summary>Runs jobs until the queue is closed and empty. It holds no thread while it waits.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (await machine.StartAsync(queue, cancellation) is { } job)
        {
            // The work is outside any transaction, so it holds no lock and is never repeated.
            try
            {
                await work(job);
            }
            finally
            {
                machine.Finish(job);
            }
        }
    }
}
