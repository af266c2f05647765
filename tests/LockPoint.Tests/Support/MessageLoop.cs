using System.Collections.Concurrent;

namespace LockPoint.Tests;

/// <summary>A user interface's context: what is posted runs only when its thread pumps, which it may also do while it waits.</summary>
public sealed class MessageLoop : SynchronizationContext
{
    private readonly BlockingCollection<Action> messages = [];

    public MessageLoop(bool pumpsWhileWaiting = false)
    {
        if (pumpsWhileWaiting)
        {
            SetWaitNotificationRequired();
        }
    }

    /// <summary>Runs code on a new thread that has this context.</summary>
    public Task Start(Action code) => Gates.OnThread(() =>
    {
        SetSynchronizationContext(this);
        code();
    });

    public override void Post(SendOrPostCallback d, object? state) => messages.Add(() => d(state));

    public override int Wait(IntPtr[] waitHandles, bool waitAll, int millisecondsTimeout)
    {
        while (messages.TryTake(out var message))
        {
            message();
        }

        return WaitHelper(waitHandles, waitAll, millisecondsTimeout);
    }

    public void PumpUntil(Task task)
    {
        task.ContinueWith(_ => messages.Add(() => { }), TaskScheduler.Default);
        while (!task.IsCompleted)
        {
            Assert.True(messages.TryTake(out var message, Gates.Limit), "No message came.");
            message();
        }
    }
}
