using LockPoint.CompilerServices;

namespace LockPoint.Tests;

/// <summary>
/// Seeded transactions that increment counters in any order and mode, blocking and not, with exceptions, failed joined
/// calls and cancellations thrown in. What the committed ones did is tallied apart.
/// </summary>
internal sealed class Workload
{
    private const int Workers = 6;
    private const int Size = 7;

    private readonly LockManager manager;
    private readonly Protocol protocol;
    private readonly CancellationToken lifelong;
    private readonly Cell[] cells = new Cell[Size];
    private readonly Twig[] twigs = new Twig[Size];

    public Workload(LockManager manager, Protocol protocol, CancellationToken lifelong)
    {
        (this.manager, this.protocol, this.lifelong) = (manager, protocol, lifelong);
        for (var i = 0; i < Size; i++)
        {
            (cells[i], twigs[i]) = i == 0 ? (new Cell(), new Twig()) : (new(cells[(i - 1) / 2]), new(twigs[(i - 1) / 2]));
        }
    }

    public int[] Expected { get; } = new int[Size];

    public int[] Actual => [.. Enumerable.Range(0, Size).Select(Read)];

    public IResource[] Resources => protocol == Protocol.Tree ? twigs : cells;

    public void Run(int seed, int transactions) => Gates.OnThreads(Workers, worker =>
    {
        var random = new Random((seed * Workers) + worker);
        for (var i = 0; i < transactions / Workers; i++)
        {
            var source = new CancellationTokenSource();
            var job = new Job(Steps(random), (Fault)Math.Min(random.Next(12), (int)Fault.None), random.Next(3), source);
            var token = job.Fault == Fault.Cancel ? source.Token : lifelong;
            try
            {
                Execute(job, worker % 4, token);
                job.Steps.FindAll(step => step.Mode == Exclusive).ForEach(step => Interlocked.Increment(ref Expected[step.Index]));
            }
            catch (Exception error) when ((job.Fault, error) is (Fault.Throw, PlannedFailureException) or (Fault.Cancel, OperationCanceledException))
            {
                // It counts for nothing.
            }
        }
    });

    private void Execute(Job job, int style, CancellationToken token)
    {
        if (style == 0)
        {
            manager.RunAsync(tx => Body(tx, job, isAsync: true, travels: true), protocol, token).Join();
        }
        else if (style == 3)
        {
            manager.RunBoundAsync(tx => Body(tx, job, isAsync: true, travels: false), protocol, token).Join();
        }
        else
        {
            var traits = (style == 1 ? TransactionTraits.SelfContained : default) | (protocol == Protocol.ConservativeTwoPhase ? TransactionTraits.DeclaresLocks : default);
            manager.Run(job, (tx, job) => { Body(tx, job, isAsync: false, travels: false).GetAwaiter().GetResult(); return 0; }, protocol, traits, "Job", token);
        }
    }

    private List<Step> Steps(Random random)
    {
        var steps = new List<Step>();
        if (protocol == Protocol.Tree)
        {
            for (var index = random.Next(3); index < Size; index = (index * 2) + 1 + random.Next(2))
            {
                steps.Add(new(index, random.Next(2) == 0 ? Shared : Exclusive));
            }

            return steps;
        }

        LockMode[] modes = [Shared, Shared, Update, Exclusive, Exclusive];
        return [.. Enumerable.Range(0, random.Next(2, 5)).Select(_ => new Step(random.Next(5) == 0 ? random.Next(3) : random.Next(3, Size), modes[random.Next(5)]))];
    }

    private async Task Body(Transaction tx, Job job, bool isAsync, bool travels)
    {
        if (protocol == Protocol.ConservativeTwoPhase)
        {
            await Acquire(job.Steps.Aggregate(new LockPlan(tx), (plan, step) => plan.Lock(cells[step.Index], step.Mode)), isAsync);
        }

        for (var i = 0; i < job.Steps.Count; i++)
        {
            var step = job.Steps[i];
            var plan = new LockPlan(tx);
            if (isAsync || job.Luck == 0)
            {
                await Acquire(plan.Lock(Resources[step.Index], step.Mode), isAsync);
            }

            if (step.Mode == Exclusive && job.Fault == Fault.JoinedCall)
            {
                FailInJoinedCall(step.Index);
            }

            Touch(step);
            if (job.Fault == Fault.Cancel && i == job.Luck)
            {
                ThreadPool.UnsafeQueueUserWorkItem(source => source.Cancel(), job.Source, preferLocal: false);
            }

            if (protocol is not (Protocol.RigorousTwoPhase or Protocol.ConservativeTwoPhase))
            {
                job.Steps.Skip(i + 1).Aggregate(plan, (kept, later) => kept.Keep(Resources[later.Index], later.Mode)).ReleaseTheRest();
            }

            // Lets the others in. On a busy machine a yield costs a whole time slice, so most steps only linger.
            if (travels) await Task.Yield();
            else if (job.Luck == 1 && i == 0) Thread.Yield();
            else Thread.SpinWait(50);
        }

        if (job.Fault == Fault.Throw) throw new PlannedFailureException();
    }

    private static ValueTask Acquire(LockPlan plan, bool isAsync)
    {
        if (isAsync) return plan.AcquireAsync();
        plan.Acquire();
        return default;
    }

    private void FailInJoinedCall(int index)
    {
        try
        {
            manager.Run(_ =>
            {
                Touch(new(index, Exclusive));
                throw new PlannedFailureException();
            });
        }
        catch (PlannedFailureException)
        {
            // Its increment is undone, and the caller goes on.
        }
    }

    private int Read(int index) => protocol == Protocol.Tree ? twigs[index].Value : cells[index].Value;

    private void Touch(Step step)
    {
        if (step.Mode != Exclusive) Read(step.Index);
        else if (protocol == Protocol.Tree) twigs[step.Index].Value++;
        else cells[step.Index].Value++;
    }

    private enum Fault
    {
        Throw,
        Cancel,
        JoinedCall,
        None,
    }

    private sealed record Step(int Index, LockMode Mode);

    private sealed record Job(List<Step> Steps, Fault Fault, int Luck, CancellationTokenSource Source);
}
