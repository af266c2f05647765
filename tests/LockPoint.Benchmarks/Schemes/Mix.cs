using System.Diagnostics;

namespace LockPoint.Benchmarks.Schemes;

/// <summary>Threads that run enquiries, transfers and reports back to back. The size is a power of two. The shares are in tenths; the rest are reports.</summary>
internal sealed record Mix(int Threads, int Size, int Enquiries, int Transfers)
{
    /// <summary>Whether the shares count threads, each of which keeps to one kind, and not tenths of every thread's transactions.</summary>
    public bool HasRoles { get; init; }

    public bool HasReports => Enquiries + Transfers < 10;

    /// <summary>Transactions of each kind per second. Every branch gets the same seeded picks.</summary>
    public Rates Run(Branch branch, TimeSpan duration)
    {
        using var stop = new CancellationTokenSource();
        using var start = new Barrier(Threads + 1);
        var workers = Enumerable.Range(0, Threads)
            .Select(worker => Task.Factory.StartNew(() => Loop(branch, worker, start, stop.Token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default))
            .ToList();
        start.SignalAndWait();
        var started = Stopwatch.GetTimestamp();
        Thread.Sleep(duration);
        stop.Cancel();
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        var counts = workers.ConvertAll(worker => worker.Result);
        branch.Audit();
        return new(counts.Sum(count => count.Enquiries) / seconds, counts.Sum(count => count.Transfers) / seconds, counts.Sum(count => count.Reports) / seconds);
    }

    private (long Enquiries, long Transfers, long Reports) Loop(Branch branch, int worker, Barrier start, CancellationToken stop)
    {
        var (enquiries, transfers, reports) = (0L, 0L, 0L);
        var random = new Random(worker);
        start.SignalAndWait(CancellationToken.None);
        while (!stop.IsCancellationRequested)
        {
            var pick = random.Next();
            var (kind, first, second) = (HasRoles ? worker : (pick >> 20) % 10, pick & (Size - 1), (pick >> 10) & (Size - 1));
            if (kind < Enquiries)
            {
                Work.Use(branch.Enquire(first, second));
                enquiries++;
            }
            else if (kind < Enquiries + Transfers)
            {
                branch.Transfer(first, second);
                transfers++;
            }
            else
            {
                branch.Audit();
                reports++;
            }
        }

        return (enquiries, transfers, reports);
    }
}

internal readonly record struct Rates(double Enquiries, double Transfers, double Reports)
{
    public double All => Enquiries + Transfers + Reports;
}
