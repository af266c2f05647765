using System.Collections.Concurrent;

namespace LockPoint.Postgres.Tests.Support;

/// <summary>
/// A blocking transaction on a thread of its own, which a test moves one step at a time. A step's exception goes to the step's
/// task and the body carries on. A retry repeats the steps so far.
/// </summary>
public sealed class Actor : IDisposable
{
    private readonly BlockingCollection<Step> coming = [];
    private readonly List<Step> taken = [];
    private readonly Task outcome;

    public Actor(LockManager manager, Protocol protocol, CancellationToken cancellation) =>
        outcome = Task.Factory.StartNew(() => manager.Run(Body, protocol, cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public int Attempts { get; private set; }

    public Task Do(Action<Transaction> action)
    {
        var step = new Step(action, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        coming.Add(step);
        return step.Done.Task;
    }

    public async Task<T> Ask<T>(Func<Transaction, T> question)
    {
        T answer = default!;
        await Do(tx => answer = question(tx));
        return answer;
    }

    public Task Take(IResource resource, LockMode mode = Exclusive) => Do(tx => tx.Take(resource, mode));

    /// <summary>Lets the body return once its steps are done.</summary>
    public Task Commit()
    {
        coming.CompleteAdding();
        return outcome;
    }

    public void Dispose() => coming.CompleteAdding();

    private void Body(Transaction tx)
    {
        Attempts = tx.Attempt;
        taken.ForEach(step => step.Run(tx));
        foreach (var step in coming.GetConsumingEnumerable())
        {
            taken.Add(step);
            step.Run(tx);
        }
    }

    private sealed record Step(Action<Transaction> Action, TaskCompletionSource Done)
    {
        public void Run(Transaction tx)
        {
            try
            {
                Action(tx);
                Done.TrySetResult();
            }
            catch (Exception error) when (error is not TransactionAbortedException)
            {
                Done.TrySetException(error);
            }
        }
    }
}
