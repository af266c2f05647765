using LockPoint.CompilerServices;

namespace LockPoint.Schemes.Tests;

/// <summary>
/// Seeded transfers, audits and blind writes on a few hot resources, with exceptions, cancellations, databases and undone joined calls thrown in.
/// Every attempt, doomed or not, checks what it sees, and every commit is added to a tally that no transaction protects.
/// </summary>
internal sealed class Workload(LockManager manager, params Protocol[] protocols)
{
    private const int Size = 5;
    private const int Workers = 4;

    private readonly int[] tally = new int[Size];
    private int commits;

    public ISlot[] Accounts { get; } = [.. Enumerable.Range(0, Size).Select(_ => Slots.For(protocols[0]))];

    public int Commits => commits;

    /// <summary>Whether a transaction that only reads must commit at its first attempt.</summary>
    public bool ReadersNeverRetry { get; init; }

    public void Run(int seed, int transactions)
    {
        Gates.OnThreads(Workers, worker =>
        {
            var random = new Random((seed * Workers) + worker);
            for (var i = 0; i < transactions / Workers; i++)
            {
                RunOne(new Job(random), protocols[random.Next(protocols.Length)]);
            }
        });
        Assert.Equal(tally, Accounts.Select(account => account.Value));
        Array.ForEach(Accounts, Slots.AssertAtRest);
        Assert.Empty(manager.Snapshot().Transactions);
    }

    private void RunOne(Job job, Protocol protocol)
    {
        using var cancellation = new CancellationTokenSource();
        try
        {
            if (job.Kind == 0)
            {
                AssertWhole(Accounts[job.From].Wide);
            }
            else if (job.Kind <= 3)
            {
                manager.Run(job, Audit, protocol, job.Kind == 1 ? TransactionTraits.None : TransactionTraits.ReadOnly, "Audit", default);
            }
            else if (job.IsAsync)
            {
                manager.RunAsync(tx => TransferAsync(tx, job, cancellation), protocol, cancellation.Token).Join();
            }
            else
            {
                manager.Run(tx => Transfer(tx, job, cancellation), protocol, cancellation.Token);
            }
        }
        catch (Exception error) when ((error is PlannedFailureException && job.Fails) || (error is OperationCanceledException && job.Cancels))
        {
            // The tally shows whether it left anything behind.
        }
    }

    private bool Audit(Transaction tx, Job job)
    {
        var total = 0;
        for (var i = 0; i < Size; i++)
        {
            total += Accounts[(job.From + i) % Size].Value;
            job.Pause(i);
        }

        Assert.True(total == 0, $"An audit saw {total}.");
        Assert.True(tx.Attempt == 1 || !ReadersNeverRetry, "A reader was aborted.");
        return true;
    }

    private async Task TransferAsync(Transaction tx, Job job, CancellationTokenSource cancellation)
    {
        await Task.Yield();
        Transfer(tx, job, cancellation);
    }

    private void Transfer(Transaction tx, Job job, CancellationTokenSource cancellation)
    {
        var (from, to, other) = (Accounts[job.From], Accounts[job.To], Accounts[job.Other]);
        AssertWhole(other.Wide);
        job.Pause(0);
        if (job.Kind > 5)
        {
            from.Value -= job.Amount;
            job.Pause(1);
            if (job.Cancels)
            {
                cancellation.Cancel();
            }

            to.Value += job.Amount;
        }

        if (job.UndoesCall)
        {
            try
            {
                manager.Run(_ =>
                {
                    from.Value += 1000;
                    other.Value += 7;
                    throw new PlannedFailureException();
                });
            }
            catch (PlannedFailureException)
            {
                job.Pause(2);
            }
        }

        if (job.Kind is <= 5 or 9)
        {
            to.Wide = (job.Amount * -1.5m, job.Amount, $"{job.Amount}");
        }

        job.Pause(3);
        tx.OnCommit(() =>
        {
            Interlocked.Increment(ref commits);
            Interlocked.Add(ref tally[job.From], job.Kind > 5 ? -job.Amount : 0);
            Interlocked.Add(ref tally[job.To], job.Kind > 5 ? job.Amount : 0);
        });
        if (job.Enlists)
        {
            // The pool ends the database's commit, which leaves the attempt validated but uncommitted for a while.
            var database = new GatedDatabase();
            tx.Enlist(database);
            _ = database.Committing.ContinueWith(_ => job.Fails ? database.Outcome.TrySetException(new PlannedFailureException()) : database.Outcome.TrySetResult(), TaskScheduler.Default);
        }
        else if (job.Fails)
        {
            throw new PlannedFailureException();
        }
    }

    private static void AssertWhole((decimal, long, string?) wide) =>
        Assert.Equal((wide.Item2 * -1.5m, wide.Item2, wide.Item2 == 0 ? null : $"{wide.Item2}"), wide);

    /// <summary>Chosen before the transaction, so that every attempt does the same.</summary>
    private sealed class Job(Random random)
    {
        private readonly int pauseAt = random.Next(8);

        public int Kind { get; } = random.Next(10);

        public int From { get; } = random.Next(Size);

        public int To { get; } = random.Next(Size);

        public int Other { get; } = random.Next(Size);

        public int Amount { get; } = random.Next(1, 100);

        public bool IsAsync { get; } = random.Next(5) == 0;

        public bool Fails { get; } = random.Next(10) == 0;

        public bool Cancels { get; } = random.Next(10) == 0;

        public bool Enlists { get; } = random.Next(8) == 0;

        public bool UndoesCall { get; } = random.Next(10) == 0;

        public void Pause(int step)
        {
            if (step == pauseAt)
            {
                Thread.Yield();
            }
        }
    }
}
