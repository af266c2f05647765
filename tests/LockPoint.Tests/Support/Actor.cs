using System.Collections.Concurrent;
using LockPoint.Transactions;

namespace LockPoint.Tests;

/// <summary>A transaction on a thread of its own that a test drives one step at a time. A retry starts empty.</summary>
public sealed class Actor : IDisposable
{
    private readonly BlockingCollection<(Action<Transaction> Step, TaskCompletionSource Done)> steps = [];
    private TransactionContext? context;

    public Actor(LockManager manager, Protocol protocol, CancellationToken cancellation)
    {
        Ended = Gates.OnThread(() => manager.Run(Serve, protocol, cancellation));
        Do(_ => { });
    }

    public Actor(LockManager manager, System.Data.IsolationLevel isolation)
    {
        Ended = Gates.OnThread(() => manager.Run(Serve, isolation));
        Do(_ => { });
    }

    public Task Ended { get; }

    /// <summary>The handle of the latest attempt.</summary>
    public Transaction Handle { get; private set; }

    public bool IsWaiting => Volatile.Read(ref context!.Waiting) is not null;

    public Task Ask(Action<Transaction> step)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        steps.Add((step, done));
        return done.Task;
    }

    public Actor Do(Action<Transaction> step)
    {
        Ask(step).Join();
        return this;
    }

    public Actor Lock(IResource resource, LockMode mode) => Do(tx => tx.Lock(resource, mode));

    /// <summary>Returns once the step is queued for a lock, and the policy has had its say.</summary>
    public Task Blocks(Action<Transaction> step) => UntilWaiting(Ask(step));

    public Task Awaits(IResource resource, LockMode mode) => Blocks(tx => tx.Lock(resource, mode));

    public void IsAbortedBy(IResource resource, LockMode mode) => Ask(tx => tx.Lock(resource, mode)).Fails<TransactionAbortedException>();

    /// <summary>Lets the body return, and gives the number of the attempt that committed.</summary>
    public int Commit()
    {
        steps.CompleteAdding();
        Ended.Join();
        return Handle.Attempt;
    }

    public Task BlocksInCommit()
    {
        steps.CompleteAdding();
        return UntilWaiting(Ended);
    }

    public void Throw() => Ask(_ => throw new PlannedFailureException()).Fails<PlannedFailureException>();

    public void Dispose() => steps.CompleteAdding();

    private Task UntilWaiting(Task step)
    {
        Gates.Until(() => step.IsCompleted || IsWaiting);
        lock (context!.Graph.Gate)
        {
            Assert.True(IsWaiting, "The step did not wait.");
        }

        return step;
    }

    private void Serve(Transaction tx)
    {
        using (var use = tx.Enter())
        {
            (context, Handle) = (use.Context, tx);
        }

        foreach (var (step, done) in steps.GetConsumingEnumerable())
        {
            try
            {
                step(tx);
                done.SetResult();
            }
            catch (Exception error)
            {
                done.SetException(error);
                throw;
            }
        }
    }
}
