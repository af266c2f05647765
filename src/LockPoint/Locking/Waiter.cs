namespace LockPoint.Locking;

/// <summary>
/// One wait: for a lock or, with no node, for other owners to end. Its outcome is decided once, under the
/// graph's latch, so a grant cannot race a timeout or a cancellation. A waiter is never reused.
/// </summary>
internal sealed class Waiter(LockOwner owner, LockNode? node, Mode from, Mode to, bool isAsync)
{
    /// <summary>The pool adds a thread for one that waits for a task, but not for one that waits on a monitor.</summary>
    private readonly TaskCompletionSource? completion =
        isAsync || Thread.CurrentThread.IsThreadPoolThread ? new(TaskCreationOptions.RunContinuationsAsynchronously) : null;

    private volatile bool finished;

    /// <summary>Guarded by the waiter's own monitor. Set when a timer or a cancellation ends one <see cref="Block"/>.</summary>
    private bool roused;

    public LockOwner Owner { get; } = owner;

    public WaitGraph Graph { get; } = owner.Graph;

    public LockNode? Node { get; } = node;

    /// <summary>The mode already held.</summary>
    public Mode From { get; } = from;

    public Mode To { get; } = to;

    public LinkedListNode<Waiter>? Place { get; set; }

    /// <summary>The order of arrival in the queue.</summary>
    public long Ticket { get; set; }

    /// <summary>Whether it waits for holders only, ahead of all who keep their turn.</summary>
    public bool Passes { get; set; }

    public bool IsFinished => finished;

    /// <summary>The end of an asynchronous wait that has no time limit.</summary>
    public Task Completion => completion!.Task;

    public bool IsGranted { get; private set; }

    public bool IsAheadOf(Waiter other) => Passes != other.Passes ? Passes : Ticket < other.Ticket;

    /// <summary>Whether another waiter of the same lock must be granted first.</summary>
    public bool YieldsTo(Waiter other) => !Passes && other.IsAheadOf(this) && To.ConflictsWith(other.To);

    /// <summary>Wakes the owner without running any of its code, and a blocked thread without the thread pool.</summary>
    public void Finish(bool granted)
    {
        Owner.Waiting = null;
        IsGranted = granted;
        finished = true;
        if (completion is null)
        {
            Rouse();
        }
        else
        {
            completion.SetResult();
        }
    }

    /// <summary>Returns when the wait is finished, timed out or cancelled.</summary>
    public void Block(TimeSpan timeout, TimeProvider time, CancellationToken cancellation)
    {
        if (completion is not null)
        {
            BlockOnTask(timeout, time, cancellation);
            return;
        }

        // The system's timers need a pool thread, which a blocked pool may not have.
        using var timer = time == TimeProvider.System ? null : time.CreateTimer(static waiter => ((Waiter)waiter!).Rouse(), this, timeout, Timeout.InfiniteTimeSpan);
        using var registration = cancellation.UnsafeRegister(static waiter => ((Waiter)waiter!).Rouse(), this);
        using (Latch.Enter(this))
        {
            if (!finished && !roused)
            {
                Monitor.Wait(this, timer is null ? timeout : Timeout.InfiniteTimeSpan);
            }

            roused = false;
        }
    }

    /// <summary>Completes when the wait is finished, timed out or cancelled.</summary>
    public async ValueTask WaitAsync(TimeSpan timeout, TimeProvider time, CancellationToken cancellation)
    {
        try
        {
            await Completion.WaitAsync(timeout, time, cancellation).ConfigureAwait(false);
        }
        catch (Exception error) when (error is TimeoutException or OperationCanceledException)
        {
            // The caller finds out why the wait is not finished.
        }
    }

    private void BlockOnTask(TimeSpan timeout, TimeProvider time, CancellationToken cancellation)
    {
        using var spare = Graph.HasAsyncOwners ? SpareThread.Take() : default;
        using var timer = time == TimeProvider.System ? null : new CancellationTokenSource(timeout, time);
        using var either = timer is null ? null : CancellationTokenSource.CreateLinkedTokenSource(timer.Token, cancellation);
        try
        {
            Completion.Wait(timer is null ? timeout : Timeout.InfiniteTimeSpan, either?.Token ?? cancellation);
        }
        catch (OperationCanceledException)
        {
            // The caller finds out why the wait is not finished.
        }
    }

    private void Rouse()
    {
        using (Latch.Enter(this))
        {
            roused = true;
            Monitor.Pulse(this);
        }
    }
}
