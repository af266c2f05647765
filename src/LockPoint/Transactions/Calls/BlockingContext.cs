using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Runs an async action to its end on a thread that cannot await. Its continuations run on that thread too, so it needs
/// neither the thread's own context, which is blocked, nor the pool.
/// </summary>
internal sealed class BlockingContext(SynchronizationContext? outer) : SynchronizationContext
{
    private readonly Queue<(SendOrPostCallback Callback, object? State)> posted = new();
    private bool hasEnded;

    public static void Run(Func<Task> action)
    {
        var outer = Current;
        var context = new BlockingContext(outer);
        SetSynchronizationContext(context);
        try
        {
            var task = action();
            task.ContinueWith(_ => context.End(), default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
            while (context.Next() is ({ } callback, var state))
            {
                callback(state);
            }

            task.GetAwaiter().GetResult();
        }
        finally
        {
            context.End();
            SetSynchronizationContext(outer);
        }
    }

    public override void Post(SendOrPostCallback d, object? state)
    {
        using (Latch.Enter(posted))
        {
            if (!hasEnded)
            {
                posted.Enqueue((d, state));
                Monitor.Pulse(posted);
                return;
            }
        }

        // Work that the action left running goes on where it would have without this context.
        (outer ?? new SynchronizationContext()).Post(d, state);
    }

    public override SynchronizationContext CreateCopy() => this;

    private (SendOrPostCallback? Callback, object? State) Next()
    {
        using (Latch.Enter(posted))
        {
            while (posted.Count == 0 && !hasEnded)
            {
                Monitor.Wait(posted);
            }

            return posted.TryDequeue(out var next) ? next : default;
        }
    }

    private void End()
    {
        using (Latch.Enter(posted))
        {
            hasEnded = true;
            Monitor.Pulse(posted);
        }
    }
}
