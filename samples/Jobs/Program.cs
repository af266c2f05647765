using Scheduling;

const int Producers = 2, JobsEach = 2_000, Workers = 6, Slots = 4, Capacity = 8;

var queue = new JobQueue(Capacity);
var machine = new Machine(Slots);
var runs = new int[Producers * JobsEach];
int inUse = 0, overloads = 0;

// The queue is still empty, so this worker is waiting when it is sent home.
using var dismissal = new CancellationTokenSource();
var dismissed = new Worker(queue, machine, Work).RunAsync(dismissal.Token);
await dismissal.CancelAsync();
await dismissed.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

var workers = Task.WhenAll(
    Enumerable.Range(0, Workers).Select(_ => new Worker(queue, machine, Work).RunAsync(CancellationToken.None)));
await Task.WhenAll(Enumerable.Range(0, Producers).Select(Produce));
queue.Close();
await workers;

var once = runs.Count(count => count == 1);
Console.WriteLine($"Jobs:     {once:N0} of {runs.Length:N0} ran exactly once, through a queue of {Capacity}");
Console.WriteLine($"Slots:    {Slots} for {Workers} workers, overloaded {overloads} times, {machine.Busy} left busy");
Console.WriteLine($"Waiting:  an idle worker was {(dismissed.IsCanceled ? "cancelled" : "NOT CANCELLED")}");
return once == runs.Length && overloads == 0 && machine.Busy == 0 && dismissed.IsCanceled ? 0 : 1;

async Task Produce(int producer)
{
    var random = new Random(producer);
    foreach (var id in Enumerable.Range(producer * JobsEach, JobsEach))
    {
        await queue.AddAsync(new(id, Priority: random.Next(5), Slots: random.Next(1, 4)), CancellationToken.None);
    }
}

async Task Work(Job job)
{
    if (Interlocked.Add(ref inUse, job.Slots) > Slots) Interlocked.Increment(ref overloads);
    await Task.Yield();
    Interlocked.Increment(ref runs[job.Id]);
    Interlocked.Add(ref inUse, -job.Slots);
}
