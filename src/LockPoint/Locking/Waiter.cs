namespace LockPoint.Locking;

/// <summary>
/// One wait: for a lock or, with no node, for other owners to end. Its outcome is decided once, under the
/// graph's latch, so a grant cannot race a timeout or a cancellation. A waiter is never reused.
/// </summary>
internal sealed class Waiter(LockOwner owner, LockNode? node, Mode from, Mode to, bool isAsync)
{
    private readonly TaskCompletionSource? completion = isAsync ? new(TaskCreationOptions.RunContinuationsAsynchronously) : null;
    private volatile bool finished;

    public LockOwner Owner { get; } = owner;

    public LockNode? Node { get; } = node;

    /// <summary>The mode already held.</summary>
    public Mode From { get; } = from;

    public Mode To { get; } = to;

    public LinkedListNode<Waiter>? Place { get; set; }

    public bool IsFinished => finished;

    /// <summary>The end of an asynchronous wait that has no time limit.</summary>
    public Task Completion => completion!.Task;

    public bool IsGranted { get; private set; }

    /// <summary>Wakes the owner without running any of its code, and a blocked thread without the thread pool.</summary>
    public void Finish(bool granted)
    {
        Owner.Waiting = null;
        IsGranted = granted;
        finished = true;
        if (completion is null)
        {
            Pulse();
        }
        else
        {
            completion.SetResult();
        }
    }

    /// <summary>Returns when the wait is finished, timed out or cancelled.</summary>
    public void Block(TimeSpan timeout, CancellationToken cancellation)
    {
        using var registration = cancellation.UnsafeRegister(static waiter => ((Waiter)waiter!).Pulse(), this);
        lock (this)
        {
            if (!finished && !cancellation.IsCancellationRequested)
            {
                Monitor.Wait(this, timeout);
            }
        }
    }

    /// <summary>Completes when the wait is finished, timed out or cancelled.</summary>
    public System.Runtime.CompilerServices.ConfiguredTaskAwaitable WaitAsync(TimeSpan timeout, CancellationToken cancellation) =>
        Completion.WaitAsync(timeout, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private void Pulse()
    {
        lock (this)
        {
            Monitor.Pulse(this);
        }
    }
}
